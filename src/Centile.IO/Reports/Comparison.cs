using Centile.IO.Output;
using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Reports;

/// <summary>Runs on one case, side by side. Differences are taken from the first.</summary>
internal sealed class Comparison
{
    public const string TableName = "comparison.csv";

    /// <summary>What the report calls the runs.</summary>
    private readonly string[] reportNames;

    /// <summary>What the table calls them, which programs rely on.</summary>
    private readonly string[] folderNames;

    private Comparison(IReadOnlyList<StoredRun> runs, string[] reportNames, string[] folderNames)
    {
        (Runs, this.reportNames, this.folderNames) = (runs, reportNames, folderNames);
        Goals = ComparedGoal.Across(runs.Select(run => run.Result));
    }

    /// <summary>What <see cref="Write"/> writes. The table, which no run has, marks a comparison as finished.</summary>
    public static IReadOnlyList<string> FileNames { get; } = [RunFileNames.Report, OutcomeTables.FileName, TableName];

    public IReadOnlyList<StoredRun> Runs { get; }

    public IReadOnlyList<ComparedGoal> Goals { get; }

    /// <summary>What differs between the runs other than their plans.</summary>
    public IReadOnlyList<string> Caveats =>
        [
            .. Differing("uncertainties", result => ErrorTables.Describe(result.Uncertainty)),
            .. Differing("prescriptions", SettingsTables.Prescription),
            .. Differing("dose engines", result => result.Engine),
            .. GoalsNotInAllRuns(),
            .. GoalsAskedDifferently(),
            .. StructuresThatDiffer(),
            .. OutcomeTables.Caveats(this),
        ];

    /// <summary>Whether the runs have one CT, on which their doses can be shown side by side.</summary>
    public bool IsOfOneCase => Runs.All(run => run.Result.IsOfSameCase(Runs[0].Result));

    /// <summary>Names the runs by their labels, or where none has one by their folders.</summary>
    /// <param name="folders">Of finished runs.</param>
    /// <param name="isAcrossScans">For the two runs of a check, whose folders have names of our own.</param>
    public static Comparison Read(IReadOnlyList<string> folders, bool isAcrossScans = false)
    {
        if (folders.Count is < 2 or > Limits.ComparedRuns)
            throw new InputException(
                $"A comparison takes from 2 to {Limits.ComparedRuns} runs, not {folders.Count}. "
                    + "Give that many run folders."
            );

        StoredRun[] runs = [.. folders.Select(StoredRun.Read)];
        foreach ((int index, StoredRun run) in runs.Index())
        {
            int other = Array.FindIndex(runs, each => !each.Result.IsOfSameCase(run.Result));
            if (other >= 0 && !isAcrossScans)
                throw new InputException(
                    $"{folders[index]} and {folders[other]} are runs of different cases: "
                        + "their CT or structures differ. Compare runs of one case."
                );
        }

        for (int i = 1; i < runs.Length; i++)
            runs[i] = runs[i] with
            {
                Outcomes = OutcomeGains.Between(runs[0].Result, folders[0], runs[i].Result, folders[i]),
            };
        string[] folderNames =
            runs.DistinctBy(run => run.Label).Count() == runs.Length
                ? [.. runs.Select(run => run.Label)]
                : [.. folders.Select((folder, i) => $"{i + 1}: {folder}")];
        string[] reportNames = isAcrossScans ? folderNames : RunNames.Of([.. runs.Select(run => run.Result)]);
        bool hasLabels = runs.Any(run => run.Result.Label is not null);
        return new Comparison(runs, reportNames, folderNames).Named(hasLabels ? reportNames : folderNames);
    }

    public void Write(OutputFolder folder)
    {
        Comparison reported = new Comparison([.. Runs.Select(WithoutPaths)], reportNames, folderNames).Named(
            reportNames
        );
        File.WriteAllText(folder.Stage(RunFileNames.Report), ReportPages.Of(reported).ToHtml(reported.Runs));
        if (Runs.Any(run => run.Outcomes is not null))
            OutcomeTables.Write(Named(folderNames), folder.Stage(OutcomeTables.FileName));
        CsvFile.Write(
            folder.Stage(TableName),
            ["run", "method", .. RunTables.GoalColumns, "worstCase", "label"],
            Goals.SelectMany(Rows)
        );
    }

    /// <summary>The runs of version 0.1, which have no treatment, still quote the paths of their inputs.</summary>
    private static StoredRun WithoutPaths(StoredRun run) =>
        run.Result.Treatment is not null
            ? run
            : run with
            {
                Result = run.Result with
                {
                    Warnings = [.. run.Result.Warnings.Select(warning => PathMask.Apply(warning))],
                    Notes = [.. run.Result.Notes.Select(note => PathMask.Apply(note))],
                },
            };

    private Comparison Named(string[] names) =>
        new([.. Runs.Zip(names, (run, name) => run with { Label = name })], reportNames, folderNames);

    private IEnumerable<object?[]> Rows(ComparedGoal goal)
    {
        foreach ((GoalRecord? record, StoredRun run, string name) in goal.InRuns.Zip(Runs, folderNames))
        {
            if (record is not null)
                yield return
                [
                    name,
                    run.Result.Method,
                    .. RunTables.GoalCells(record),
                    record.WorstCase?.Value,
                    run.Result.Label,
                ];
        }
    }

    private string[] Differing(string what, Func<RunResult, string> describe)
    {
        if (Runs.DistinctBy(run => describe(run.Result)).Count() == 1)
            return [];
        IEnumerable<string> each = Runs.Select(run => $"{run.Label}: {describe(run.Result)}.");
        return [$"The {what} differ. {string.Join(' ', each)}"];
    }

    private IEnumerable<string> GoalsNotInAllRuns()
    {
        foreach (ComparedGoal goal in Goals.Where(goal => goal.InRuns.Contains(null)))
        {
            IEnumerable<string> labels = Runs.Where((_, index) => goal.InRuns[index] is not null)
                .Select(run => run.Label);
            yield return $"{goal.Structure} {goal.Goal} is a goal only in {string.Join(", ", labels)}.";
        }
    }

    private IEnumerable<string> GoalsAskedDifferently()
    {
        static int Requests(ComparedGoal goal) =>
            goal.InRuns.OfType<GoalRecord>().DistinctBy(one => (one.RequestedProbability, one.Priority)).Count();

        return Goals
            .Where(goal => Requests(goal) > 1)
            .Select(goal => $"{goal.Structure} {goal.Goal} has different probabilities or priorities in the runs.");
    }

    private IEnumerable<string> StructuresThatDiffer()
    {
        const double LargestVolumeRatio = 1.01;
        IEnumerable<DvhRecord> curves = Runs.SelectMany(run => run.Result.Dvh);
        foreach (IGrouping<string, double> volumesCc in curves.GroupBy(dvh => dvh.Structure, dvh => dvh.VolumeCc))
        {
            if (volumesCc.Max() <= LargestVolumeRatio * volumesCc.Min())
                continue;
            string volumes = string.Join(" and ", volumesCc.Select(cc => Words.Value(cc, "cc")).Distinct());
            yield return $"{volumesCc.Key} is not the same structure in all runs: it has {volumes}.";
        }
    }
}
