using Centile.Evaluation;
using Centile.IO.Runs;

namespace Centile.IO.Reports;

/// <summary>Goals across runs, each run but the first with its difference from the first.</summary>
internal static class ComparisonTables
{
    public static IEnumerable<Cell> Verdicts(Comparison comparison) =>
        comparison.Runs.Select(run => new Cell(
            $"{run.Label}: {GoalTables.Verdict(run.Result)}",
            run.Result.Goals.Select(goal => goal.Status).DefaultIfEmpty().Max()
        ));

    public static TextTable Passes(Comparison comparison) =>
        new(
            "Pass probability",
            [
                "Structure",
                "Goal",
                Column.Number("Asked") with
                {
                    IsDetail = true,
                },
                .. comparison.Runs.SelectMany(
                    (run, index) =>
                        new[]
                        {
                            Column.Number(run.Label),
                            "Status",
                            Column.Number("Difference") with
                            {
                                IsDetail = true,
                            },
                        }.Take(index == 0 ? 2 : 3)
                ),
            ],
            [
                .. comparison
                    .Goals.Where(goal => goal.InRuns.Any(one => one?.PassProbability is not null))
                    .Select(
                        Cell[] (goal) =>
                            [
                                goal.Structure,
                                goal.Goal,
                                string.Join(", ", goal.InRuns.OfType<GoalRecord>().Select(Words.Request).Distinct()),
                                .. goal.InRuns.SelectMany(
                                    (one, index) => PassCells(one, goal.InRuns[0]).Take(index == 0 ? 2 : 3)
                                ),
                            ]
                    ),
            ]
        )
        {
            Note = $"Differences are in percentage points, from {comparison.Runs[0].Label}.",
        };

    public static TextTable Values(Comparison comparison) =>
        new(
            "Nominal and percentile values",
            [
                "Structure",
                "Goal",
                .. comparison.Runs.Select(run => Column.Number($"Nominal, {run.Label}") with { IsDetail = true }),
                .. comparison.Runs.Select(run => Column.Number($"Percentile, {run.Label}")),
            ],
            [
                .. comparison.Goals.Select(
                    Cell[] (goal) =>
                        [
                            goal.Structure,
                            goal.Goal,
                            .. goal.InRuns.Select(
                                (one, index) =>
                                    new Cell(
                                        one is null
                                            ? ""
                                            : Words.Value(one.Nominal, one.Unit)
                                                + Change(one.Nominal - goal.InRuns[0]?.Nominal, index)
                                    )
                            ),
                            .. goal.InRuns.Select(
                                (one, index) =>
                                    new Cell(
                                        one is null
                                            ? ""
                                            : Words.Percentile(one)
                                                + Change(ComparedGoal.PercentileChange(one, goal.InRuns[0]), index)
                                    )
                            ),
                        ]
                ),
            ]
        )
        {
            Note = $"In brackets, the difference from {comparison.Runs[0].Label}.",
        };

    private static Cell[] PassCells(GoalRecord? goal, GoalRecord? first) =>
        [
            goal?.PassProbability is { } pass ? Words.Percent(pass) : "",
            new(Words.Status(goal?.Status ?? default), goal?.Status ?? GoalStatus.Reported),
            $"{100 * (goal?.PassProbability - first?.PassProbability):+0.0;-0.0;0.0}",
        ];

    public static string Change(double? difference, int run) =>
        difference is null || run == 0 ? "" : $" ({difference:+0.00;-0.00;0.00})";
}
