using Centile.Evaluation;
using Centile.IO.Output;
using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Reports;

/// <summary>One plan of a trade-off.</summary>
/// <param name="Asked">The probability that it was planned for.</param>
/// <param name="Result">Its run.</param>
/// <param name="Varied">The places of the goals that got that probability.</param>
internal sealed record TradeOffPoint(double Asked, RunResult Result, int[] Varied)
{
    /// <summary>That of the weakest of those goals.</summary>
    public double Reached => Varied.Min(goal => Result.Goals[goal].PassProbability!.Value);

    public string Label => ValueText.FormatShare(Asked);
}

/// <summary>The tables and the page of a trade-off.</summary>
/// <param name="structure">Whose coverage was varied.</param>
/// <param name="points">By rising probability. They have the same goals in the same order.</param>
internal sealed class TradeOffReport(string structure, IReadOnlyList<TradeOffPoint> points)
{
    public const string TableName = "tradeoff.csv";
    public const string RunsName = "runs";

    public string Answer =>
        $"{structure} is covered in {Words.Percent(points[0].Reached)} to {Words.Percent(points[^1].Reached)} "
            + $"of the courses.";

    /// <summary>A plan that missed its probability, or another goal, is no point of the same curve.</summary>
    public IEnumerable<Cell> Findings =>
        points.SelectMany(
            point => GoalTables.Shortfalls(point.Result),
            (point, cell) => new Cell($"At {point.Label}: {cell.Text}", cell.Status)
        );

    public IReadOnlyList<string> Warnings =>
        [
            .. points
                .SelectMany(point => GoalTables.OtherWarnings(point.Result), (point, warning) => (point.Label, warning))
                .GroupBy(pair => pair.warning, pair => pair.Label)
                .Select(same => same.Count() == points.Count ? same.Key : $"At {string.Join(", ", same)}: {same.Key}"),
        ];

    public TextTable Coverage =>
        Table(
            $"Pass probability of {structure}, by the probability asked for",
            points[0].Varied,
            goal => new(Words.Percent(goal.PassProbability!.Value), goal.Status)
        );

    public TextTable Costs =>
        Table("What it costs", Others, goal => new(Words.Value(ValueOf(goal), goal.Unit), goal.Status)) with
        {
            Note = "Each value holds with its goal's own probability, or is the nominal one where the goal is.",
        };

    private IEnumerable<int> Others => Enumerable.Range(0, points[0].Result.Goals.Count).Except(points[0].Varied);

    public void Write(OutputFolder folder)
    {
        RunResult first = points[0].Result;
        ReportPage page = new(
            PageHead.Title([first]),
            [
                .. PageHead.Facts([("", points[^1].Result)]),
                new("Trade-off", $"{points.Count} plans, each with its own report in {RunsName}/"),
            ],
            new(Answer, Findings.Select(finding => finding.Status).DefaultIfEmpty(GoalStatus.Met).Max()),
            [.. Findings],
            [
                new(
                    "curves",
                    "What more certainty costs",
                    $"Each goal against the share of courses in which the weakest coverage goal of {structure} "
                        + $"holds. The solid "
                        + "line is its percentile, the dashed one its nominal value, and the dotted one its limit."
                ),
                new("goals", "Goals") { Tables = [Coverage, Costs] },
                new("warnings", "Warnings", Warnings is [] ? "No plan gave a warning." : "") { Items = Warnings },
            ]
        );
        var data = new
        {
            Structure = structure,
            Reached = points.Select(point => 100 * point.Reached),
            Goals = Others.OrderBy(goal => first.Goals[goal].Outcome is null).Select(Drawn),
        };
        File.WriteAllText(folder.Stage(RunFileNames.Report), page.ToHtml(data, "tradeoff.js"));
        CsvFile.Write(
            folder.Stage(TableName),
            ["askedProbability", "reachedProbability", .. RunTables.GoalColumns],
            points.SelectMany(
                point => point.Result.Goals,
                object?[] (point, goal) => [point.Asked, point.Reached, .. RunTables.GoalCells(goal)]
            )
        );
    }

    private static double ValueOf(GoalRecord goal) =>
        goal.RequestedProbability is null ? goal.Nominal : goal.PercentileValue;

    /// <summary>What <c>tradeoff.js</c> draws of a goal.</summary>
    private object Drawn(int index)
    {
        GoalRecord[] goals = [.. points.Select(point => point.Result.Goals[index])];
        return new
        {
            goals[0].Structure,
            Goal = $"{goals[0].Shown()} {GoalWords.PercentileName(goals[0])}".TrimEnd(),
            goals[0].Unit,
            goals[0].Limit,
            Values = goals.Select(ValueOf),
            Nominal = goals.Select(goal => goal.Nominal),
        };
    }

    private TextTable Table(string title, IEnumerable<int> goals, Func<GoalRecord, Cell> cell) =>
        new(
            title,
            ["Structure", "Goal", .. points.Select(point => Column.Number(point.Label))],
            [
                .. goals.Select(
                    Cell[] (goal) =>

                        [
                            points[0].Result.Goals[goal].Structure,
                            points[0].Result.Goals[goal].Shown(),
                            .. points.Select(point => cell(point.Result.Goals[goal])),
                        ]
                ),
            ]
        );
}
