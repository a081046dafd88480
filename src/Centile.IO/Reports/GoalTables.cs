using Centile.Evaluation;
using Centile.IO.Runs;

namespace Centile.IO.Reports;

/// <summary>What one run says about its goals.</summary>
internal static class GoalTables
{
    /// <summary>The answer in one sentence.</summary>
    public static string Verdict(RunResult result)
    {
        int Count(GoalStatus status) => result.Goals.Count(goal => goal.Status == status);
        int judged = result.Goals.Count - Count(GoalStatus.Reported), met = Count(GoalStatus.Met);
        if (judged == 0)
            return "No goal has a limit, so values are only reported.";
        if (met == judged)
            return judged == 1 ? "The goal is met with the probability asked for." : $"All {judged} goals are met with the probability asked for.";

        IEnumerable<string> others = new[] { GoalStatus.Borderline, GoalStatus.Missed }.Where(status => Count(status) > 0)
            .Select(status => $"{Count(status)} {(Count(status) == 1 ? "is" : "are")} {Words.Status(status)}");
        return $"{met} of {Words.Count(judged, "goal")} {(met == 1 ? "is" : "are")} met with the probability asked for; {string.Join(" and ", others)}.";
    }

    public static TextTable Goals(RunResult result) => new(
        $"Goals over {Words.Count(result.Courses, "simulated course")}",
        [
            "Structure", "Goal", Column.Number("Priority"), Column.Number("Nominal"), Column.Number("Percentile"),
            Column.Number("Asked"), Column.Number("Passes"), Column.Number("95 % interval"), "Status",
        ],
        [.. result.Goals.Select(Row)])
    {
        Note = "Nominal is the value without errors. The percentile is the value that holds with the probability asked for. "
            + "A goal is borderline when that probability lies inside the interval.",
    };

    private static Cell[] Row(GoalRecord goal)
    {
        bool isJudged = goal.Status != GoalStatus.Reported;
        return
        [
            goal.Structure,
            goal.Goal,
            isJudged ? $"{goal.Priority}" : "",
            Words.Value(goal.Nominal, goal.Unit),
            goal.RequestedProbability is null ? "" : $"{Words.PercentileName(goal)} {Words.Value(goal.PercentileValue, goal.Unit)}",
            isJudged ? Words.Request(goal) : "",
            goal.PassProbability is { } pass ? Words.Percent(pass) : "",
            goal.PassInterval is { } interval ? Words.Interval(interval) : "",
            new(Words.Status(goal.Status), goal.Status),
        ];
    }
}
