using Centile.IO.Dicom;
using Centile.IO.Importing;
using Centile.IO.Machines;
using Centile.IO.Output;
using Centile.IO.Protocols;
using Centile.IO.Results;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Commands;

/// <summary>
/// Evaluates plans or doses of an export as the phases of one course, and saves the run. Without either, it takes the
/// only one.
/// </summary>
public sealed class EvaluateCommand : SpreadCommand
{
    /// <summary>The usual number of <see cref="Shares"/>.</summary>
    public static int UsualShares => 16;

    /// <summary>The largest number of <see cref="Shares"/>.</summary>
    public static int MostShares => 1000;

    /// <summary>The protocol's file.</summary>
    public required string ProtocolPath { get; init; }

    /// <summary>A folder or zip of DICOM files.</summary>
    public required string CasePath { get; init; }

    /// <summary>The folder for the run.</summary>
    public required string OutPath { get; init; }

    /// <summary>The plan to recompute: a path, or a name inside the case.</summary>
    public string? PlanPath
    {
        get => PlanPaths is [var first, ..] ? first : null;
        init => PlanPaths = value is null ? [] : [value];
    }

    /// <summary>The same for several phases. They follow those of the doses.</summary>
    public IReadOnlyList<string> PlanPaths
    {
        get;
        init => field = ReadOnlyCopy.Of(value, nameof(PlanPaths));
    } = [];

    /// <summary>The dose to move the patient through: a path, or a name inside the case.</summary>
    public string? DosePath
    {
        get => DosePaths is [var first, ..] ? first : null;
        init => DosePaths = value is null ? [] : [value];
    }

    /// <summary>The same for several phases.</summary>
    public IReadOnlyList<string> DosePaths
    {
        get;
        init => field = ReadOnlyCopy.Of(value, nameof(DosePaths));
    } = [];

    /// <summary>How to evaluate it.</summary>
    public EvaluationOptions Options { get; init; } = new();

    /// <summary>A table of the fractions so far, in place of those of the <see cref="Options"/>.</summary>
    public string? DeliveredPath { get; init; }

    /// <summary>What that table's couch columns mean, as for <see cref="ErrorTable.Load"/>.</summary>
    public string? Couch { get; init; }

    /// <summary>A pseudonym, which heads the report and names the run in comparisons; null for none.</summary>
    public string? Label { get; init; }

    /// <summary>Whether a finished run may be replaced.</summary>
    public bool Replace { get; init; }

    /// <summary>How many tasks of a cluster share the Monte Carlo scenario doses.</summary>
    public int? Shares { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        (LoadedProtocol loaded, EvaluationOptions options) = WithDelivered(ProtocolFile.Read(ProtocolPath));
        bool usesMonteCarlo =
            loaded.Protocol.Engine == ProtonEngine.MonteCarlo && (DosePath is null || PlanPath is not null);
        WorkShare? share = OwnShare();
        if (share is not null && (!usesMonteCarlo || options.IsExact))
            throw new InputException(
                "--slurm spreads the scenario doses of a plan under engine: monte-carlo, without --exact. "
                    + "Set that in the protocol, or leave --slurm out."
            );
        if (Cluster?.CountActive() is > 0 and var active)
        {
            output.Print($"Slurm still has {Words.Count(active, "job")} of this evaluation, so nothing was submitted.");
            return;
        }

        RunFolder.RequireOutside(OutPath, [.. PlanPaths, .. DosePaths]);

        // The jobs of an array only add checkpoints, so they do not claim the folder.
        using RunFolder? folder = share?.Index >= 0 ? null : RunFolder.Claim(OutPath, Replace, Label);
        ImportChoice choice = output.ShowReading(
            job,
            () => ImportChoice.Of(DicomExport.Open(CasePath), DosePaths, PlanPaths, loaded.Protocol, options)
        );

        // Evaluation names its checkpoints after the dose itself, which covers the normalisation. Monte Carlo names
        // them after the spots alone.
        string[] inputs =
        [
            choice.Case.Fingerprint,
            .. choice.Doses.SelectMany(dose => dose.Stored.Files).Select(file => file.Sha256),
            .. choice.Plans.Select(plan => plan.Stored.Sha256),
            .. options.Machines.Select(MachineFile.Sha256),
            string.Join(',', options.Fractions),
            .. options.Delivered.Select(fraction => $"{fraction}"),
            $"{options.ApplyTo(loaded.Protocol).Evaluation} {options.IsAnchored}",
            .. loaded.Files.Select(file => file.Sha256),
        ];
        job = CheckpointFolder.Resuming(job, OutPath, "evaluate", inputs, output.Tell, share);
        try
        {
            (_, RunResult? saved) = output.ShowRun(
                job,
                shown => Planner.Evaluate(choice.Case, loaded.Protocol, choice.Phases, options, shown),
                (result, workers) => folder?.Write(result, loaded, workers)
            );
            if (folder is not null)
                RunSummary.Print(output, saved!, folder);
        }
        catch (ShareDoneException done)
        {
            if (Cluster is not null && folder is not null)
                Submit(Cluster, done.MissingShares, folder, output);
        }
    }

    private static void Submit(ICluster cluster, int[] shares, RunFolder folder, ICommandOutput output)
    {
        (string array, string merge) = cluster.Submit([.. shares.Select(index => $"{index}")], OutputFolder.LogsName);
        output.Print(
            $"Submitted {Words.Count(shares.Length, "share")} of the scenario doses as job {array}. "
                + $"Job {merge} will then write {folder.ReportPath}."
        );
    }

    private (LoadedProtocol, EvaluationOptions) WithDelivered(LoadedProtocol loaded)
    {
        if (DeliveredPath is null)
            return Couch is null
                ? (loaded, Options)
                : throw new InputException(
                    "--couch says how to read --delivered. Add that, or leave it out; a protocol's measured table has "
                        + "its own key couch."
                );
        ErrorTable table = ErrorTable.Load(DeliveredPath, Couch);
        EvaluationOptions options = Options.With(table.ToDelivered());

        // Refuses a table that does not fit the protocol, before the case is read.
        options.ApplyTo(loaded.Protocol);
        return (loaded with { Files = [.. loaded.Files, table.AsInput("delivered")] }, options);
    }

    private WorkShare? OwnShare()
    {
        int count = Parsed("jobs", $"{Shares ?? UsualShares}", ValueText.Whole(1, MostShares));
        if (ClusterTask is not null)
            return new(count, Parsed("task", ClusterTask, ValueText.Whole(0, count - 1)));
        if (IsMerge)
            return new(count, Index: null);
        if (Cluster is not null)
            return new(count, WorkShare.Survey);
        return Shares is null ? null : throw new InputException("--jobs is for Slurm. Add --slurm, or leave it out.");
    }
}
