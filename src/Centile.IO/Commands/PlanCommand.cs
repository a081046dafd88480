using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Output;
using Centile.IO.Protocols;
using Centile.IO.Results;
using Centile.IO.Runs;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Commands;

/// <summary>Optimises a plan for a protocol, evaluates it, and saves the run.</summary>
public sealed class PlanCommand : CentileCommand
{
    /// <summary>The protocol's file.</summary>
    public required string ProtocolPath { get; init; }

    /// <summary>A folder or zip of DICOM files.</summary>
    public required string CasePath { get; init; }

    /// <summary>The folder for the run.</summary>
    public required string OutPath { get; init; }

    /// <summary>Null takes the protocol's.</summary>
    public PlanningMethod? Method { get; init; }

    /// <summary>A pseudonym, which heads the report and names the run in comparisons; null for none.</summary>
    public string? Label { get; init; }

    /// <summary>Whether a finished run may be replaced.</summary>
    public bool Replace { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        LoadedProtocol loaded = ProtocolFile.Read(ProtocolPath);
        using RunFolder folder = RunFolder.Claim(OutPath, Replace, Label);
        PatientCase patient = output.ShowReading(job, () => DicomCase.Load(CasePath));
        string[] inputs = [patient.Fingerprint, $"{Method}", .. loaded.Files.Select(file => file.Sha256)];
        job = CheckpointFolder.Resuming(job, OutPath, "plan", inputs, output.Tell);
        (_, RunResult saved) = output.ShowRun(
            job,
            shown => Planner.Plan(patient, By(Method, loaded.Protocol), shown),
            (result, workers) => folder.Write(result, loaded, workers)
        );
        RunSummary.Print(output, saved, folder);
    }

    /// <summary>A method replaces the protocol's own.</summary>
    private static Protocol By(PlanningMethod? method, Protocol protocol) =>
        protocol with { Optimization = protocol.Optimization with { Method = method ?? protocol.Optimization.Method } };
}
