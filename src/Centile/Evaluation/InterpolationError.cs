using Centile.Courses;
using Centile.Dose;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Evaluation;

/// <summary>How far interpolated courses are from exact ones, for the goal where that is furthest.</summary>
/// <param name="Courses">How many were computed both ways.</param>
/// <param name="Goal">The structure and goal.</param>
/// <param name="RmsGy">The root mean square difference in its dose metric.</param>
/// <param name="ShareOfPrescription">The same, over the dose that 100 % means for that goal.</param>
internal sealed record InterpolationError(int Courses, string Goal, double RmsGy, double ShareOfPrescription)
{
    /// <summary>Every so many sample points are checked.</summary>
    public const int PointStride = 31;

    private const double ShareThatMatters = 0.005;
    private const int FractionBudget = 180;

    public string? Warning =>
        ShareOfPrescription <= ShareThatMatters
            ? null
            : Invariant(
                $"Interpolated courses differ from exact ones by {RmsGy:0.00} Gy ({ShareOfPrescription:0.0%} of "
                    + $"the prescription) for {Goal}. In evaluation.scenario-doses use interpolation: "
                    + $"smooth with more divisions and range-points, or evaluate with --exact."
            );

    /// <summary>Computes the first few courses both ways. Null when no goal has a dose to compare.</summary>
    /// <param name="plan">Computes the exact courses.</param>
    /// <param name="interpolated">The scenario doses at some of the sample points.</param>
    /// <param name="samples">Those points.</param>
    /// <param name="goals">What is compared.</param>
    /// <param name="sampler">The evaluation's courses.</param>
    /// <param name="interpolation">The evaluation's rule.</param>
    /// <param name="workers">The threads.</param>
    public static InterpolationError? Measure(
        IPlanDose plan,
        ScenarioDoseTable interpolated,
        SampleSet samples,
        IReadOnlyList<StructureGoal> goals,
        CourseSampler sampler,
        ScenarioInterpolation interpolation,
        Workers workers
    )
    {
        StructureGoal[] compared = [.. goals.Where(goal => goal.DoseBound is not null || !goal.Goal.Metric.IsVolume)];
        if (compared.Length == 0)
            return null;
        int count = Math.Clamp(FractionBudget / sampler.Fractions, 2, 10);
        double[][] estimates = interpolated.Read(
            compared,
            DoseGy,
            [CourseWeights.Sampled(sampler, count, interpolation)]
        )[0];
        double[] meanSquares = new double[compared.Length];
        for (int course = 0; course < count; course++)
        {
            ExactCourse exact = new(plan, samples, sampler.Course(course), workers);
            double[][] truths = exact.Doses.Read(compared, DoseGy, [exact.Weights])[0];
            for (int goal = 0; goal < compared.Length; goal++)
                meanSquares[goal] += Math.Pow(estimates[goal][course] - truths[goal][0], 2) / count;
        }

        double[] rmsGy = [.. meanSquares.Select(Math.Sqrt)];
        int worst = Enumerable.Range(0, compared.Length).MaxBy(i => rmsGy[i] / compared[i].ReferenceGy);
        return new(count, compared[worst].Label, rmsGy[worst], rmsGy[worst] / compared[worst].ReferenceGy);
    }

    private static double DoseGy(StructureGoal goal, DoseHistogram histogram) =>
        (goal.DoseBound ?? new(Bound.AtMost, 0, goal.HottestShare)).ExcessGy(histogram);
}
