using System.Text.Json.Nodes;
using Centile.Anatomy;
using Centile.Cli.Output;
using Centile.Geometry;
using Centile.IO.Commands;
using Centile.IO.Protocols;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Tests.Cli;

public sealed class PlanTests : IDisposable
{
    private readonly Workspace files = new();

    [Fact]
    [Long]
    public void ADemosSavedProtocolGivesTheSameRunOnOneThread()
    {
        using StringWriter output = new();
        var demo = new Demo(
            _ => SmallCase.Patient(),
            ProtocolFile.Parse("demo", SmallCase.Protocol),
            PlanningMethod.Nominal
        );
        DemoCommand.Run(demo, files["demo"], force: false, new Terminal(output, TextWriter.Null), new Job(2));

        string[] saved = [files["demo/probabilistic/protocol.yaml"], "--case", files["demo/case"]];
        Outcome again = Workspace.Succeed(["plan", .. saved, "--out", files["again"], "--threads", "1"]);

        Assert.EndsWith($"Report: {files["demo/report.html"]}", output.ToString().TrimEnd());
        Assert.All(["goals.csv", "dvh.csv", "courses.csv", "protocol.yaml", "images.json"], name =>
            Assert.Equal(files.Read($"demo/probabilistic/{name}"), files.Read($"again/{name}"))
        );
        Assert.NotEqual(files.Read("demo/nominal/goals.csv"), files.Read("again/goals.csv"));
        Assert.Contains("D95% >= 19 Gy", again.Output);
        Assert.Contains("Evaluating", again.Error);
        Assert.DoesNotContain('\e', again.Output + again.Error);
        Assert.DoesNotContain("Phantom", files.Read("again/report.html"));
    }

    [Fact]
    public void TheWrittenPlanGivesTheWrittenDoseAndAShiftMovesThePatient()
    {
        string[] plan = [.. SmallCase.PlanCommand(files, SmallCase.ByPencilBeam), "--method", "nominal"];
        Workspace.Succeed(plan);
        Workspace.Succeed(SmallCase.DoseCommand(files, "same.dcm"));
        Workspace.Succeed(SmallCase.DoseCommand(files, "moved.dcm", "--shift", "-5,0,0", "--range-error", "-3"));
        JsonNode inspected = JsonNode.Parse(Workspace.Succeed("inspect", files["run/dicom"], "--json").Output)!;

        Volume planned = files.ReadDose("run/dicom/dose.dcm");
        Vec3 moveMm = Centroid(files.ReadDose("moved.dcm")) - Centroid(planned);
        Assert.Equal(planned.Values, files.ReadDose("same.dcm").Values, (a, b) => Math.Abs(a - b) <= 0.01);
        Assert.Equal(5, moveMm.X, 0.3);
        Assert.InRange(moveMm.Y, -2, -0.3);
        Assert.Equal("nominal", (string?)files.ReadJson("run/result.json")["method"]);
        Assert.Equal("pbs", (string?)inspected["plans"]![0]!["technique"]);
        Assert.Contains("--force", files.Refusal(plan));
        Assert.Contains("--force", files.Refusal(SmallCase.DoseCommand(files, "same.dcm")));
        Assert.Contains(
            "cannot deliver",
            files.Refusal(SmallCase.DoseCommand(files, "x.dcm", "--machine", "generic-6mv"))
        );
    }

    [Theory]
    [InlineData("structure: Cord", "structure: Myelon", "has no structure 'Myelon'. It has 'CTV', 'Cord', 'Body'")]
    [InlineData("grid:", "gird:", "line 4: unknown key 'gird'")]
    [InlineData("20 Gy", "20", "line 1: dose: 20 has no unit")]
    [InlineData("delivery:", "#", "planning needs delivery")]
    [InlineData("19 Gy }", "19 Gy, probability: 99.9 % }", "cannot be told from 100 courses")]
    public void ABadProtocolWritesNothing(string right, string wrong, string message) =>
        Assert.Contains(message, Refusal(SmallCase.Protocol.Replace(right, wrong), SmallCase.Patient()));

    [Fact]
    public void ABadCaseWritesNothing()
    {
        Assert.Contains(
            "there is no CT",
            Refusal(SmallCase.Protocol, new("case", "", null, SmallCase.Patient().Structures))
        );
        Assert.Contains("outside the body", Refusal(SmallCase.Protocol, SmallCase.Patient(targetXMm: 62)));
    }

    [Fact]
    public void AllMissingStructuresAreNamedAtOnceWithoutThoseDerivedFromThem()
    {
        string structures =
            "structures:\n  Stem: { from: Brainstem }\n  Core: { from: Stem, margin: -2 mm }\n  Eye: { from: Globe }\n";

        string message = Refusal(
            structures + SmallCase.Protocol.Replace("structure: Cord", "structure: Lens"),
            SmallCase.Patient()
        );

        Assert.Matches("(?s)line 2: .*'Brainstem'.*line 4: .*'Globe'.*line 11: .*'Lens'", message);
        Assert.DoesNotContain("line 3", message);
    }

    [Fact]
    public void CancellingLeavesNothing()
    {
        string[] plan = SmallCase.PlanCommand(files, SmallCase.Protocol);

        Assert.Equal(130, Workspace.Centile(plan, new CancellationToken(canceled: true)).ExitCode);
        Assert.False(Path.Exists(files["run"]));
    }

    public void Dispose() => files.Dispose();

    private static Vec3 Centroid(Volume dose) =>
        dose.Values.Select((gy, voxel) => gy * dose.Grid.Centre(voxel)).Aggregate((sum, next) => sum + next)
        / dose.Values.Sum();

    private string Refusal(string protocol, PatientCase patient) =>
        files.Refusal(SmallCase.PlanCommand(files, protocol, patient, "new/run"));
}
