using Centile.Goals;
using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Reports;

/// <summary>A goal's requested probability and its percentile, as the tables show them.</summary>
internal static class GoalWords
{
    public static string Request(GoalRecord goal) =>
        goal.RequestedProbability is { } share ? $"{QuantityText.Format(share, 2)} %" : "nominal";

    /// <summary>P10 for an at-least goal at 90 %, and P90 for any other.</summary>
    public static string PercentileName(GoalRecord goal) =>
        goal.RequestedProbability is { } share
            ? $"P{100 * (goal.Bound == Bound.AtLeast ? 1 - share : share):0.##}"
            : "";

    public static string Percentile(GoalRecord goal) =>
        goal.RequestedProbability is null
            ? ""
            : $"{Words.Value(goal.PercentileValue, goal.Unit)} {PercentileName(goal)}";
}
