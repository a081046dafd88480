using System.Diagnostics;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Output;
using Centile.IO.Protocols;
using Centile.IO.Reports;
using Centile.IO.Results;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Runs;

/// <summary>
/// The folder of one plan or evaluation. Claim it before the long work; the run's total time counts from then.
/// </summary>
internal sealed class RunFolder : IDisposable
{
    private static readonly string[] Names =
    [
        "goals.csv",
        "dvh.csv",
        CourseTable.FileName,
        "course-so-far.csv",
        "protocol.yaml",
        UncertaintySection.MeasuredName,
        "dicom/plan.dcm",
        "dicom/dose.dcm",
        "dicom/structures.dcm",
        "maps/p10.dcm",
        "maps/p90.dcm",
        RunFileNames.Images,
        RunFileNames.Report,
        RunFileNames.Result,
    ];

    private readonly string? label;
    private readonly OutputFolder folder;
    private readonly Func<string, string> worded;
    private readonly double earlierSeconds;
    private readonly Stopwatch clock = Stopwatch.StartNew();

    private RunFolder(string? label, OutputFolder folder, Func<string, string> worded, double earlierSeconds) =>
        (this.label, this.folder, this.worded, this.earlierSeconds) = (label, folder, worded, earlierSeconds);

    public string ReportPath => folder.PathOf(RunFileNames.Report);

    /// <summary>What <see cref="Write"/> has saved, which names no path.</summary>
    public RunResult? Saved { get; private set; }

    /// <summary>For a command, whose messages name its flags.</summary>
    public static RunFolder Claim(string path, bool force, string? label = null) =>
        new(RunLabel.Checked(label), OutputFolder.Claim(path, Names, force), Flags.Show, earlierSeconds: 0);

    /// <summary>For a result that a program has computed already.</summary>
    public static RunFolder ClaimFor(PlanResult result, string path, bool force, string? label) =>
        new(
            RunLabel.Checked(label),
            OutputFolder.Claim(path, Names, force),
            message => message,
            result.Timings.Sum(stage => stage.Seconds)
        );

    /// <summary>Refuses an input that a new run at <paramref name="path"/> would delete with the old results.</summary>
    public static void RequireOutside(string path, params string?[] inputs)
    {
        bool IsReplaced(string input) => Names.Any(name => Path.GetRelativePath(input, Path.Join(path, name)) == ".");

        if (inputs.OfType<string>().Where(File.Exists).FirstOrDefault(IsReplaced) is { } lost)
            throw new InputException(
                $"{lost}: this input belongs to the run in {path}, which would be replaced. Choose another --out."
            );
    }

    /// <returns>The result for whoever made the run, whose messages name the files that they are about.</returns>
    public RunResult Write(PlanResult run, LoadedProtocol? protocolFiles, Workers workers)
    {
        (StructureRecord[] structures, RunImages images) = Drawn(run, workers);
        RunResult told = RunResult.Of(run, protocolFiles, earlierSeconds + clock.Elapsed.TotalSeconds);
        told = told with
        {
            Label = label,
            Structures = structures,
            Warnings = [.. told.Warnings.Select(worded)],
            Notes = [.. told.Notes.Select(worded)],
        };
        RunResult result = new InputPaths(run, protocolFiles).HideIn(told, run.Protocol.Anatomy);
        RunTables.WriteGoals(folder.Stage("goals.csv"), result);
        RunTables.WriteDvh(folder.Stage("dvh.csv"), result);
        RunTables.WriteCourses(folder.Stage(CourseTable.FileName), result, run.Evaluation);
        if (run.Protocol.Delivered is [_, ..] delivered)
            RunTables.WriteCourseSoFar(folder.Stage("course-so-far.csv"), result, delivered);
        if (run.Protocol.Uncertainty.Measured is { } measured)
            ErrorTable.Write(folder.Stage(UncertaintySection.MeasuredName), measured);
        WriteDicom(run);
        File.WriteAllText(folder.Stage("protocol.yaml"), OwnCode.ProtocolText(run, run.Protocol));
        File.WriteAllText(folder.Stage(RunFileNames.Images), JsonText.Format(images));
        string protocol = OwnCode.ProtocolText(run, InputPaths.HideIn(run.Protocol));
        string report = ReportPages.Of(result, protocol).ToHtml([new StoredRun(Label: "", result, images)]);
        File.WriteAllText(folder.Stage(RunFileNames.Report), report);
        File.WriteAllText(folder.Stage(RunFileNames.Result), JsonText.Format(result));
        folder.Commit();
        Saved = result;
        return told;
    }

    public void Dispose() => folder.Dispose();

    /// <summary>One structure after another, since the rasters of a whole case would be large.</summary>
    private static (StructureRecord[] Structures, RunImages Images) Drawn(PlanResult run, Workers workers)
    {
        Box shown = RunImages.ShownBox(run);
        int count = run.Case.Structures.Count + run.Protocol.Structures.Count;
        List<StructureRecord> records = [];
        List<Outline?> outlines = [];
        foreach (ShownStructure structure in ShownStructure.Of(run, workers))
        {
            bool hasBand = run.Evaluation.Bands.Any(band => band.Structure == structure.Name);
            double[]? levelsGy = hasBand ? null : run.Evaluation.Bands[0].DoseGy;
            records.Add(StructureRecord.Of(structure, run.NominalDoseGy, levelsGy, workers));
            outlines.Add(Outline.Of(structure, shown, count, workers));
        }

        return ([.. records], RunImages.Of(run, shown, [.. outlines.OfType<Outline>()], workers));
    }

    /// <summary>
    /// The maps stay out of <c>dicom/</c>, so that importing that folder brings only the plan's own dose.
    /// </summary>
    private void WriteDicom(PlanResult run)
    {
        IReadOnlyList<DicomFile> files = RunDicom.Of(run);
        foreach (DicomFile file in files)
            File.WriteAllBytes(folder.Stage($"dicom/{file.Name}"), file.Content);
        if (run.Evaluation.Maps is { } maps && files.FirstOrDefault(file => file.Name == "dose.dcm") is { } dose)
        {
            File.WriteAllBytes(
                folder.Stage("maps/p10.dcm"),
                DoseMapFile.Beside(dose, maps.P10Gy, "P10 of each voxel over courses; not a deliverable dose")
            );
            File.WriteAllBytes(
                folder.Stage("maps/p90.dcm"),
                DoseMapFile.Beside(dose, maps.P90Gy, "P90 of each voxel over courses; not a deliverable dose")
            );
        }
    }
}
