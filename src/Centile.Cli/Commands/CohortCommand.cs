using System.CommandLine;
using Centile.IO.Cohorts;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.Cli.Commands;

internal sealed class CohortCommand : Verb
{
    private readonly Argument<string> manifestPath;
    private readonly Option<string> outPath;
    private readonly Option<bool> force;
    private readonly SlurmOptions slurm;

    public CohortCommand()
        : base(
            "cohort",
            "Make every run of a CSV manifest that is still missing, and summarise them by patient and method.",
            "cohort study.csv --out study",
            "cohort study.csv --out study --slurm --partition batch --time 2:00:00 --memory 8G --threads 4"
        )
    {
        manifestPath = With(
            new Argument<string>("MANIFEST") { Description = "A table with the columns case, protocol and method." }
        );
        outPath = With(Parameters.OutFolder());
        force = With(Parameters.Flag("--force", "Replace finished runs whose inputs have changed."));
        slurm = new(this, "the runs");
    }

    public override void Run(ParseResult arguments, Terminal terminal, Job job)
    {
        string manifest = arguments.GetRequiredValue(manifestPath);
        string path = arguments.GetRequiredValue(outPath);
        IReadOnlyList<CohortTask> tasks = CohortTask.ReadManifest(manifest);
        if (arguments.GetValue(slurm.OneTask) is { } id)
        {
            CohortTask task = tasks.FirstOrDefault(each => each.Id == id)
                ?? throw new InputException($"{manifest} no longer has the run {id}. Submit the cohort again.");
            string? cause = Attempt(task, new CohortFolder(path), terminal, job);
            terminal.Tell($"{id}: {cause ?? "finished."}");
            return;
        }

        using OutputFolder output = OutputFolder.Claim(path, CohortResults.FileNames, force: true);
        var cohort = new CohortFolder(path);
        CohortTask[] missing = arguments.GetValue(slurm.Merge) ? [] : Missing(tasks, cohort, arguments.GetValue(force));
        if (slurm.Read(arguments, job) is { } options && missing.Length > 0)
        {
            string[] command = [Name, Path.GetFullPath(manifest), "--out", cohort.FullPath];
            Submit(new Slurm(cohort.FullPath, options), command, missing, output, terminal);
            return;
        }

        terminal.WithProgress(progress => RunHere(missing, cohort, progress, job));
        var results = new CohortResults([.. tasks.Select(cohort.Outcome)]);
        results.Write(output, Path.GetFileNameWithoutExtension(manifest));
        output.Commit();
        terminal.Print(CohortTables.Summary(results));
        terminal.Print(CohortTables.Differences(results));
        terminal.Print(CohortPage.Verdict(results));
        terminal.Warn([.. results.Failures, .. results.Caveats]);
        terminal.Print($"Report: {output.PathOf(RunFolder.ReportName)}");
    }

    private static CohortTask[] Missing(IReadOnlyList<CohortTask> tasks, CohortFolder cohort, bool force)
    {
        string[] stale = [.. tasks.Where(cohort.IsStale).Select(task => task.Id)];
        if (stale.Length > 0 && !force)
            throw new InputException(
                $"{cohort.FullPath}: the inputs of {string.Join(", ", stale)} have changed since they were run. "
                    + "Add --force to make those runs again, or choose another --out."
            );
        return [.. tasks.Where(task => !cohort.IsDone(task))];
    }

    private static void Submit(
        Slurm slurm,
        string[] command,
        CohortTask[] missing,
        OutputFolder output,
        Terminal terminal
    )
    {
        if (slurm.CountActive() is > 0 and var active)
        {
            terminal.Print($"Slurm still has {Words.Count(active, "job")} of this cohort, so nothing was submitted.");
            return;
        }

        (string array, string mergeJob) = slurm.Submit(command, [.. missing.Select(task => task.Id)]);
        terminal.Print(
            $"Submitted {Words.Count(missing.Length, "run")} as job {array}. "
                + $"Job {mergeJob} will then write {output.PathOf(RunFolder.ReportName)}."
        );
    }

    private static void RunHere(
        CohortTask[] tasks,
        CohortFolder cohort,
        IProgress<PlanningProgress> progress,
        Job job
    )
    {
        var silent = new Terminal(TextWriter.Null, TextWriter.Null);
        foreach ((int index, CohortTask task) in tasks.Index())
        {
            progress.Report(new($"Making {Words.Count(tasks.Length, "run")}", (double)index / tasks.Length));
            Attempt(task, cohort, silent, job);
        }
    }

    /// <summary>Whatever goes wrong with one run is its result; only cancellation stops the others.</summary>
    private static string? Attempt(CohortTask task, CohortFolder cohort, Terminal terminal, Job job) =>
        cohort.Attempt(task, () =>
        {
            try
            {
                CommandLine.Dispatch(
                    [.. task.Arguments(cohort.RunPath(task)), Parameters.ThreadsName, $"{job.Threads}"],
                    terminal,
                    job.Cancellation
                );
                return null;
            }
            catch (Exception failure) when (failure is not OperationCanceledException)
            {
                return CommandLine.Describe(failure).Message;
            }
        });
}
