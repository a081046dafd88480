using Centile.Evaluation;
using Centile.Goals;
using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Reports;

/// <summary>What one run says about its goals.</summary>
internal static class GoalTables
{
    /// <summary>The answer in one sentence.</summary>
    public static string Verdict(RunResult result)
    {
        int Count(GoalStatus status) => result.Goals.Count(goal => goal.Status == status);
        int judged = result.Goals.Count - Count(GoalStatus.Reported);
        int met = Count(GoalStatus.Met);
        if (judged == 0)
            return "No goal has a limit, so values are only reported.";
        if (judged == 1)
            return $"The goal is {Words.Status(result.WorstStatus())} at the probability asked for.";
        if (met == judged)
            return $"All {judged} goals are met with the probability asked for.";

        IEnumerable<string> others = new[] { GoalStatus.Borderline, GoalStatus.Missed }
            .Where(status => Count(status) > 0)
            .Select(status => $"{Count(status)} {(Count(status) == 1 ? "is" : "are")} {Words.Status(status)}");
        return $"{met} of {Words.Count(judged, "goal")} {(met == 1 ? "is" : "are")} met with the probability "
            + $"asked for; {string.Join(" and ", others)}.";
    }

    public static TextTable Goals(RunResult result) =>
        new(
            $"Goals over {Words.Count(result.Courses, "simulated course")}",
            [
                "Structure",
                "Goal",
                Column.Detail("Priority"),
                Column.Number("Nominal"),
                Column.Number("Percentile"),
                Column.Detail("Asked"),
                Column.Number("Passes"),
                Column.Detail("95 % interval"),
                "Status",
                .. result.Goals.Any(goal => goal.WorstCase is not null) ? (Column[])[Column.Detail("Worst case")] : [],
            ],
            [.. result.Goals.SelectMany(goal => Rows(goal, StructureTables.Named(result, goal.Structure)))]
        )
        {
            Note =
                "Nominal is the value without errors. The percentile is the value that holds with the "
                + "probability asked for. "
                + "A goal is borderline when that probability lies inside the interval."
                + GoalWords.WorstCaseNote(result.Goals)
                + GoalWords.BlurNote,
        };

    /// <summary>A sentence for each goal that is not plainly met, the worst first.</summary>
    public static IEnumerable<Cell> Shortfalls(RunResult result) =>
        result
            .Goals.Where(goal => goal.Status is GoalStatus.Missed or GoalStatus.Borderline)
            .OrderByDescending(goal => goal.Status)
            .ThenBy(goal => goal.Priority)
            .Select(goal => new Cell(
                Explanation(result, goal) ?? $"{goal.Structure} {goal.Title()} {Shortfall(goal)}",
                goal.Status
            ));

    /// <summary>The shortfalls, then the goal that limits the plan.</summary>
    public static IEnumerable<Cell> Findings(RunResult result) =>
        result.LimitingGoal is { } goal
            ? Shortfalls(result).Append($"Of the goals that hold, {goal} costs the plan most.")
            : Shortfalls(result);

    /// <summary>The warnings that <see cref="Findings"/> does not give already.</summary>
    public static IReadOnlyList<string> OtherWarnings(RunResult result) =>
        [.. result.Warnings.Except(Shortfalls(result).Select(shortfall => shortfall.Text))];

    public static TextTable Together(RunResult result)
    {
        int Count(PriorityRecord priority) =>
            result.Goals.Count(goal => goal.Limit is not null && goal.Priority == priority.Priority);
        Cell[] PriorityRow(PriorityRecord priority) =>
            [
                $"{priority.Priority}",
                $"{Count(priority)}",
                Words.Percent(priority.PassProbability),
                Words.Interval(priority.PassInterval),
            ];

        return new(
            "All goals of a priority in the same course",
            ["Priority", Column.Number("Goals"), Column.Number("Pass together"), Column.Number("95 % interval")],
            [.. result.Priorities.Where(priority => Count(priority) > 1).Select(PriorityRow)]
        );
    }

    /// <summary>The planner's own account of a miss, which also names its cause.</summary>
    private static string? Explanation(RunResult result, GoalRecord goal) =>
        result.Goals.Count(other => (other.Structure, other.Goal) == (goal.Structure, goal.Goal)) > 1
            ? null
            : result.Warnings.FirstOrDefault(warning =>
                warning.StartsWith($"{goal.Structure} {goal.Goal} is missed", StringComparison.Ordinal)
            );

    private static string Shortfall(GoalRecord goal)
    {
        string side = goal.Bound == Bound.AtLeast ? "low" : "high";
        string Miss(double value) => $"{Words.Value(Math.Abs((value - goal.Limit) ?? 0), goal.Unit)} too {side}";
        if (goal.RequestedProbability is null)
            return $"is missed: without errors it is {Miss(goal.Nominal)}.";

        double passing = goal.LeastFavourable?.PassProbability ?? goal.PassProbability ?? 0;
        double percentile = goal.LeastFavourable?.PercentileValue ?? goal.PercentileValue;
        string sds = goal.LeastFavourable is { } worst ? $" with {worst.Factors()}" : "";
        string holds =
            $"it holds in {Words.Percent(passing)} of the courses{sds}, "
            + $"against {GoalWords.Request(goal)} asked";
        return goal.Status == GoalStatus.Missed
            ? $"is missed: {holds}, and its {GoalWords.PercentileName(goal)} is {Miss(percentile)}."
            : $"is borderline: {holds}.";
    }

    /// <summary>A goal's acceptable limit has a row of its own below it.</summary>
    private static IEnumerable<Cell[]> Rows(GoalRecord goal, string structure)
    {
        bool isJudged = goal.Status != GoalStatus.Reported;
        Cell[] Verdict(double? passing, double[]? interval, GoalStatus status, WorstCase? worst) =>
            [
                isJudged ? GoalWords.Request(goal) : "",
                goal.JudgedProbability() is null ? "" : Words.Percent(passing!.Value),
                goal.JudgedProbability() is null ? "" : Words.Interval(interval!),
                new(Words.Status(status), status),
                .. worst is null ? (Cell[])[] : [GoalWords.WorstCase(worst, goal.Unit)],
            ];

        yield return
        [
            structure,
            goal.Shown(),
            isJudged ? $"{goal.Priority}" : "",
            Words.Value(goal.Nominal, goal.Unit),
            GoalWords.Percentile(goal),
            .. Verdict(goal.PassProbability, goal.PassInterval, goal.Status, goal.WorstCase),
        ];
        if (goal.Acceptable is not { } looser)
            yield break;
        yield return
        [
            "",
            $"acceptable: {looser.Limit}{(looser.InGy == goal.InGy ? "" : $" ({looser.InGy})")}",
            "",
            "",
            "",
            .. Verdict(looser.PassProbability, looser.PassInterval, looser.Status, looser.WorstCase),
        ];
    }
}
