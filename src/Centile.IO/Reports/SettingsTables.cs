using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Reports;

/// <summary>How a run was made.</summary>
internal static class SettingsTables
{
    public static string Prescription(RunResult result) =>
        string.Join(", ", result.Prescriptions.Select(level => $"{ValueText.FormatGy(level.DoseGy)} to {level.Target}"))
        + $" in {Words.Count(result.Prescriptions[0].Fractions, "fraction")}"
        + (result.Phases.Count > 0 ? $" ({string.Join(" + ", result.Phases.Select(phase => phase.Fractions))})" : "");

    public static string Interpolation(RunResult result) =>
        result switch
        {
            { Exact: true } => "None: every fraction was computed at its own error",
            { InterpolationError: { } error } =>
                $"{error.RmsGy:0.00} Gy ({100 * error.ShareOfPrescription:0.00} % of the prescription) for "
                    + $"{error.Goal}, the worst goal, over {error.Courses} exact courses",
            _ => "",
        };

    public static TextTable Of(RunResult result) => Of([("Value", result)]);

    public static TextTable Of(IEnumerable<StoredRun> runs) => Of([.. runs.Select(run => (run.Label, run.Result))]);

    public static TextTable Timings(RunResult result) =>
        new(
            "Time taken",
            ["Stage", Column.Number("Time")],
            [
                .. result
                    .Timings.Stages.Append(new("Total", result.Timings.TotalSeconds))
                    .Select(Cell[] (stage) => [stage.Stage, Words.Duration(stage.Seconds)]),
            ]
        );

    private static (string Name, Func<RunResult, string> Value) HashLine(string role)
    {
        const int ShownDigits = 16;
        string Start(RunResult result) =>
            result.HashOf(role) is { } hash ? $"{hash[..Math.Min(ShownDigits, hash.Length)]}…" : "";
        return ($"SHA-256, {role}", Start);
    }

    private static TextTable Of((string Label, RunResult Result)[] runs)
    {
        (string Name, Func<RunResult, string> Value)[] lines =
        [
            ("Method", result => result.Method),
            ("Prescription", Prescription),
            ("Errors", result => ErrorTables.Describe(result.Uncertainty)),
            ("Dose engine", result => result.Engine),
            ("Machine", result => result.Plan?.Machine ?? ""),
            ("MU a fraction", result => $"{result.Plan?.Beams.Sum(beam => beam.Meterset):0.0}"),
            ("Optimisation seed", result => $"{result.Seeds.Optimization}"),
            ("Evaluation seed", result => $"{result.Seeds.Evaluation}"),
            ("Courses evaluated", result => $"{result.Courses}"),
            ("Scenario doses", result => result.Exact ? "" : $"{result.ScenarioDoses}"),
            ("Interpolation error", Interpolation),
            ("Centile", result => result.CentileVersion),
            .. runs.SelectMany(run => run.Result.Inputs).Select(input => input.Role).Distinct().Select(HashLine),
        ];
        return new(
            "Engines, seeds and inputs",
            ["Setting", .. runs.Select(run => new Column(run.Label))],
            [
                .. lines
                    .Select(Cell[] (line) => [line.Name, .. runs.Select(run => new Cell(line.Value(run.Result)))])
                    .Where(row => row.Skip(1).Any(cell => cell.Text.Length > 0)),
            ]
        );
    }
}
