using Centile.IO.Output;
using Centile.IO.Reports;
using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Cohorts;

/// <summary>Goals by patient and arm. Differences are from the same patient's run in the first arm.</summary>
internal sealed class CohortResults
{
    public const string TableName = "cohort-results.csv";

    private static readonly string[] ResultColumns =
    [
        .. RunTables.GoalColumns,
        "passDifference",
        "percentileDifference",
    ];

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

    public static IReadOnlyList<string> FileNames { get; } = [RunFileNames.Report, TableName];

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
            where !isOneCase || runs.DistinctBy(run => ErrorTables.Describe(run.Uncertainty)).Count() > 1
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

    public void Write(OutputFolder folder)
    {
        File.WriteAllText(folder.Stage(RunFileNames.Report), CohortPage.ToHtml(WithoutPaths()));
        CsvFile.Write(
            folder.Stage(TableName),
            ["patient", "arm", "method", .. ResultColumns, "failure"],
            Outcomes.SelectMany(Rows)
        );
    }

    /// <summary>For the report. A patient who is named after a folder gets a number.</summary>
    private CohortResults WithoutPaths()
    {
        List<string> inOrder = [.. Outcomes.Select(outcome => outcome.Task.Patient).Distinct()];
        HashSet<string> labels = [.. Outcomes.Where(each => each.Task.IsLabelled).Select(each => each.Task.Patient)];
        string Shown(string patient)
        {
            string numbered = $"patient {inOrder.IndexOf(patient) + 1}";
            return labels.Contains(patient) ? patient
                : labels.Contains(numbered) ? $"{numbered} of the manifest"
                : numbered;
        }

        return new(
            [
                .. Outcomes.Select(outcome =>
                    outcome with
                    {
                        Task = outcome.Task with { Patient = Shown(outcome.Task.Patient) },
                        Cause = outcome.Cause is { } cause ? PathMask.Apply(cause, outcome.Task.Paths) : null,
                    }
                ),
            ]
        );
    }

    private IEnumerable<object?[]> Rows(TaskOutcome outcome, int index)
    {
        (string patient, string arm, _, _, string method) = outcome.Task;
        if (outcome.Result is null)
            yield return [patient, arm, method, .. new object?[ResultColumns.Length], outcome.Cause];
        foreach (ComparedGoal goal in Goals)
        {
            if (goal.InRuns[index] is not { } record)
                continue;
            double? passChange = Rounded(PassChange(goal, patient, arm));
            double? percentileChange = Rounded(PercentileChange(goal, patient, arm));
            yield return [patient, arm, method, .. RunTables.GoalCells(record), passChange, percentileChange, null];
        }

        static double? Rounded(double? difference) => difference is { } value ? Math.Round(value, 9) : null;
    }
}
