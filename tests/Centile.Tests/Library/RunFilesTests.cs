using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.IO.Runs;
using Centile.Planning;
using Centile.Tests.Cli;

namespace Centile.Tests.Library;

[Long]
public class RunFilesTests
{
    [Fact]
    public void TheLibraryWritesWhatTheCommandDoesButOnlyForItsOwnCase()
    {
        using Workspace files = new();
        string casePath = files.Write("case", SmallCase.Patient());
        string otherPath = files.Write("other", SmallCase.Patient(targetXMm: 4));
        string protocolPath = files.Write("p.yaml", SmallCase.Protocol);
        Workspace.Succeed("plan", protocolPath, "--case", casePath, "--out", files["command"]);
        PatientCase patient = DicomCase.Load(casePath);
        PlanResult result = Planner.Plan(
            patient,
            ProtocolFile.Load(protocolPath),
            null,
            TestContext.Current.CancellationToken
        );

        RunFiles.Write(result, casePath, files["library"]);

        foreach (string name in (string[])["goals.csv", "courses.csv", "protocol.yaml"])
            Assert.Equal(files.Read($"command/{name}"), files.Read($"library/{name}"));
        Assert.Single(DicomExport.Open(files["library/dicom"]).Plans);
        Assert.Contains("finished results", BadInput.Message(() => RunFiles.Write(result, casePath, files["library"])));
        Assert.Contains("another case", BadInput.Message(() => RunFiles.Write(result, otherPath, files["wrong"])));
        Assert.False(Path.Exists(files["wrong"]));
    }
}
