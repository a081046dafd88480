using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Dose;
using Centile.Jobs;

namespace Centile.Evaluation;

/// <summary>A plan's course without errors, at the points that it is judged on.</summary>
internal sealed class NominalDoses
{
    public NominalDoses(IPlanDose plan, SampleSet points, Evaluator evaluator, CourseSampler sampler, Workers workers)
    {
        CourseWeights course = ExactDesign.WeightsOf(sampler.Steady(Scenario.Nominal));
        (Plan, Points, Scenarios) = (plan, points, course.Scenarios);
        Gy = plan.AtPoints(points.PointsMm, Scenarios);
        ScenarioDoseTable doses = new(points, Scenarios, Gy, workers) { Plan = plan };
        Values = [.. doses.Values(evaluator.Goals, course).Select(one => one[0])];
        float[] totalGy = Scenarios.IsNominal ? Gy : plan.AtPoints(points.PointsMm, ScenarioSet.Nominal);
        double highestGy = Math.Max(TensorPrimitives.Max(totalGy), evaluator.HighestPrescriptionGy);
        Bands = new(evaluator.Structures, doses, course, highestGy, workers);
    }

    public IPlanDose Plan { get; }

    public SampleSet Points { get; }

    /// <summary>The error-free one of each phase.</summary>
    public ScenarioSet Scenarios { get; }

    /// <summary>A row for each of those.</summary>
    public float[] Gy { get; }

    /// <summary>Of each goal.</summary>
    public double[] Values { get; }

    public DvhBands Bands { get; }
}
