using Centile.Evaluation;
using Centile.IO.Reports;
using Centile.IO.Runs;

namespace Centile.IO.Cohorts;

/// <summary>The report and the tables of a cohort.</summary>
internal static class CohortPage
{
    private const string ByPatientIntro =
        "Each goal's percentile value. A line joins one patient's runs, and the dotted line is the limit. "
        + "In the tables ✓ is met, ≈ is borderline and ✕ is missed, "
        + "and the difference from the first arm is in brackets.";

    public static string Verdict(CohortResults cohort) =>
        $"{cohort.Outcomes.Count - cohort.Failures.Count} of {Words.Count(cohort.Outcomes.Count, "run")} finished.";

    public static TextTable Summary(CohortResults cohort) =>
        new(
            "Means over the patients",
            [
                "Structure",
                "Goal",
                "Arm",
                Column.Number("Patients"),
                Column.Number("Met"),
                Column.Number("Passes"),
                Column.Number("Percentile"),
            ],
            [
                .. from goal in cohort.Goals
                from arm in cohort.Arms
                let found = cohort
                    .Patients.Select(patient => cohort.Find(goal, patient, arm))
                    .OfType<GoalRecord>()
                    .ToArray()
                where found.Length > 0
                let passes = found.Average(one => one.PassProbability)
                select (Cell[])
                    [
                        goal.Structure,
                        goal.Goal,
                        arm,
                        $"{found.Length}",
                        passes is null ? "" : $"{found.Count(one => one.Status == GoalStatus.Met)}",
                        passes is null ? "" : Words.Percent(passes.Value),
                        Words.Value(found.Average(one => one.PercentileValue), found[0].Unit),
                    ],
            ]
        );

    public static TextTable Differences(CohortResults cohort) =>
        new(
            $"Paired differences from {cohort.Arms[0]}",
            ["Structure", "Goal", "Arm", Column.Number("Pairs"), Column.Number("Passes"), Column.Number("Percentile")],
            [
                .. from goal in cohort.Goals
                from arm in cohort.Arms.Skip(1)
                let passes = PairedDifference.Of(
                    cohort.Patients.Select(patient => 100 * cohort.PassChange(goal, patient, arm))
                )
                let values = PairedDifference.Of(
                    cohort.Patients.Select(patient => cohort.PercentileChange(goal, patient, arm))
                )
                where (passes ?? values) is not null
                select (Cell[])
                    [
                        goal.Structure,
                        goal.Goal,
                        arm,
                        $"{(passes ?? values)!.Pairs}",
                        Text(passes, "0.0", "points"),
                        Text(values, "0.00", goal.InRuns.OfType<GoalRecord>().First().Unit),
                    ],
            ]
        )
        {
            Note = "The mean over the patients who have both runs, with the half width of its 95 % t interval.",
        };

    public static string ToHtml(CohortResults cohort, string title)
    {
        string[] warnings =
        [
            .. cohort.Outcomes.SelectMany(outcome =>
                outcome.Result is { } result
                    ? GoalTables
                        .OtherWarnings(result)
                        .Select(warning => $"{outcome.Task.Patient}, {outcome.Task.Arm}: {warning}")
                    : []
            ),
        ];
        PageSection[] sections =
        [
            new("goals", "Goals") { Tables = [Summary(cohort), Differences(cohort)] },
            new("pairs", "Patient by patient", ByPatientIntro)
            {
                Tables = [.. cohort.Goals.Select(goal => ByPatient(cohort, goal))],
            },
            new("warnings", "Warnings", warnings is [] ? "No run gave a warning." : "") { Items = warnings },
        ];
        var page = new ReportPage(
            title,
            [
                Words.Count(cohort.Outcomes.DistinctBy(outcome => outcome.Task.Patient).Count(), "patient"),
                $"Arms: {string.Join(", ", cohort.Arms)}",
                "Each run has its own report in runs/",
            ],
            new(Verdict(cohort), cohort.Failures is [] ? GoalStatus.Met : GoalStatus.Missed),
            [
                .. cohort.Failures.Select(failure => new Cell(failure, GoalStatus.Missed)),
                .. cohort.Caveats.Select(caveat => new Cell(caveat)),
            ],
            sections
        );
        return page.ToHtml(new { cohort.Arms, Goals = cohort.Goals.Select(goal => Drawn(cohort, goal)) }, "cohort.js");
    }

    private static object Drawn(CohortResults cohort, ComparedGoal goal) =>
        new
        {
            goal.Structure,
            goal.Goal,
            goal.InRuns.OfType<GoalRecord>().First().Unit,
            goal.InRuns.OfType<GoalRecord>().First().Limit,
            Patients = cohort.Patients.Select(patient => new
            {
                Name = patient,
                Values = cohort.Arms.Select(arm => cohort.Find(goal, patient, arm)?.PercentileValue),
            }),
        };

    private static TextTable ByPatient(CohortResults cohort, ComparedGoal goal)
    {
        string[] judgedArms = goal.InRuns.Any(one => one?.Limit is not null) ? [.. cohort.Arms] : [];
        Cell Passes(string patient, string arm) =>
            cohort.Find(goal, patient, arm) is { PassProbability: { } share } one
                ? new Cell(Words.Percent(share), one.Status)
                : "";
        Cell Value(string patient, string arm) =>
            cohort.Find(goal, patient, arm) is { } one
                ? Words.Value(one.PercentileValue, one.Unit)
                    + ComparisonTables.Change(cohort.PercentileChange(goal, patient, arm), run: 1)
                : "";
        return new(
            $"{goal.Structure}: {goal.Goal}",
            [
                "Patient",
                .. judgedArms.Select(arm => Column.Number($"Passes, {arm}")),
                .. cohort.Arms.Select(arm => Column.Number($"Percentile, {arm}")),
            ],
            [
                .. cohort
                    .Patients.Where(patient => cohort.Arms.Any(arm => cohort.Find(goal, patient, arm) is not null))
                    .Select(
                        Cell[] (patient) =>
                            [
                                patient,
                                .. judgedArms.Select(arm => Passes(patient, arm)),
                                .. cohort.Arms.Select(arm => Value(patient, arm)),
                            ]
                    ),
            ]
        );
    }

    private static string Text(PairedDifference? difference, string digits, string unit) =>
        difference is null
            ? ""
            : $"{difference.Mean.ToString($"+{digits};-{digits};{digits}", null)}{(difference.HalfWidth is { } half ? $" ± {half.ToString(digits, null)}" : "")} {unit}";
}
