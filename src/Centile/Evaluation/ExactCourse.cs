using Centile.Courses;
using Centile.Dose;
using Centile.Jobs;

namespace Centile.Evaluation;

/// <summary>
/// A course with every fraction computed at its own error: a grid made of its fractions, all weighted alike.
/// </summary>
internal sealed class ExactCourse
{
    public ExactCourse(IPlanDose plan, SampleSet samples, SimulatedCourse course, Workers workers)
    {
        var fractions = course.FractionShiftsMm.CountBy(shift => shift).ToArray();
        float[] shares = [.. fractions.Select(fraction => (float)fraction.Value / course.FractionShiftsMm.Length)];
        Weights = new(new([.. fractions.Select(fraction => fraction.Key)], [course.RangeError]), [0], (_, weights) =>
            shares.CopyTo(weights)
        );
        Doses = ScenarioDoseTable.Of(plan, samples, Weights.Scenarios, workers);
    }

    public CourseWeights Weights { get; }

    public ScenarioDoseTable Doses { get; }
}
