using System.CommandLine;
using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.IO.Runs;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Cli.Commands;

internal sealed class PlanCommand : Verb
{
    private readonly Argument<string> protocolPath;
    private readonly Option<string> casePath;
    private readonly Option<string> outPath;
    private readonly Option<PlanningMethod?> method;
    private readonly Option<bool> force;

    public PlanCommand()
        : base(
            "plan",
            "Optimise a plan for a protocol, then evaluate it on fresh simulated courses.",
            "plan brain.yaml --case export.zip --out run",
            "plan brain.yaml --case export.zip --out run-worst-case --method worst-case"
        )
    {
        protocolPath = With(Parameters.ProtocolArgument());
        casePath = With(Parameters.Case());
        outPath = With(Parameters.OutFolder());
        method = With(
            Parameters.Choice<PlanningMethod>(
                "--method",
                "How the optimiser accounts for errors. Default: the protocol's, or probabilistic."
            )
        );
        force = With(Parameters.Force());
    }

    /// <summary>A method replaces the protocol's own.</summary>
    public static PlanResult Plan(
        Protocol protocol,
        PlanningMethod? method,
        DicomExport export,
        Terminal terminal,
        Job job
    )
    {
        protocol = protocol with
        {
            Optimization = protocol.Optimization with { Method = method ?? protocol.Optimization.Method },
        };
        PatientCase patient = export.Case;
        return terminal.WithProgress(
            progress => Planner.Plan(patient, protocol, job with { Progress = progress })
        );
    }

    public override void Run(ParseResult arguments, Terminal terminal, Job job)
    {
        LoadedProtocol loaded = ProtocolFile.Read(arguments.GetRequiredValue(protocolPath));
        using RunFolder folder = RunFolder.Claim(arguments.GetRequiredValue(outPath), arguments.GetValue(force));
        DicomExport export = DicomExport.Open(arguments.GetRequiredValue(casePath));
        job = CheckpointFolder.Resuming(
            job,
            arguments.GetRequiredValue(outPath),
            Name,
            [export.Case.Fingerprint, $"{arguments.GetValue(method)}", .. loaded.Files.Select(file => file.Sha256)],
            terminal.Tell
        );
        PlanResult run = Plan(loaded.Protocol, arguments.GetValue(method), export, terminal, job);
        RunSummary.Print(terminal, folder.Write(run, loaded, job.Workers), folder);
    }
}
