using Centile.Goals;
using Centile.Numerics;

namespace Centile.Evaluation;

/// <summary>From a goal's values in the courses to its line in the table.</summary>
internal static class GoalStatistics
{
    private const double NormalQuantile975 = 1.959964;

    public static GoalResult Summarize(ClinicalGoal goal, double nominal, double[] values)
    {
        double share = goal.Probability ?? ClinicalGoal.DefaultProbability;
        double? passing = PassShare(goal, values);
        (double Low, double High)? interval = passing is { } estimate ? Interval(estimate, values.Length) : null;
        return new()
        {
            Structure = goal.Structure,
            Goal = goal.Text,
            Unit = goal.Metric.ResultUnit switch
            {
                Unit.Gy => "Gy",
                Unit.Cc => "cc",
                _ => "%",
            },
            DoseKind = goal.DoseKind,
            Priority = goal.Priority,
            RequestedProbability = goal.Probability,
            Nominal = nominal,
            PercentileValue =
                goal.Limit?.Bound == Bound.AtLeast ? Quantiles.Lower(values, share) : Quantiles.Upper(values, share),
            PassProbability = passing,
            PassInterval = interval,
            Status = (goal.Limit, goal.Probability, interval) switch
            {
                ({ } limit, null, _) => limit.IsMetBy(nominal) ? GoalStatus.Met : GoalStatus.Missed,
                (_, { } asked, { } found) => found.Low >= asked ? GoalStatus.Met
                : found.High < asked ? GoalStatus.Missed
                : GoalStatus.Borderline,
                _ => GoalStatus.Reported,
            },
            CourseValues = values,
        };
    }

    public static double? PassShare(ClinicalGoal goal, IReadOnlyCollection<double> values) =>
        goal.Limit is { } limit ? (double)values.Count(limit.IsMetBy) / values.Count : null;

    /// <summary>A goal on the error-free course counts by its nominal value, in every course.</summary>
    public static PriorityResult[] ByPriority(
        IReadOnlyList<ClinicalGoal> goals,
        IReadOnlyList<GoalResult> results,
        int courses
    ) =>
        [
            .. goals
                .Zip(results)
                .Where(pair => pair.First.Limit is not null)
                .GroupBy(pair => pair.First.Priority)
                .OrderBy(group => group.Key)
                .Select(group =>
                {
                    double share =
                        (double)
                            Enumerable
                                .Range(0, courses)
                                .Count(course =>
                                    group.All(pair =>
                                        pair.First.Limit!.Value.IsMetBy(
                                            pair.First.Probability is null
                                                ? pair.Second.Nominal
                                                : pair.Second.CourseValues[course]
                                        )
                                    )
                                ) / courses;
                    return new PriorityResult(group.Key, share, Interval(share, courses));
                }),
        ];

    /// <summary>Wilson's 95 % score interval, which stays honest near 0 and 1.</summary>
    public static (double Low, double High) Interval(double share, int count)
    {
        double pull = NormalQuantile975 * NormalQuantile975 / count;
        double centre = (share + pull / 2) / (1 + pull),
            half = Math.Sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull);
        return (share == 0 ? 0 : centre - half, share == 1 ? 1 : centre + half);
    }
}
