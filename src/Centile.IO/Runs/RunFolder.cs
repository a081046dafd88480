using System.Diagnostics;
using Centile.IO.Dicom;
using Centile.IO.Protocols;

namespace Centile.IO.Runs;

/// <summary>The folder of one plan or evaluation. Claim it before the long work; the run's total time counts from then.</summary>
internal sealed class RunFolder : IDisposable
{
    public const string ResultName = "result.json";
    public const string ReportName = "report.html";

    private static readonly string[] Names =
        ["goals.csv", "dvh.csv", "courses.csv", "protocol.yaml", "dicom/plan.dcm", "dicom/dose.dcm", "dicom/structures.dcm", ReportName, ResultName];

    private readonly OutputFolder folder;
    private readonly Stopwatch clock = Stopwatch.StartNew();

    private RunFolder(OutputFolder folder) => this.folder = folder;

    public string Path => folder.Path;

    public static RunFolder Claim(string path, bool force) => new(OutputFolder.Claim(path, Names, force));

    public RunResult Write(Run run)
    {
        RunResult result = RunResult.Of(run, clock.Elapsed.TotalSeconds);
        RunTables.WriteGoals(folder.Stage("goals.csv"), result);
        RunTables.WriteDvh(folder.Stage("dvh.csv"), result);
        RunTables.WriteCourses(folder.Stage("courses.csv"), run.Evaluation);
        File.WriteAllText(folder.Stage("protocol.yaml"), ProtocolFile.Format(run.Protocol));
        foreach (DicomFile file in run.Dicom)
            File.WriteAllBytes(folder.Stage($"dicom/{file.Name}"), file.Content);
        File.WriteAllText(folder.Stage(ResultName), JsonText.Format(result));
        folder.Commit();
        return result;
    }

    public void Dispose() => folder.Dispose();
}
