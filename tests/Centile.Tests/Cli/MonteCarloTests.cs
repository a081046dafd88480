using System.Text.Json.Nodes;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Planning;
using Centile.Tests.Protocols;

namespace Centile.Tests.Cli;

public sealed class MonteCarloTests : IDisposable
{
    private static readonly string ByMonteCarlo = SmallCase.ByMonteCarlo(uncertaintyPercent: 6);

    // Whether a run would take too long depends on the cores that it may use.
    private static readonly string[] TwoThreads = ["--threads", "2"];

    private readonly Workspace files = new();

    [Fact]
    [Long]
    public void AMonteCarloPlanKeepsItsPromiseAndRepeatsOnOneThread()
    {
        string protocol = ByMonteCarlo
            .Replace("iterations: 20, courses: 100", "iterations: 200, courses: 300")
            .Replace("{ courses: 100 }", "{ courses: 2000 }");
        Outcome outcome = Plan(protocol, SmallCase.Patient(), "run");
        string[] saved = [files["run/protocol.yaml"], "--case", files["case"]];
        Workspace.Succeed(["plan", .. saved, "--out", files["again"], "--threads", "1"]);

        JsonNode result = Result("run");
        Assert.Equal("monte-carlo", (string?)result["engine"]);
        Assert.InRange((double)result["goals"]![0]!["passProbability"]!, 0.88, 0.95);
        Assert.InRange((double)result["monteCarlo"]!["courseUncertainty"]!, 0.045, 0.066);
        Assert.Matches(@"raises Dmax by at most \d\.\d\d Gy, in CTV.*lowers Dmin", outcome.Output);
        Assert.Equal(files.Read("run/courses.csv"), files.Read("again/courses.csv"));
        Assert.True(SchemaTests.IsValid(files.Read("run/protocol.yaml")));
    }

    [Fact]
    [Long]
    public void ThePencilBeamIsCheckedAndTheSwitchAdvisedOnlyWhereItFails()
    {
        static int BarsOfBoneAndAir(Vec3 at) =>
            at switch
            {
                { Length: > 60 } => -1000,
                { Y: > -50 and < -15 } => (at.X + 100) % 8 < 4 ? 3000 : -1000,
                _ => 0,
            };
        PatientCase water = SmallCase.Patient();
        PatientCase bars = Solids.Case(Solids.Cube(64), 2, BarsOfBoneAndAir, [.. water.Structures]);
        string protocol = SmallCase.ByPencilBeam.Replace("grid: 5 mm", "grid: 2 mm");

        Assert.DoesNotContain("Set engine:", Plan(protocol, water, "water").Error);
        Assert.Contains("Set engine: corrected", Plan(protocol, bars, "bars").Error);
        Assert.InRange((double)Result("water")["monteCarloCheck"]!["gammaPassRate"]!, 0.98, 1);
        Assert.InRange((double)Result("water")["monteCarloCheck"]!["targetMeanDifference"]!, -0.015, 0.015);
    }

    [Fact]
    [Long]
    public void AnExistingPlanIsRecomputedAndEvaluated()
    {
        Plan(SmallCase.Protocol, SmallCase.Patient(), "run");
        string[] plan = ["--case", files["case"], "--plan", files["run/dicom/plan.dcm"], .. TwoThreads];
        string[] dose = ["dose", .. plan, "--grid", "5mm", "--out", files["dose.dcm"]];
        string[] sampled = [.. dose, "--engine", "monte-carlo"];
        string[] let = ["--let", files["let.dcm"]];
        string[] Evaluate(string protocol) =>
            ["evaluate", files.Write("mc.yaml", protocol), .. plan, "--out", files["evaluated"]];
        string[] endless = [.. Evaluate(ByMonteCarlo.Replace("6 %", "0.5 %")), "--exact", "--courses", "1000000"];

        Assert.Contains("--let needs --engine monte-carlo", files.Refusal([.. dose, .. let]));
        Assert.Contains("days", files.Refusal([.. sampled, "--uncertainty", "0.001"]));
        Assert.Contains("--exact", files.Refusal(endless));
        Outcome outcome = Workspace.Succeed([.. sampled, "--uncertainty", "2", "--dose-to", "medium", .. let]);
        Workspace.Succeed(Evaluate(ByMonteCarlo));

        Assert.Matches(@"uncertainty of (1\.[6-9]|2\.0)", outcome.Output);
        Assert.Equal(1, Read("dose.dcm").Sample(Vec3.Zero) / Read("run/dicom/dose.dcm").Sample(Vec3.Zero), 0.04);
        Assert.Contains("keV/um", files.Read("let.dcm"));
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
    [InlineData("engine: monte-carlo", "engine: pencil-beam", "these settings need protons")]
    [InlineData("technique: pbs", "technique: pbs, engine: pencil-beam", "Keep one")]
    public void BadSettingsWriteNothing(string right, string wrong, string message)
    {
        string[] plan = SmallCase.PlanCommand(files, ByMonteCarlo.Replace(right, wrong));

        Assert.Contains(message, files.Refusal([.. plan, .. TwoThreads]));
    }

    [Fact]
    public void TheDeliveryMayNameTheEngine()
    {
        string text = SmallCase.Protocol.Replace("technique: pbs", "technique: pbs, engine: monte-carlo");

        Assert.Equal(ProtonEngine.MonteCarlo, ProtocolFile.Parse("p.yaml", text).Engine);
    }

    public void Dispose() => files.Dispose();

    private Outcome Plan(string protocol, PatientCase patient, string run) =>
        Workspace.Succeed(SmallCase.PlanCommand(files, protocol, patient, run));

    private JsonNode Result(string run) => files.ReadJson($"{run}/result.json");

    private Volume Read(string name) => DicomExport.Open(files["case"]).ChooseDose(files[name]).Read();
}
