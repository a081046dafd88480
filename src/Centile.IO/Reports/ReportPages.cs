using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Reports;

/// <summary>What the report of a run and that of a comparison hold, in order.</summary>
internal static class ReportPages
{
    private const string Spread =
        "How each goal's value is spread over the central 99 % of the simulated courses. "
        + "The shaded side of the limit fails. Drag a limit to see the probability that this same plan has for "
        + "another.";

    private const string Gains =
        "How each outcome's gain over the first run is spread over the central 99 % of the courses. "
        + "The shaded side is below the threshold, and the dashed line is the gain without errors.";

    private const string Bands =
        "Bands run from P10 to P90 of the courses, and the dashed line is the nominal plan. "
        + "A triangle's tip is a goal: the curve should pass on the side that it points to. "
        + "Structures without a goal have only the nominal curve. Drag a box to zoom in.";

    private static readonly PageSection Slices = new(
        "slices",
        "Slices",
        "Scroll over a slice or drag its slider to go through it. Click to move the cross."
    );

    private static readonly PageSection Causes = new(
        "causes",
        "Why goals fail",
        "The pass rate among courses with about the same systematic error; "
            + "the dotted line is the probability asked for. "
            + "A curve that drops on one side shows the error that breaks the goal. A shift moves the patient."
    );

    public static ReportPage Of(RunResult result, string protocolYaml)
    {
        PageSection?[] sections =
        [
            new("goals", "Goals")
            {
                Tables = [GoalTables.Goals(result), ErrorTables.LeastFavourable(result), GoalTables.Together(result)],
            },
            Listing("warnings", "Warnings", GoalTables.OtherWarnings(result)),
            Listing("notes", "Notes", result.Notes),
            result.Goals.Any(goal => goal.ProbabilityAfterFractions.Count > 0)
                ? new(
                    "course",
                    "The course so far",
                    "The probability at the end of this course, given the fractions delivered until then. The dotted "
                        + "line is the probability asked for."
                )
                : null,
            result.Images.Count > 0
                ? new("anatomy", "Anatomy") { Tables = [ImageTables.Goals(result), ImageTables.Checks(result)] }
                : null,
            Slices,
            new("dvh", "Dose and volume", Bands) { Tables = [StructureTables.Of([("", result)])] },
            new("distributions", "Distributions", $"{Spread} The dashed line is the nominal value."),
            Causes with
            {
                Tables = [ErrorTables.VarianceShares(result.Goals), ErrorTables.Sensitivity(result)],
            },
            result.Goals.Any(goal => goal.ProbabilityError is not null)
                ? new("accuracy", "Accuracy") { Tables = [AccuracyTables.ProbabilityErrors(result)] }
                : null,
            result.Plan is { } plan
                ? new("plan", "Plan", PlanTables.Summary(plan)) { Tables = [PlanTables.Beams(plan)] }
                : null,
            result.Solver is { } solver
                ? new("solver", "Convergence", PlanTables.Outcome(solver))
                {
                    Tables = [PlanTables.Constraints(solver), PlanTables.Functions(result)],
                }
                : null,
            new("settings", "Settings")
            {
                Tables = [SettingsTables.Of(result), SettingsTables.Timings(result)],
                Protocol = protocolYaml,
            },
        ];
        return new(
            PageHead.Title([result]),
            PageHead.Facts([("", result)]),
            new(GoalTables.Verdict(result), result.WorstStatus()),
            [
                .. GoalTables.Findings(result),
                .. AccuracyTables.HighestDose(result),
                .. CountOf(GoalTables.OtherWarnings(result)),
            ],
            [.. sections.OfType<PageSection>()]
        );
    }

    public static ReportPage Of(Comparison comparison)
    {
        (string, RunResult)[] named = [.. comparison.Runs.Select(run => (run.Label, run.Result))];
        string[] warnings =
        [
            .. comparison
                .Runs.SelectMany(run => run.Result.Warnings, (run, warning) => (run.Label, warning))
                .GroupBy(pair => pair.warning, pair => pair.Label)
                .Select(same =>
                    same.Count() == comparison.Runs.Count ? same.Key : $"{string.Join(", ", same)}: {same.Key}"
                ),
        ];
        PageSection?[] sections =
        [
            Listing("caveats", "What else differs", comparison.Caveats),
            new("goals", "Goals")
            {
                Tables = [ComparisonTables.Passes(comparison), ComparisonTables.Values(comparison)],
            },
            comparison.Runs.Any(run => run.Outcomes is not null)
                ? new("outcomes", "Outcomes", Gains) { Tables = [OutcomeTables.Gains(comparison)] }
                : null,
            Listing("warnings", "Warnings", warnings),
            comparison.IsOfOneCase ? Slices : null,
            new("dvh", "Dose and volume", Bands) { Tables = [StructureTables.Of(named)] },
            new("distributions", "Distributions", Spread),
            Causes,
            new("settings", "Settings") { Tables = [SettingsTables.Of(comparison.Runs)] },
        ];
        return new(
            PageHead.Title([.. comparison.Runs.Select(run => run.Result)]),
            PageHead.Facts(named),
            string.Join(" against ", comparison.Runs.Select(run => run.Label)),
            [.. ComparisonTables.Verdicts(comparison), .. OutcomeTables.Selection(comparison), .. CountOf(warnings)],
            [.. sections.OfType<PageSection>()]
        );
    }

    private static PageSection? Listing(string id, string heading, IReadOnlyList<string> items) =>
        items is [] ? null : new(id, heading) { Items = items };

    private static Cell[] CountOf(IReadOnlyList<string> warnings) =>
        warnings is [] ? [] : [$"Read the {Words.Count(warnings.Count, "warning")} below the goals."];
}
