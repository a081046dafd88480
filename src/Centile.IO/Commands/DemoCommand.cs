using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Output;
using Centile.IO.Protocols;
using Centile.IO.Reports;
using Centile.IO.Results;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Phantoms;
using Centile.Planning;

namespace Centile.IO.Commands;

/// <summary>A generated case with its protocol, and the method that clinics use for it today.</summary>
internal sealed record Demo(Func<Workers, PatientCase> Create, Protocol Protocol, PlanningMethod Conventional);

/// <summary>Plans a generated case the conventional way and probabilistically, and compares the two.</summary>
public sealed class DemoCommand : CentileCommand
{
    private const string CaseName = "case";
    private const string GuideName = "demo.txt";

    private static readonly Dictionary<string, Demo> Demos = new()
    {
        ["brain"] = new(BrainPhantom.Create, BrainPhantom.Protocol, PlanningMethod.WorstCase),
        ["prostate"] = new(PelvisPhantom.Create, PelvisPhantom.Protocol, PlanningMethod.Margin),
    };

    /// <summary>The values of <see cref="Name"/>.</summary>
    public static IReadOnlyList<string> Names => [.. Demos.Keys];

    /// <summary>Which case.</summary>
    public required string Name { get; init; }

    /// <summary>The folder for the case, both runs and their comparison; null for <c>demo-NAME</c>.</summary>
    public string? OutPath { get; init; }

    /// <summary>Whether a finished demo may be replaced.</summary>
    public bool Replace { get; init; }

    internal static void Run(Demo demo, string path, bool force, ICommandOutput output, Job job)
    {
        PlanningMethod[] methods = [demo.Conventional, PlanningMethod.Probabilistic];
        string[] runs = [.. methods.Select(Spelling.Of)];
        using OutputFolder folder = OutputFolder.Claim(
            path,
            [CaseName, .. runs, .. Comparison.FileNames, GuideName],
            force
        );

        // Planning on the saved case, not the generated one, lets the plan command repeat either run exactly.
        DicomCase.WriteFiles(demo.Create(job.Workers), folder.Stage(CaseName));
        PatientCase patient = DicomCase.Load(folder.Stage(CaseName));
        foreach ((PlanningMethod method, string run) in methods.Zip(runs))
        {
            output.Tell($"The {run} plan:");
            using RunFolder runFolder = RunFolder.Claim(folder.Stage(run), force: false);
            Job resuming = CheckpointFolder.Resuming(
                job,
                path,
                run,
                [patient.Fingerprint, ProtocolFile.Format(demo.Protocol)],
                output.Tell
            );
            PlanResult result = PlanCommand.Plan(patient, demo.Protocol, method, output, resuming);
            runFolder.Write(result, protocolFiles: null, job.Workers);
        }

        Comparison comparison = Comparison.Read([.. runs.Select(folder.Stage)]);
        comparison.Write(folder);
        File.WriteAllText(folder.Stage(GuideName), Guide(conventionalRun: runs[0], probabilisticRun: runs[1]));
        folder.Commit();
        RunSummary.Print(output, comparison, folder);
    }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        Demo demo = Parsed("name", Name, text => ValueText.Choice(text, Demos));
        Run(demo, OutPath ?? $"demo-{Name}", Replace, output, job);
    }

    private static string Guide(string conventionalRun, string probabilisticRun) =>
        $"{RunFileNames.Report} compares the runs in {conventionalRun}/ and {probabilisticRun}/, "
        + "which each have a report of their own.\n"
        + $"{CaseName}/ holds the generated CT and structures. "
        + "To try other goals or errors, edit a copy of a protocol and run:\n\n"
        + $"  centile plan my-protocol.yaml --case {CaseName} --out my-run\n"
        + $"  centile compare {probabilisticRun} my-run --out my-comparison\n";
}
