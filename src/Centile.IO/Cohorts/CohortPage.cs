using Centile.Evaluation;
using Centile.IO.Reports;
using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Cohorts;

/// <summary>The report of a cohort.</summary>
internal static class CohortPage
{
    private const string ByPatientIntro =
        "Each goal's percentile value. A line joins one patient's runs, and the dotted line is the limit. "
        + "In the tables ✓ is met, ≈ is borderline and ✕ is missed, "
        + "and the difference from the first arm is in brackets.";

    public static string Verdict(CohortResults cohort) =>
        $"{cohort.Outcomes.Count - cohort.Failures.Count} of {Words.Count(cohort.Outcomes.Count, "run")} finished.";

    public static string ToHtml(CohortResults cohort)
    {
        string[] warnings = [.. cohort.Outcomes.SelectMany(Warnings)];
        PageSection[] sections =
        [
            new("goals", "Goals") { Tables = [CohortTables.Summary(cohort), CohortTables.Differences(cohort)] },
            new("pairs", "Patient by patient", ByPatientIntro)
            {
                Tables = [.. cohort.Goals.Select(goal => CohortTables.ByPatient(cohort, goal))],
            },
            new("warnings", "Warnings", warnings is [] ? "No run gave a warning." : "") { Items = warnings },
        ];
        var page = new ReportPage(
            "Cohort",
            [
                new("Patients", $"{cohort.Outcomes.DistinctBy(outcome => outcome.Task.Patient).Count()}"),
                new("Arms", string.Join(", ", cohort.Arms)),
                new("Runs", "Each has its own report in runs/, which says what was judged"),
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

    private static IEnumerable<string> Warnings(TaskOutcome outcome)
    {
        IReadOnlyList<string> warnings = outcome.Result is null ? [] : GoalTables.OtherWarnings(outcome.Result);
        return warnings.Select(warning => $"{outcome.Task.Patient}, {outcome.Task.Arm}: {warning}");
    }

    /// <summary>What <c>cohort.js</c> draws of a goal.</summary>
    private static object Drawn(CohortResults cohort, ComparedGoal goal) =>
        new
        {
            goal.Structure,
            goal.Goal,
            goal.First.Unit,
            goal.First.Limit,
            Patients = cohort.Patients.Select(patient => new
            {
                Name = patient,
                Values = cohort.Arms.Select(arm => cohort.Find(goal, patient, arm)?.PercentileValue),
            }),
        };
}
