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

/// <summary>A generated case, and the two runs that are compared on it.</summary>
internal sealed record Demo(Func<Workers, PatientCase> Create, (string Name, Protocol Protocol)[] Runs)
{
    /// <summary>The method that clinics use for the case today, against the probabilistic one.</summary>
    public Demo(Func<Workers, PatientCase> create, Protocol protocol, PlanningMethod conventional)
        : this(create, [By(conventional, protocol), By(PlanningMethod.Probabilistic, protocol)]) { }

    /// <summary>Whether the case is the thorax, whose phases are saved beside it.</summary>
    public bool Breathes { get; init; }

    private static (string, Protocol) By(PlanningMethod method, Protocol protocol) =>
        (Spelling.Of(method), protocol with { Optimization = protocol.Optimization with { Method = method } });
}

/// <summary>Plans a generated case in two ways, and compares them.</summary>
public sealed class DemoCommand : CentileCommand
{
    private const string CaseName = "case";
    private const string GuideName = "demo.txt";

    private static readonly Dictionary<string, Demo> Demos = new()
    {
        ["brain"] = new(BrainPhantom.Create, BrainPhantom.Protocol, PlanningMethod.WorstCase),
        ["prostate"] = new(PelvisPhantom.Create, PelvisPhantom.Protocol, PlanningMethod.Margin),
        ["lung"] = new(ThoraxPhantom.Create, ThoraxPhantom.Protocol, PlanningMethod.Margin) { Breathes = true },
        ["head-neck"] = new(NeckPhantom.Create, [("arcs", NeckPhantom.WithArcs), ("protons", NeckPhantom.WithProtons)]),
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
        string[] runs = [.. demo.Runs.Select(run => run.Name)];
        using OutputFolder folder = OutputFolder.Claim(
            path,
            [CaseName, BreathingFiles.FolderName, .. runs, .. TutorialFiles.Names, .. Comparison.FileNames, GuideName],
            force
        );

        job = job.Metered();
        (PatientCase patient, AnatomyChanges? anatomy) = output.ShowReading(job, () =>
        {
            // Planning on the saved case, not the generated one, lets the plan command repeat either run exactly.
            DicomCase.WriteFiles(demo.Create(job.Workers), folder.Stage(CaseName));
            PatientCase saved = DicomCase.Load(folder.Stage(CaseName));
            return (saved, demo.Breathes ? BreathingFiles.Stage(saved, folder, job.Workers) : null);
        });
        job.Meter!.ExpectRuns([.. demo.Runs.Select(run => UsualShareOfTime(run.Protocol))]);
        foreach ((string run, Protocol stated) in demo.Runs)
        {
            Protocol protocol = stated with { Anatomy = anatomy };
            output.Tell($"The {run} plan:");
            using RunFolder runFolder = RunFolder.Claim(folder.Stage(run), force: false);
            Job resuming = CheckpointFolder.Resuming(
                job,
                path,
                run,
                [patient.Fingerprint, ProtocolFile.Format(protocol)],
                output.Tell
            );
            output.ShowRun(
                resuming,
                shown => Planner.Plan(patient, protocol, shown),
                (result, workers) => runFolder.Write(result, protocolFiles: null, workers)
            );
        }

        Protocol first = demo.Runs[0].Protocol;
        TutorialFiles.WriteExport(
            folder.Stage(TutorialFiles.ExportName),
            folder.Stage(CaseName),
            folder.Stage(runs[0])
        );
        TutorialFiles.WriteErrors(folder.Stage(TutorialFiles.ErrorsName), first);
        TutorialFiles.WriteSoFar(folder.Stage(TutorialFiles.SoFarName), first);

        Comparison comparison = Comparison.Read([.. runs.Select(folder.Stage)]);
        comparison.Write(folder);
        File.WriteAllText(folder.Stage(GuideName), Guide(runs[0], runs[1]));
        folder.Commit();
        RunSummary.Print(output, comparison, folder);
    }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        Demo demo = Parsed("name", Name, text => ValueText.Choice(text, Demos));
        Run(demo, OutPath ?? $"demo-{Name}", Replace, output, job);
    }

    /// <summary>A demo plan's time over that of a probabilistic arc on the same case.</summary>
    private static double UsualShareOfTime(Protocol protocol) =>
        protocol.Delivery is PbsSettings ? 0.7
        : protocol.Optimization.Method == PlanningMethod.Margin ? 0.9
        : 1;

    private static string Guide(string firstRun, string secondRun) =>
        $"{RunFileNames.Report} compares the runs in {firstRun}/ and {secondRun}/, "
        + "which each have a report of their own.\n"
        + $"{CaseName}/ holds the generated CT and structures, "
        + $"and {TutorialFiles.ExportName} those with the plan and dose of {firstRun}/.\n"
        + $"{TutorialFiles.ErrorsName} has generated setup errors of past patients, "
        + $"and {TutorialFiles.SoFarName} those of a course under way.\n"
        + "To try other goals or errors, edit a copy of a protocol and run:\n\n"
        + $"  centile plan my-protocol.yaml --case {CaseName} --out my-run\n"
        + $"  centile compare {secondRun} my-run --out my-comparison\n";
}
