using Centile.IO.Cohorts;
using Centile.IO.Output;
using Centile.IO.Results;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Commands;

/// <summary>Makes every run of a manifest that is still missing, and summarises them by patient and method.</summary>
public sealed class CohortCommand : SpreadCommand
{
    /// <summary>A CSV table with the columns case, protocol and method.</summary>
    public required string ManifestPath { get; init; }

    /// <summary>The folder for the runs and their summary.</summary>
    public required string OutPath { get; init; }

    /// <summary>Whether finished runs whose inputs have changed may be replaced.</summary>
    public bool Replace { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        IReadOnlyList<CohortTask> tasks = CohortTask.ReadManifest(ManifestPath);
        if (ClusterTask is { } id)
        {
            CohortTask task =
                tasks.FirstOrDefault(each => each.Id == id)
                ?? throw new InputException($"{ManifestPath} no longer has the run {id}. Submit the cohort again.");
            string? cause = Attempt(task, new CohortFolder(OutPath), output, job);
            output.Tell($"{id}: {cause ?? "finished."}");
            return;
        }

        using OutputFolder folder = OutputFolder.Claim(OutPath, CohortResults.FileNames, force: true);
        var cohort = new CohortFolder(OutPath);
        CohortTask[] missing = IsMerge ? [] : Missing(tasks, cohort);
        string reportPath = folder.PathOf(RunFileNames.Report);
        if (Cluster is not null && missing.Length > 0)
        {
            Submit(Cluster, missing, reportPath, output);
            return;
        }

        CohortResults results = output.WithProgress(progress =>
        {
            RunHere(missing, cohort, progress, job);
            return new CohortResults([.. tasks.Select(cohort.Outcome)]);
        });
        results.Write(folder);
        folder.Commit();
        output.Print(CohortTables.Summary(results));
        output.Print(CohortTables.Differences(results));
        output.Print(CohortPage.Verdict(results));
        output.Warn([.. results.Failures, .. results.Caveats]);
        output.Print($"Report: {reportPath}");
    }

    private static void Submit(ICluster cluster, CohortTask[] missing, string reportPath, ICommandOutput output)
    {
        if (cluster.CountActive() is > 0 and var active)
        {
            output.Print($"Slurm still has {Words.Count(active, "job")} of this cohort, so nothing was submitted.");
            return;
        }

        (string array, string merge) = cluster.Submit([.. missing.Select(task => task.Id)], OutputFolder.LogsName);
        output.Print(
            $"Submitted {Words.Count(missing.Length, "run")} as job {array}. Job {merge} will then write {reportPath}."
        );
    }

    private static void RunHere(CohortTask[] tasks, CohortFolder cohort, IProgress<PlanningProgress> progress, Job job)
    {
        OnlyProgress output = new($"Making {Words.Count(tasks.Length, "run")}", progress);
        job.Meter?.ExpectRuns([.. tasks.Select(UsualShareOfPlanning)]);
        foreach (CohortTask task in tasks)
        {
            if (Attempt(task, cohort, output, job) is not null)
                job.Meter?.EndRun();
        }
    }

    /// <summary>A run's time over that of a plan, until one of its sort has been timed.</summary>
    private static double UsualShareOfPlanning(CohortTask task) =>
        task.Method != RunResult.Imported ? 1
        : task is { Plans: [], Doses: [_, ..] } ? 0.15
        : 0.45;

    /// <summary>Whatever goes wrong with one run is its result; only cancellation stops the others.</summary>
    private static string? Attempt(CohortTask task, CohortFolder cohort, ICommandOutput output, Job job) =>
        cohort.Attempt(
            task,
            () =>
            {
                try
                {
                    CommandOf(task, cohort.RunPath(task)).Run(output, job);
                    return null;
                }
                catch (Exception failure) when (failure is not OperationCanceledException)
                {
                    return CommandText.Describe(failure);
                }
            }
        );

    private static CentileCommand CommandOf(CohortTask task, string runPath) =>
        task.Method == RunResult.Imported
            ? new EvaluateCommand
            {
                ProtocolPath = task.Protocol,
                CasePath = task.Case,
                OutPath = runPath,
                Label = task.Label,
                PlanPaths = task.Plans,
                DosePaths = task.Doses,
                Replace = true,
            }
            : new PlanCommand
            {
                ProtocolPath = task.Protocol,
                CasePath = task.Case,
                OutPath = runPath,
                Label = task.Label,
                Method = ValueText.Choice<PlanningMethod>(task.Method),
                Replace = true,
            };

    private CohortTask[] Missing(IReadOnlyList<CohortTask> tasks, CohortFolder cohort)
    {
        string[] stale = [.. tasks.Where(cohort.IsStale).Select(task => task.Id)];
        if (stale.Length > 0 && !Replace)
            throw new InputException(
                $"{cohort.FullPath}: the inputs of {string.Join(", ", stale)} have changed since they were run. "
                    + "Add --force to make those runs again, or choose another --out."
            );
        return [.. tasks.Where(task => !cohort.IsDone(task))];
    }

    /// <summary>Keeps a run's results and stages to itself, and hands on how far the cohort has come.</summary>
    private sealed class OnlyProgress(string stage, IProgress<PlanningProgress> progress)
        : ICommandOutput,
            IProgress<PlanningProgress>
    {
        public void Print(string line) { }

        public void Print(TextTable table) { }

        public void PrintDocument(string text) { }

        public void Tell(string line) { }

        public void Warn(IEnumerable<string> warnings) { }

        public void Report(PlanningProgress value) =>
            progress.Report(value with { Stage = stage, Fraction = value.OverallFraction });

        public T WithProgress<T>(Func<IProgress<PlanningProgress>, T> work) => work(this);
    }
}
