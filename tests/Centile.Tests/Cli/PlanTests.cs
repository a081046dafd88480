using System.Text.Json.Nodes;
using Centile.Anatomy;
using Centile.Cli;
using Centile.Cli.Commands;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Numerics;
using Centile.Planning;

namespace Centile.Tests.Cli;

public sealed class PlanTests : IDisposable
{
    private readonly Workspace files = new();

    [Fact]
    public void ADemosSavedProtocolGivesTheSameRunOnOneThread()
    {
        using StringWriter output = new();
        var demo = new Demo(
            _ => SmallCase.Patient(),
            ProtocolFile.Parse("demo", SmallCase.Protocol),
            PlanningMethod.Nominal
        );
        DemoCommand.Run(demo, files["demo"], force: false, new Terminal(output, TextWriter.Null), new Workers(2));

        Outcome again = Workspace.Succeed(
            "plan",
            files["demo/probabilistic/protocol.yaml"],
            "--case",
            files["demo/case"],
            "--out",
            files["again"],
            "--threads",
            "1"
        );

        Assert.EndsWith($"Report: {files["demo/report.html"]}", output.ToString().TrimEnd());
        Assert.All(["goals.csv", "dvh.csv", "courses.csv", "protocol.yaml", "images.json"], name =>
            Assert.Equal(
                File.ReadAllText(files[$"demo/probabilistic/{name}"]),
                File.ReadAllText(files[$"again/{name}"])
            )
        );
        Assert.NotEqual(File.ReadAllText(files["demo/nominal/goals.csv"]), File.ReadAllText(files["again/goals.csv"]));
        Assert.Contains("D95% >= 19 Gy", again.Output);
        Assert.Contains("Evaluating", again.Error);
        Assert.DoesNotContain('\e', again.Output + again.Error);
        Assert.DoesNotContain("Phantom", File.ReadAllText(files["again/report.html"]));
    }

    [Fact]
    public void TheWrittenPlanGivesTheWrittenDoseAndAShiftMovesThePatient()
    {
        string[] plan =
        [
            "plan",
            files.Write("p.yaml", SmallCase.Protocol),
            "--case",
            files.Write("case", SmallCase.Patient()),
            "--out",
            files["run"],
            "--method",
            "nominal",
        ];
        Workspace.Succeed(plan);
        string[] dose =
        [
            "dose",
            "--case",
            files["case"],
            "--plan",
            files["run/dicom/plan.dcm"],
            "--grid",
            "5mm",
            "--out",
        ];
        Workspace.Succeed([.. dose, files["same.dcm"]]);
        Workspace.Succeed([.. dose, files["moved.dcm"], "--shift", "-5,0,0", "--range-error", "-3"]);

        Volume planned = Dose("run/dicom/dose.dcm");
        Vec3 moveMm = Centroid(Dose("moved.dcm")) - Centroid(planned);
        Assert.All(planned.Values.Zip(Dose("same.dcm").Values), pair => Assert.Equal(pair.First, pair.Second, 0.01));
        Assert.Equal(5, moveMm.X, 0.3);
        Assert.InRange(moveMm.Y, -2, -0.3);
        Assert.Equal("nominal", (string?)JsonNode.Parse(File.ReadAllText(files["run/result.json"]))!["method"]);
        Assert.Equal(
            "pbs",
            (string?)
                JsonNode.Parse(Workspace.Succeed("inspect", files["run/dicom"], "--json").Output)!["plans"]![0]![
                    "technique"
                ]
        );
        Assert.Contains("--force", files.Refusal(plan));
        Assert.Contains("--force", files.Refusal([.. dose, files["same.dcm"]]));
        Assert.Contains("cannot deliver", files.Refusal([.. dose, files["x.dcm"], "--machine", "generic-6mv"]));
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
        string[] plan =
        [
            "plan",
            files.Write("p.yaml", SmallCase.Protocol),
            "--case",
            files.Write("case", SmallCase.Patient()),
            "--out",
            files["run"],
        ];

        Assert.Equal(130, Workspace.Centile(plan, new CancellationToken(canceled: true)).ExitCode);
        Assert.False(Path.Exists(files["run"]));
    }

    public void Dispose() => files.Dispose();

    private static Vec3 Centroid(Volume dose) =>
        dose.Values.Select((gy, voxel) => gy * dose.Grid.Centre(voxel)).Aggregate((sum, next) => sum + next)
        / dose.Values.Sum();

    private Volume Dose(string name) => DicomExport.Open(files[name]).Doses[0].Read();

    private string Refusal(string protocol, PatientCase patient) =>
        files.Refusal(
            "plan",
            files.Write("p.yaml", protocol),
            "--case",
            files.Write("case", patient),
            "--out",
            files["new/run"]
        );
}
