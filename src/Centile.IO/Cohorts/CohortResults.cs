using Centile.IO.Reports;
using Centile.IO.Runs;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Centile.IO.Cohorts;

/// <summary>
/// The mean of paired differences, with the half width of its 95 % t interval if there are two or more.
/// </summary>
internal sealed record PairedDifference(int Pairs, double Mean, double? HalfWidth)
{
    /// <summary>Null without a pair.</summary>
    public static PairedDifference? Of(IEnumerable<double?> differences) =>
        differences.OfType<double>().ToArray() switch
        {
            [] => null,
            [var only] => new(1, only, null),
            var all => new(
                all.Length,
                all.Mean(),
                StudentT.InvCDF(0, 1, all.Length - 1, 0.975) * all.StandardDeviation() / Math.Sqrt(all.Length)
            ),
        };
}

/// <summary>Goals by patient and arm. Differences are from the same patient's run in the first arm.</summary>
internal sealed class CohortResults
{
    public const string TableName = "cohort-results.csv";

    private readonly Dictionary<(string Patient, string Arm), int> places;

    public CohortResults(IReadOnlyList<TaskOutcome> outcomes)
    {
        Outcomes = outcomes;
        Patients =
        [
            .. outcomes.Where(outcome => outcome.Result is not null).Select(outcome => outcome.Task.Patient).Distinct(),
        ];
        Arms = [.. outcomes.Select(outcome => outcome.Task.Arm).Distinct()];
        Goals = ComparedGoal.Across(outcomes.Select(outcome => outcome.Result));
        places = outcomes
            .Index()
            .ToDictionary(entry => (entry.Item.Task.Patient, entry.Item.Task.Arm), entry => entry.Index);
    }

    public static IReadOnlyList<string> FileNames { get; } = [RunFolder.ReportName, TableName];

    public IReadOnlyList<TaskOutcome> Outcomes { get; }

    /// <summary>Those with a result.</summary>
    public IReadOnlyList<string> Patients { get; }

    public IReadOnlyList<string> Arms { get; }

    /// <summary>Each with one entry for each outcome.</summary>
    public IReadOnlyList<ComparedGoal> Goals { get; }

    public IReadOnlyList<string> Failures =>
        [
            .. Outcomes
                .Where(outcome => outcome.Result is null)
                .Select(outcome => $"{outcome.Task.Patient}, {outcome.Task.Arm}: {outcome.Cause}"),
        ];

    /// <summary>
    /// Patients whose runs are not of one case or were not judged under the same errors, so that their pairs mislead.
    /// </summary>
    public IReadOnlyList<string> Caveats =>
        [
            .. from outcome in Outcomes
            where outcome.Result is not null
            group outcome.Result by outcome.Task.Patient into runs
            let isOneCase = runs.All(run => run.IsOfSameCase(runs.First()))
            where !isOneCase || runs.DistinctBy(run => SettingsTables.Errors(run.Uncertainty)).Count() > 1
            select $"{runs.Key}: the paired runs have different {(isOneCase ? "uncertainties" : "CTs or structures")}.",
        ];

    public GoalRecord? Find(ComparedGoal goal, string patient, string arm) =>
        places.TryGetValue((patient, arm), out int index) ? goal.InRuns[index] : null;

    public double? PassChange(ComparedGoal goal, string patient, string arm) =>
        arm == Arms[0]
            ? null
            : Find(goal, patient, arm)?.PassProbability - Find(goal, patient, Arms[0])?.PassProbability;

    public double? PercentileChange(ComparedGoal goal, string patient, string arm) =>
        arm == Arms[0] ? null : ComparedGoal.PercentileChange(Find(goal, patient, arm), Find(goal, patient, Arms[0]));

    public void Write(OutputFolder folder, string title)
    {
        File.WriteAllText(folder.Stage(RunFolder.ReportName), CohortPage.ToHtml(this, title));
        CsvFile.Write(
            folder.Stage(TableName),
            ["patient", "arm", "method", .. RunTables.GoalColumns, "passDifference", "percentileDifference", "failure"],
            Outcomes.SelectMany(Rows)
        );
    }

    private IEnumerable<object?[]> Rows(TaskOutcome outcome, int index)
    {
        (string patient, string arm, _, _, string method) = outcome.Task;
        if (outcome.Result is null)
            return
            [
                [patient, arm, method, .. new object?[RunTables.GoalColumns.Length + 2], outcome.Cause],
            ];
        return Goals
            .Where(goal => goal.InRuns[index] is not null)
            .Select(
                object?[] (goal) =>
                    [
                        patient,
                        arm,
                        method,
                        .. RunTables.GoalCells(goal.InRuns[index]!),
                        Rounded(PassChange(goal, patient, arm)),
                        Rounded(PercentileChange(goal, patient, arm)),
                        null,
                    ]
            );

        static double? Rounded(double? difference) => difference is { } value ? Math.Round(value, 9) : null;
    }
}
