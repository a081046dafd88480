using System.Globalization;
using Centile.Evaluation;
using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Cohorts;

/// <summary>A cohort's goals, over the patients and for each.</summary>
internal static class CohortTables
{
    public static TextTable Summary(CohortResults cohort)
    {
        List<Cell[]> rows = [];
        foreach (ComparedGoal goal in cohort.Goals)
        {
            foreach (string arm in cohort.Arms)
            {
                GoalRecord[] found =
                [
                    .. cohort.Patients.Select(patient => cohort.Find(goal, patient, arm)).OfType<GoalRecord>(),
                ];
                if (found.Length > 0)
                    rows.Add([goal.Structure, goal.Goal, arm, .. MeanCells(found)]);
            }
        }

        string[] numbers = ["Patients", "Met", "Passes", "Percentile"];
        return new("Means over the patients", ["Structure", "Goal", "Arm", .. numbers.Select(Column.Number)], rows);
    }

    public static TextTable Differences(CohortResults cohort)
    {
        List<Cell[]> rows = [];
        foreach (ComparedGoal goal in cohort.Goals)
        {
            foreach (string arm in cohort.Arms.Skip(1))
            {
                if (DifferenceCells(cohort, goal, arm) is { } cells)
                    rows.Add([goal.Structure, goal.Goal, arm, .. cells]);
            }
        }

        return new(
            $"Paired differences from {cohort.Arms[0]}",
            ["Structure", "Goal", "Arm", Column.Number("Pairs"), Column.Number("Passes"), Column.Number("Percentile")],
            rows
        )
        {
            Note = "The mean over the patients who have both runs, with the half width of its 95 % t interval.",
        };
    }

    public static TextTable ByPatient(CohortResults cohort, ComparedGoal goal)
    {
        IReadOnlyList<string> judgedArms = goal.InRuns.Any(one => one?.Limit is not null) ? cohort.Arms : [];
        bool HasGoal(string patient) => cohort.Arms.Any(arm => cohort.Find(goal, patient, arm) is not null);
        Cell[] Row(string patient) =>
            [
                patient,
                .. judgedArms.Select(arm => PassCell(cohort.Find(goal, patient, arm))),
                .. cohort.Arms.Select(arm => PercentileCell(cohort, goal, patient, arm)),
            ];

        return new(
            $"{goal.Structure}: {goal.Goal}",
            [
                "Patient",
                .. judgedArms.Select(arm => Column.Number($"Passes, {arm}")),
                .. cohort.Arms.Select(arm => Column.Number($"Percentile, {arm}")),
            ],
            [.. cohort.Patients.Where(HasGoal).Select(Row)]
        );
    }

    private static Cell[] MeanCells(GoalRecord[] found)
    {
        double? passes = found.Average(one => one.JudgedProbability());
        return
        [
            $"{found.Length}",
            found.All(one => one.Limit is null) ? "" : $"{found.Count(one => one.Status == GoalStatus.Met)}",
            passes is null ? "" : Words.Percent(passes.Value),
            Words.Value(found.Average(one => one.PercentileValue), found[0].Unit),
        ];
    }

    /// <summary>Null without a pair.</summary>
    private static Cell[]? DifferenceCells(CohortResults cohort, ComparedGoal goal, string arm)
    {
        var passes = PairedDifference.Of(
            cohort.Patients.Select(patient =>
                cohort.Find(goal, patient, arm)?.JudgedProbability() is null
                    ? null
                    : 100 * cohort.PassChange(goal, patient, arm)
            )
        );
        var values = PairedDifference.Of(
            cohort.Patients.Select(patient => cohort.PercentileChange(goal, patient, arm))
        );
        return (passes ?? values) is { } either
            ? [$"{either.Pairs}", Text(passes, "0.0", "points"), Text(values, "0.00", goal.First.Unit)]
            : null;
    }

    private static Cell PassCell(GoalRecord? goal) =>
        goal?.Limit is null ? ""
        : goal.JudgedProbability() is { } share ? new Cell(Words.Percent(share), goal.Status)
        : new Cell($"nominal {Words.Value(goal.Nominal, goal.Unit)}", goal.Status);

    private static Cell PercentileCell(CohortResults cohort, ComparedGoal goal, string patient, string arm) =>
        cohort.Find(goal, patient, arm) is { } one
            ? Words.Value(one.PercentileValue, one.Unit) + Words.Change(cohort.PercentileChange(goal, patient, arm))
            : "";

    private static string Text(PairedDifference? difference, string digits, string unit)
    {
        if (difference is null)
            return "";
        string mean = difference.Mean.ToString($"+{digits};-{digits};{digits}", CultureInfo.InvariantCulture);
        string? halfWidth = difference.HalfWidth?.ToString(digits, CultureInfo.InvariantCulture);
        return halfWidth is null ? $"{mean} {unit}" : $"{mean} ± {halfWidth} {unit}";
    }
}
