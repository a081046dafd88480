using Centile.IO.Reports;

namespace Centile.IO.Runs;

/// <summary>Runs on one case, side by side. Differences are taken from the first.</summary>
internal sealed class Comparison
{
    public const string TableName = "comparison.csv";

    private Comparison(IReadOnlyList<StoredRun> runs)
    {
        Runs = runs;
        Goals = ComparedGoal.Across(runs.Select(run => run.Result));
    }

    /// <summary>What <see cref="Write"/> writes. The table, which no run has, marks a comparison as finished.</summary>
    public static IReadOnlyList<string> FileNames { get; } = [RunFolder.ReportName, TableName];

    public IReadOnlyList<StoredRun> Runs { get; }

    public IReadOnlyList<ComparedGoal> Goals { get; }

    /// <summary>What differs between the runs other than their plans.</summary>
    public IReadOnlyList<string> Caveats =>
        [
            .. Differing("uncertainties", result => SettingsTables.Errors(result.Uncertainty)),
            .. Differing("prescriptions", SettingsTables.Prescription),
            .. Differing("dose engines", result => result.Engine),
            .. Goals
                .Where(goal => goal.InRuns.Contains(null))
                .Select(goal =>
                    $"{goal.Structure} {goal.Goal} is a goal only in "
                    + $"{string.Join(", ", Runs.Where((_, run) => goal.InRuns[run] is not null).Select(run => run.Label))}."
                ),
            .. Goals
                .Where(goal =>
                    goal.InRuns.OfType<GoalRecord>().DistinctBy(one => (one.RequestedProbability, one.Priority)).Count()
                    > 1
                )
                .Select(goal => $"{goal.Structure} {goal.Goal} has different probabilities or priorities in the runs."),
            .. Runs.SelectMany(run => run.Result.Dvh)
                .GroupBy(dvh => dvh.Structure)
                .Where(same => same.Max(dvh => dvh.VolumeCc) > 1.01 * same.Min(dvh => dvh.VolumeCc))
                .Select(same =>
                    $"{same.Key} is not the same structure in all runs: "
                    + $"it has "
                    + $"{string.Join(" and ", same.Select(dvh => Words.Value(dvh.VolumeCc, "cc")).Distinct())}."
                ),
        ];

    public static Comparison Read(IReadOnlyList<string> folders)
    {
        if (folders.Count is < 2 or > Limits.ComparedRuns)
            throw new InputException(
                $"A comparison takes from 2 to {Limits.ComparedRuns} runs, not {folders.Count}. "
                    + $"Give that many run folders."
            );

        StoredRun[] runs = [.. folders.Select(StoredRun.Read)];
        foreach ((int index, StoredRun run) in runs.Index())
        {
            if (Array.FindIndex(runs, other => !other.Result.IsOfSameCase(run.Result)) is var other and >= 0)
                throw new InputException(
                    $"{folders[index]} and {folders[other]} are runs of different cases: "
                        + $"their CT or structures differ. Compare runs of one case."
                );
        }

        return new(
            runs.DistinctBy(run => run.Label).Count() == runs.Length
                ? runs
                : [.. runs.Select((run, i) => run with { Label = $"{i + 1}: {folders[i]}" })]
        );
    }

    public void Write(OutputFolder folder)
    {
        File.WriteAllText(folder.Stage(RunFolder.ReportName), ReportPages.Of(this).ToHtml(Runs));
        CsvFile.Write(
            folder.Stage(TableName),
            ["run", "method", .. RunTables.GoalColumns],
            Goals.SelectMany(goal =>
                goal.InRuns.Zip(Runs)
                    .Where(pair => pair.First is not null)
                    .Select(
                        object?[] (pair) =>
                            [pair.Second.Label, pair.Second.Result.Method, .. RunTables.GoalCells(pair.First!)]
                    )
            )
        );
    }

    private string[] Differing(string what, Func<RunResult, string> describe) =>
        Runs.DistinctBy(run => describe(run.Result)).Count() == 1
            ? []
            : [$"The {what} differ. {string.Join(" ", Runs.Select(run => $"{run.Label}: {describe(run.Result)}."))}"];
}
