using Centile.Evaluation;
using Centile.Goals;

namespace Centile.IO.Runs;

/// <summary>One goal in <c>result.json</c>. The fields mean what those of <see cref="GoalResult"/> do.</summary>
internal sealed record GoalRecord(
    string Structure,
    string Goal,
    string Unit,
    int Priority,
    double? RequestedProbability,
    double Nominal,
    double PercentileValue,
    double? PassProbability,
    double[]? PassInterval,
    GoalStatus Status)
{
    public Bound? Bound { get; init; }

    public double? Limit { get; init; }

    public Histogram? Distribution { get; init; }

    /// <summary>One for each systematic error that the courses have. Empty without a limit.</summary>
    public IReadOnlyList<PassByError> PassByError { get; init; } = [];

    public static GoalRecord Of(GoalResult result, Run run)
    {
        GoalLimit? limit = run.Protocol.Goals.First(goal => goal.Structure == result.Structure && goal.Text == result.Goal).Limit;
        return new(
            result.Structure,
            result.Goal,
            result.Unit,
            result.Priority,
            result.RequestedProbability,
            result.Nominal,
            result.PercentileValue,
            result.PassProbability,
            result.PassInterval is var (low, high) ? [low, high] : null,
            result.Status)
        {
            Bound = limit?.Bound,
            Limit = limit?.Value,
            Distribution = Histogram.Of(result.CourseValues, limit),
            PassByError = limit is { } given ? Runs.PassByError.Of(run.Evaluation.Courses, result.CourseValues, given) : [],
        };
    }
}
