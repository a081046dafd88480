using System.Text.Json.Nodes;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Tests.Cli;
using Centile.Tests.Protocols;

namespace Centile.Tests.Dose.MonteCarlo;

public sealed class CommandTests : IDisposable
{
    private const string ByMonteCarlo = SmallCase.Protocol + "engine: monte-carlo\nmonte-carlo: { uncertainty: 6 % }\n";

    private readonly Workspace files = new();

    [Fact]
    public void AMonteCarloPlanKeepsItsPromiseAndRepeatsOnOneThread()
    {
        string protocol = ByMonteCarlo
            .Replace("iterations: 20, courses: 100", "iterations: 200, courses: 300")
            .Replace("{ courses: 100 }", "{ courses: 2000 }");
        Outcome outcome = Plan(protocol, SmallCase.Patient(), "run");
        Workspace.Succeed(
            "plan",
            files["run/protocol.yaml"],
            "--case",
            files["case"],
            "--out",
            files["again"],
            "--threads",
            "1"
        );

        JsonNode result = Result("run");
        Assert.Equal("monte-carlo", (string?)result["engine"]);
        Assert.InRange((double)result["goals"]![0]!["passProbability"]!, 0.88, 0.95);
        Assert.InRange((double)result["monteCarlo"]!["courseUncertainty"]!, 0.045, 0.066);
        Assert.Matches(@"raises Dmax by at most \d\.\d\d Gy, in CTV.*lowers Dmin", outcome.Output);
        Assert.Equal(File.ReadAllText(files["run/courses.csv"]), File.ReadAllText(files["again/courses.csv"]));
        Assert.True(SchemaTests.IsValid(File.ReadAllText(files["run/protocol.yaml"])));
    }

    [Fact]
    public void ThePencilBeamIsCheckedAndTheSwitchAdvisedOnlyWhereItFails()
    {
        PatientCase water = SmallCase.Patient();
        PatientCase bars = Solids.Case(
            Solids.Cube(64),
            2,
            at =>
                at.Length > 60 ? -1000
                : at.Y is > -50 and < -15
                    ? (at.X + 100) % 8 < 4 ? 3000
                        : -1000
                : 0,
            [.. water.Structures]
        );
        string protocol = SmallCase.Protocol.Replace("grid: 5 mm", "grid: 2 mm");

        Assert.DoesNotContain("engine: monte-carlo", Plan(protocol, water, "water").Error);
        Assert.Contains("Set engine: monte-carlo", Plan(protocol, bars, "bars", "other").Error);
        Assert.InRange((double)Result("water")["monteCarloCheck"]!["gammaPassRate"]!, 0.98, 1);
        Assert.InRange((double)Result("water")["monteCarloCheck"]!["targetMeanDifference"]!, -0.015, 0.015);
    }

    [Fact]
    public void AnExistingPlanIsRecomputedAndEvaluated()
    {
        Plan(SmallCase.Protocol, SmallCase.Patient(), "run");
        string[] plan = ["--case", files["case"], "--plan", files["run/dicom/plan.dcm"]],
            dose = ["dose", .. plan, "--grid", "5mm", "--out", files["dose.dcm"]];
        string[] evaluate = ["evaluate", files.Write("mc.yaml", ByMonteCarlo), .. plan, "--out", files["evaluated"]];

        Assert.Contains("--let needs --engine monte-carlo", files.Refusal([.. dose, "--let", files["let.dcm"]]));
        Assert.Contains("days", files.Refusal([.. dose, "--engine", "monte-carlo", "--uncertainty", "0.001"]));
        Assert.Contains(
            "--exact",
            files.Refusal([
                "evaluate",
                files.Write("fine.yaml", ByMonteCarlo.Replace("6 %", "0.5 %")),
                .. evaluate[2..],
                "--exact",
                "--courses",
                "1000000",
            ])
        );
        Outcome outcome = Workspace.Succeed([
            .. dose,
            "--engine",
            "monte-carlo",
            "--uncertainty",
            "2",
            "--dose-to",
            "medium",
            "--let",
            files["let.dcm"],
        ]);
        Workspace.Succeed(evaluate);

        Assert.Matches(@"uncertainty of (1\.[6-9]|2\.0)", outcome.Output);
        Assert.Equal(1, Read("dose.dcm").Sample(Vec3.Zero) / Read("run/dicom/dose.dcm").Sample(Vec3.Zero), 0.04);
        Assert.Contains("keV/um", File.ReadAllText(files["let.dcm"]));
        Assert.Equal("monte-carlo", (string?)Result("evaluated")["engine"]);
        Assert.Equal(
            (double)Result("run")["goals"]![0]!["percentileValue"]!,
            (double)Result("evaluated")["goals"]![0]!["percentileValue"]!,
            0.8
        );
    }

    [Theory]
    [InlineData("6 %", "0.002 %", "line 11: an uncertainty of 0.002 % needs about")]
    [InlineData("6 %", "6", "has no unit")]
    [InlineData("engine: monte-carlo", "", "need engine: monte-carlo")]
    [InlineData("technique: pbs", "technique: pbs, engine: pencil-beam", "Keep one")]
    public void BadSettingsWriteNothing(string right, string wrong, string message) =>
        Assert.Contains(
            message,
            files.Refusal(
                "plan",
                files.Write("p.yaml", ByMonteCarlo.Replace(right, wrong)),
                "--case",
                files.Write("case", SmallCase.Patient()),
                "--out",
                files["run"]
            )
        );

    [Fact]
    public void TheDeliveryMayNameTheEngine() =>
        Assert.Equal(
            Centile.Planning.ProtonEngine.MonteCarlo,
            ProtocolFile
                .Parse("p.yaml", SmallCase.Protocol.Replace("technique: pbs", "technique: pbs, engine: monte-carlo"))
                .Engine
        );

    public void Dispose() => files.Dispose();

    private Outcome Plan(string protocol, PatientCase patient, string run, string folder = "case") =>
        Workspace.Succeed(
            "plan",
            files.Write($"{run}.yaml", protocol),
            "--case",
            files.Write(folder, patient),
            "--out",
            files[run]
        );

    private JsonNode Result(string run) => JsonNode.Parse(File.ReadAllText(files[$"{run}/result.json"]))!;

    private Volume Read(string name) => DicomExport.Open(files["case"]).ChooseDose(files[name]).Read();
}
