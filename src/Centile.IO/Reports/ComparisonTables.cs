using Centile.Evaluation;
using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Reports;

/// <summary>Goals across runs, each run but the first with its difference from the first.</summary>
internal static class ComparisonTables
{
    public static IEnumerable<Cell> Verdicts(Comparison comparison) =>
        comparison.Runs.Select(run => new Cell(
            $"{run.Label}: {GoalTables.Verdict(run.Result)}",
            run.Result.WorstStatus()
        ));

    public static TextTable Passes(Comparison comparison)
    {
        List<Column> columns = ["Structure", "Goal", Column.Detail("Asked")];
        foreach ((int index, StoredRun run) in comparison.Runs.Index())
        {
            columns.AddRange(Column.Number(run.Label), new Column("Status"));
            if (index > 0)
                columns.Add(Column.Detail("Difference"));
            if (HasWorstCase(run))
                columns.Add(Column.Detail("Worst case"));
        }

        IEnumerable<ComparedGoal> judged = comparison.Goals.Where(goal =>
            goal.InRuns.Any(one => one?.PassProbability is not null)
        );
        return new(
            "Pass probability",
            columns,
            [.. judged.SelectMany(WithAcceptable).Select(goal => PassRow(comparison, goal))]
        )
        {
            Note =
                $"Differences are in percentage points, from {comparison.Runs[0].Label}."
                + GoalWords.WorstCaseNote(comparison.Goals.SelectMany(goal => goal.InRuns)),
        };
    }

    public static TextTable Values(Comparison comparison) =>
        new(
            "Nominal and percentile values",
            [
                "Structure",
                "Goal",
                .. comparison.Runs.Select(run => Column.Detail($"Nominal, {run.Label}")),
                .. comparison.Runs.Select(run => Column.Number($"Percentile, {run.Label}")),
            ],
            [.. comparison.Goals.Select(goal => ValueRow(comparison, goal))]
        )
        {
            Note = $"In brackets, the difference from {comparison.Runs[0].Label}.{GoalWords.BlurNote}",
        };

    /// <summary>A goal, and then its acceptable limit as a goal of its own.</summary>
    private static ComparedGoal[] WithAcceptable(ComparedGoal goal)
    {
        static GoalRecord? Loosened(GoalRecord? one) =>
            one?.Acceptable is { } looser
                ? one with
                {
                    PassProbability = looser.PassProbability,
                    Status = looser.Status,
                    WorstCase = looser.WorstCase,
                    InGy = "",
                }
                : null;

        string[] limits = [.. goal.InRuns.Select(one => one?.Acceptable?.Limit).OfType<string>().Distinct()];
        return limits is []
            ? [goal]
            : [goal, new("", $"acceptable: {string.Join("; ", limits)}", [.. goal.InRuns.Select(Loosened)])];
    }

    /// <summary>With each run's Gy where their prescriptions differ.</summary>
    private static string Title(ComparedGoal goal) =>
        goal.InRuns.OfType<GoalRecord>().Select(one => one.InGy).Where(gy => gy != "").Distinct().ToArray()
            is [_, ..] inGy
            ? $"{goal.Goal} ({string.Join("; ", inGy)})"
            : goal.Goal;

    private static bool HasWorstCase(StoredRun run) => run.Result.Goals.Any(goal => goal.WorstCase is not null);

    private static string Named(Comparison comparison, ComparedGoal goal) =>
        StructureTables.Named(comparison.Runs[0].Result, goal.Structure);

    private static List<Cell> PassRow(Comparison comparison, ComparedGoal goal)
    {
        string asked = string.Join(", ", goal.InRuns.OfType<GoalRecord>().Select(GoalWords.Request).Distinct());
        List<Cell> cells = [Named(comparison, goal), Title(goal), asked];
        foreach ((int index, GoalRecord? one) in goal.InRuns.Index())
        {
            GoalStatus status = one?.Status ?? GoalStatus.Reported;
            cells.Add(one?.JudgedProbability() is { } pass ? Words.Percent(pass) : "");
            cells.Add(new(Words.Status(status), status));
            if (index > 0)
                cells.Add($"{100 * (one?.JudgedProbability() - goal.InRuns[0]?.JudgedProbability()):+0.0;-0.0;0.0}");
            if (HasWorstCase(comparison.Runs[index]))
                cells.Add(one?.WorstCase is { } worst ? GoalWords.WorstCase(worst, one.Unit) : "");
        }

        return cells;
    }

    private static Cell[] ValueRow(Comparison comparison, ComparedGoal goal)
    {
        GoalRecord? ReferenceOf(int run) => run == 0 ? null : goal.InRuns[0];
        Cell Nominal(GoalRecord? one, int run) =>
            one is null
                ? ""
                : Words.Value(one.Nominal, one.Unit) + Words.Change(one.Nominal - ReferenceOf(run)?.Nominal);
        Cell Percentile(GoalRecord? one, int run) =>
            one is null
                ? ""
                : GoalWords.Percentile(one) + Words.Change(ComparedGoal.PercentileChange(one, ReferenceOf(run)));

        return
        [
            Named(comparison, goal),
            Title(goal),
            .. goal.InRuns.Select(Nominal),
            .. goal.InRuns.Select(Percentile),
        ];
    }
}
