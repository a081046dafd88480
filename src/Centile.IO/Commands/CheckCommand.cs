using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Importing;
using Centile.IO.Output;
using Centile.IO.Protocols;
using Centile.IO.Reports;
using Centile.IO.Results;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Commands;

/// <summary>
/// Evaluates a plan on its planning CT and on another that has its own contours, and compares the two.
/// </summary>
public sealed class CheckCommand : CentileCommand
{
    private const string PlanningName = "planning-ct";
    private const string OtherName = "other-ct";

    /// <summary>The protocol's file.</summary>
    public required string ProtocolPath { get; init; }

    /// <summary>A folder or zip with the planning CT and its structures.</summary>
    public required string CasePath { get; init; }

    /// <summary>The same for the other CT.</summary>
    public required string OtherPath { get; init; }

    /// <summary>The folder for both runs and their comparison.</summary>
    public required string OutPath { get; init; }

    /// <summary>Each phase's plan: a path, or a name inside the case. With none, the case's only plan.</summary>
    public IReadOnlyList<string> PlanPaths
    {
        get;
        init => field = ReadOnlyCopy.Of(value, nameof(PlanPaths));
    } = [];

    /// <summary>A rigid DICOM registration that lays the other CT in the beams, or null.</summary>
    public string? AlignmentPath { get; init; }

    /// <summary>The other CT's own calibration file, or null.</summary>
    public string? CalibrationPath { get; init; }

    /// <summary>How to evaluate on the planning CT. The other takes the same courses and the same scale.</summary>
    public EvaluationOptions Options { get; init; } = new();

    /// <summary>A pseudonym, which heads the report and names the run in comparisons; null for none.</summary>
    public string? Label { get; init; }

    /// <summary>Whether a finished check may be replaced.</summary>
    public bool Replace { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        string? label = RunLabel.Checked(Label);
        LoadedProtocol loaded = ProtocolFile.Read(ProtocolPath);
        OtherCtCheck.RequireFit(loaded.Protocol, isOfPlans: !Options.IsAnchored);
        using OutputFolder folder = OutputFolder.Claim(
            OutPath,
            [PlanningName, OtherName, .. Comparison.FileNames],
            Replace
        );
        (ImportChoice choice, OtherCt other) = output.ShowReading(job, () => Read(loaded, job));
        job.Meter?.ExpectRuns([1, 1]);

        PlanResult Run(string name, string heading, Func<Job, PlanResult> evaluate)
        {
            output.Tell(heading);
            using RunFolder run = RunFolder.Claim(folder.Stage(name), force: false, label);
            return output.ShowRun(job, evaluate, (result, workers) => run.Write(result, loaded, workers)).Result;
        }

        PlanResult planned = Run(
            PlanningName,
            "On the planning CT:",
            own => Planner.Evaluate(choice.Case, loaded.Protocol, choice.Phases, Options, own)
        );
        PlanResult found = Run(OtherName, $"On {OtherPath}:", own => Planner.Check(planned, other, own));
        Comparison comparison = Comparison.Read(
            [folder.Stage(PlanningName), folder.Stage(OtherName)],
            isAcrossScans: true
        );
        comparison.Write(folder);
        folder.Commit();
        output.Warn([.. found.Warnings.Except(planned.Warnings).Select(Flags.Show)]);
        RunSummary.Print(output, comparison, folder);
    }

    private (ImportChoice Planned, OtherCt Other) Read(LoadedProtocol loaded, Job job)
    {
        DicomExport export = DicomExport.Open(CasePath);
        ImportChoice choice = ImportChoice.Of(
            export,
            [],
            PlanPaths is [] ? [export.ChoosePlan(null).Path] : PlanPaths,
            loaded.Protocol,
            Options
        );
        PatientCase later = DicomCase.Load(OtherPath);
        OtherCt other = new(later)
        {
            Alignment = AlignmentPath is null ? null : AnatomyFiles.LoadAlignment(AlignmentPath, later),
        };
        other = CalibrationPath is null ? other : other.WithCtCalibration(CalibrationPath);

        // Refuses a CBCT or a missing contour before the long work.
        OtherCtCheck.Doubts(other, choice.Plans.Any(plan => plan.IsProton));
        StructureSet.Resolve(later, loaded.Protocol, job.Workers);
        return (choice, other);
    }
}
