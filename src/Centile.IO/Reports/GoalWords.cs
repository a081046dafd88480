using Centile.Courses;
using Centile.Evaluation;
using Centile.Goals;
using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Reports;

/// <summary>A goal's requested probability and its percentile, as the tables show them.</summary>
internal static class GoalWords
{
    public const string BlurNote =
        " P10 or P90 can be better than the nominal value, because random errors blur a course's dose and so even out "
        + "its small hot and cold spots.";

    /// <summary>The value, and in how many of the scenarios the goal holds.</summary>
    public static string WorstCase(WorstCase worst, string unit) =>
        Words.Value(worst.Value, unit) + (worst.Passing is { } passing ? $" ({passing}/{worst.Scenarios})" : "");

    /// <summary>A sentence to append; empty if no goal has a worst case.</summary>
    public static string WorstCaseNote(IEnumerable<GoalRecord?> goals)
    {
        GoalRecord[] judged = [.. goals.OfType<GoalRecord>().Where(goal => goal.WorstCase is not null)];
        bool hasInterplay = judged.Any(goal => goal.VarianceShares.Any(each => each.Source == AnatomyDraw.Interplay));
        return judged is []
            ? ""
            : " The worst case is that of conventional robust evaluation: the worst value with 2.79Σ + 0.7σ along one "
                + "axis, and any range error at 1.96 SDs, in every fraction. In brackets, the scenarios that pass."
                + (hasInterplay ? " It leaves out the interplay, so it can be better than the percentile." : "");
    }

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
