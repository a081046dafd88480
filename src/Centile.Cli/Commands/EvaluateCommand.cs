using System.CommandLine;
using Centile.IO.Dicom;
using Centile.IO.Importing;
using Centile.IO.Machines;
using Centile.IO.Protocols;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Cli.Commands;

internal sealed class EvaluateCommand : Verb
{
    private const int UsualJobs = 16;
    private const int MostJobs = 1000;

    private readonly Argument<string> protocolPath;
    private readonly Option<string> casePath;
    private readonly Option<string> outPath;
    private readonly ImportOptions import = new();
    private readonly Option<bool> force;
    private readonly SlurmOptions slurm;
    private readonly Option<int?> jobs;

    public EvaluateCommand()
        : base(
            "evaluate",
            "Find the probability that each goal holds for a plan that exists.",
            "evaluate goals.yaml --case export.zip --out run",
            "evaluate goals.yaml --case export.zip --dose RD1.dcm --out run",
            "evaluate goals.yaml --case export.zip --machine generic-proton --normalize prescription --out run"
        )
    {
        protocolPath = With(Parameters.ProtocolArgument());
        casePath = With(Parameters.Case());
        outPath = With(Parameters.OutFolder());
        foreach (Option option in import.All)
            Add(option);
        force = With(Parameters.Force());
        slurm = new(this, "the Monte Carlo scenario doses");
        jobs = With(
            Parameters.Whole("--jobs", $"The size of that array. Default: {UsualJobs}.", least: 1, most: MostJobs)
        );
    }

    public override void Run(ParseResult arguments, Terminal terminal, Job job)
    {
        LoadedProtocol loaded = ProtocolFile.Read(arguments.GetRequiredValue(protocolPath));
        EvaluationOptions request = import.Read(arguments);
        ImportChoice choice = import.Choice(arguments);
        Protocol protocol = request.ApplyTo(loaded.Protocol);
        string path = arguments.GetRequiredValue(outPath);
        string fullPath = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        Slurm? cluster = slurm.Read(arguments, job) is { } options ? new(fullPath, options) : null;
        bool usesMonteCarlo = protocol.Engine == ProtonEngine.MonteCarlo && choice.DosePath is null;
        WorkShare? share = ShareOf(arguments, isSubmitting: cluster is not null);
        if (share is not null && (!usesMonteCarlo || request.IsExact))
            throw new InputException(
                "--slurm spreads the scenario doses of a plan under engine: monte-carlo, without --exact. "
                    + "Set that in the protocol, or leave --slurm out."
            );
        if (cluster?.CountActive() is > 0 and var active)
        {
            terminal.Print(
                $"Slurm still has {Words.Count(active, "job")} of this evaluation, so nothing was submitted."
            );
            return;
        }

        RunFolder.RequireOutside(path, choice.PlanPath, choice.DosePath);

        // The jobs of an array only add checkpoints, so they do not claim the folder.
        using RunFolder? folder = share?.Index >= 0 ? null : RunFolder.Claim(path, arguments.GetValue(force));
        DicomExport export = DicomExport.Open(arguments.GetRequiredValue(casePath));

        // Evaluation names its checkpoints after the dose itself, which covers the case, the plan, the machine and the
        // normalisation. Monte Carlo names them after the spots alone, and only it needs a CT that can be read.
        string[] inputs =
        [
            usesMonteCarlo ? export.Case.Fingerprint : "",
            usesMonteCarlo && request.Machine is { } machine ? MachineFile.Sha256(machine) : "",
            $"{protocol.Evaluation} {request.IsAnchored}",
            .. loaded.Files.Select(file => file.Sha256),
        ];
        job = CheckpointFolder.Resuming(job, path, Name, inputs, terminal.Tell, share);
        try
        {
            PlanResult run = terminal.WithProgress(progress =>
                choice.Evaluate(export, protocol, request, job with { Progress = progress })
            );
            if (folder is not null)
                RunSummary.Print(terminal, folder.Write(run, loaded, job.Workers), folder);
        }
        catch (ShareDoneException done)
        {
            if (cluster is not null && folder is not null)
                Submit(cluster, JobCommand(arguments), done.MissingShares, folder, terminal);
        }
    }

    private static void Submit(Slurm cluster, string[] command, int[] shares, RunFolder folder, Terminal terminal)
    {
        (string array, string merge) = cluster.Submit(command, [.. shares.Select(index => $"{index}")]);
        terminal.Print(
            $"Submitted {Words.Count(shares.Length, "share")} of the scenario doses as job {array}. "
                + $"Job {merge} will then write {folder.ReportPath}."
        );
    }

    private WorkShare? ShareOf(ParseResult arguments, bool isSubmitting)
    {
        int count = arguments.GetValue(jobs) ?? UsualJobs;
        if (int.TryParse(arguments.GetValue(slurm.OneTask), out int index))
            return new(count, index);
        if (arguments.GetValue(slurm.Merge))
            return new(count, Index: null);
        if (isSubmitting)
            return new(count, Index: -1);
        if (arguments.GetValue(jobs) is not null)
            throw new InputException("--jobs is for Slurm. Add --slurm, or leave it out.");
        return null;
    }

    /// <summary>
    /// This command without Slurm's flags, and with paths that hold in the folder where the jobs start.
    /// </summary>
    private string[] JobCommand(ParseResult arguments)
    {
        Option[] passedOn = [casePath, outPath, .. import.All, force, jobs];
        Option[] paths = [casePath, outPath, .. import.Files];
        List<string> words = [Name, Path.GetFullPath(arguments.GetRequiredValue(protocolPath))];
        foreach (Option option in passedOn)
        {
            if (arguments.GetResult(option) is not { Implicit: false } given)
                continue;

            words.Add(option.Name);
            foreach (string value in given.Tokens.Select(token => token.Value))
                words.Add(paths.Contains(option) && Path.Exists(value) ? Path.GetFullPath(value) : value);
        }

        return [.. words];
    }
}
