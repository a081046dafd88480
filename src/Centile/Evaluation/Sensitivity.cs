using Centile.Courses;
using Centile.Goals;

namespace Centile.Evaluation;

internal enum ErrorSource
{
    SystematicSd,
    RandomSd,
    RangeSd,
}

/// <summary>
/// The pass probabilities if one SD were multiplied by a factor: one for each goal, null where there is no answer.
/// </summary>
internal sealed record SensitivityRow(ErrorSource Source, double Factor, IReadOnlyList<double?> PassProbabilities);

/// <summary>
/// Runs the first courses again with one SD a quarter smaller or larger, on the scenario doses already computed.
/// </summary>
internal sealed class Sensitivity
{
    private const int MostCourses = 1000;

    private static readonly double[] Factors = [0.75, 1.25];

    private readonly List<(ErrorSource Source, double Factor, CourseWeights? Courses)> variants = [];

    public Sensitivity(CourseSampler sampler, int courses, ScenarioDesign design)
    {
        int count = Math.Min(courses, MostCourses);
        foreach (ErrorSource source in Enum.GetValues<ErrorSource>())
        {
            foreach (double factor in Factors)
            {
                ErrorModel varied = Vary(sampler.Errors, source, factor);
                if (varied.Dimensions.SequenceEqual(sampler.Errors.Dimensions))
                    continue;
                CourseWeights? weights = design.Covers(varied)
                    ? design.Weigh(sampler with { Errors = varied }, count)
                    : null;
                variants.Add((source, factor, weights));
            }
        }
    }

    public CourseWeights[] Sets => [.. variants.Select(variant => variant.Courses).OfType<CourseWeights>()];

    /// <summary>
    /// A variant's courses have the same random numbers as the first ordinary ones, so their difference has little
    /// noise. It moves the full estimate, in proportion so that the result stays a probability.
    /// </summary>
    public SensitivityRow[] Rows(IReadOnlyList<ClinicalGoal> goals, double[][] values, IEnumerable<double[][]> ofSets)
    {
        Queue<double[][]> remaining = new(ofSets);
        return
        [
            .. variants.Select(variant =>
            {
                double[][]? varied = variant.Courses is null ? null : remaining.Dequeue();
                return new SensitivityRow(
                    variant.Source,
                    variant.Factor,
                    [.. goals.Select((goal, i) => varied is null ? null : Moved(goal, values[i], varied[i]))]
                );
            }),
        ];
    }

    private static double? Moved(ClinicalGoal goal, double[] values, double[] varied)
    {
        if (goal.Probability is null || GoalStatistics.PassShare(goal, values) is not { } full)
            return null;
        double before = GoalStatistics.PassShare(goal, values[..varied.Length])!.Value,
            after = GoalStatistics.PassShare(goal, varied)!.Value;
        return after == before ? full
            : after < before ? full * after / before
            : 1 - (1 - full) * (1 - after) / (1 - before);
    }

    private static ErrorModel Vary(ErrorModel errors, ErrorSource source, double factor) =>
        source switch
        {
            ErrorSource.SystematicSd => errors.Scaled(ErrorKind.Shift, systematicFactor: factor),
            ErrorSource.RandomSd => errors.Scaled(ErrorKind.Shift, randomFactor: factor),
            _ => errors.Scaled(ErrorKind.Range, systematicFactor: factor),
        };
}
