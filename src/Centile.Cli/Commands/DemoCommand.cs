using System.CommandLine;
using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Phantoms;
using Centile.Planning;

namespace Centile.Cli.Commands;

/// <summary>A generated case with its protocol, and the method that clinics use for it today.</summary>
internal sealed record Demo(Func<Workers, PatientCase> Create, Protocol Protocol, PlanningMethod Conventional);

internal sealed class DemoCommand : Verb
{
    private const string CaseName = "case";
    private const string GuideName = "demo.txt";

    private static readonly Dictionary<string, Demo> Demos = new()
    {
        ["brain"] = new(BrainPhantom.Create, BrainPhantom.Protocol, PlanningMethod.WorstCase),
        ["prostate"] = new(PelvisPhantom.Create, PelvisPhantom.Protocol, PlanningMethod.Margin),
    };

    private readonly Argument<string> name;
    private readonly Option<string?> outPath;
    private readonly Option<bool> force;

    public DemoCommand()
        : base(
            "demo",
            "Plan a generated case the conventional way and probabilistically, and compare the two.",
            "demo brain",
            "demo brain --out first-try"
        )
    {
        name = With(
            new Argument<string>("NAME")
            {
                Description = "brain is planned with protons, and prostate with VMAT.",
            }.AcceptOnlyFromAmong([.. Demos.Keys])
        );
        outPath = With(
            Parameters.Optional(
                "--out",
                "DIR",
                "The folder for the case, both runs and their comparison. Default: demo-NAME."
            )
        );
        force = With(Parameters.Force());
    }

    public static void Run(Demo demo, string path, bool force, Terminal terminal, Job job)
    {
        PlanningMethod[] methods = [demo.Conventional, PlanningMethod.Probabilistic];
        string[] runs = [.. methods.Select(Spelling.Of)];
        using OutputFolder folder = OutputFolder.Claim(
            path,
            [CaseName, .. runs, .. Comparison.FileNames, GuideName],
            force
        );

        // Planning on the saved case, not the generated one, lets the plan command repeat either run exactly.
        DicomExport export = Save(demo.Create(job.Workers), folder.Stage(CaseName));
        foreach ((PlanningMethod method, string run) in methods.Zip(runs))
        {
            terminal.Tell($"The {run} plan:");
            using RunFolder runFolder = RunFolder.Claim(folder.Stage(run), force: false);
            Job resuming = CheckpointFolder.Resuming(
                job,
                path,
                run,
                [export.Case.Fingerprint, ProtocolFile.Format(demo.Protocol)],
                terminal.Tell
            );
            runFolder.Write(PlanCommand.Plan(demo.Protocol, method, export, terminal, resuming), null, job.Workers);
        }

        Comparison comparison = Comparison.Read([.. runs.Select(folder.Stage)]);
        comparison.Write(folder);
        File.WriteAllText(folder.Stage(GuideName), Guide(conventionalRun: runs[0], probabilisticRun: runs[1]));
        folder.Commit();
        RunSummary.Print(terminal, comparison, folder);
    }

    public override void Run(ParseResult arguments, Terminal terminal, Job job)
    {
        string chosen = arguments.GetRequiredValue(name);
        Run(
            Demos[chosen],
            arguments.GetValue(outPath) ?? $"demo-{chosen}",
            arguments.GetValue(force),
            terminal,
            job
        );
    }

    private static string Guide(string conventionalRun, string probabilisticRun) =>
        $"{RunFolder.ReportName} compares the runs in {conventionalRun}/ and {probabilisticRun}/, "
        + "which each have a report of their own.\n"
        + $"{CaseName}/ holds the generated CT and structures. "
        + "To try other goals or errors, edit a copy of a protocol and run:\n\n"
        + $"  centile plan my-protocol.yaml --case {CaseName} --out my-run\n"
        + $"  centile compare {probabilisticRun} my-run --out my-comparison\n";

    private static DicomExport Save(PatientCase patient, string folder)
    {
        Directory.CreateDirectory(folder);
        foreach (DicomFile file in DicomOutput.ForCase(patient, DicomContext.ForGenerated(patient)))
            File.WriteAllBytes(Path.Join(folder, file.Name), file.Content);
        return DicomExport.Open(folder);
    }
}
