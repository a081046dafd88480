using System.Text.Json.Nodes;
using Centile.Delivery;
using Centile.IO.Dicom;

namespace Centile.Tests.Cli;

public sealed class VmatTests : IDisposable
{
    private const string Protocol = """
        prescription: { target: CTV, dose: 20 Gy, fractions: 10 }
        uncertainty: { systematic-sd: [2 mm, 0 mm, 0 mm] }
        delivery:
          technique: vmat
          max-time: 60 s
          arcs:
            - { start: 330, stop: 30, direction: clockwise }
            - { start: 170, stop: 130, direction: counterclockwise, collimator: 80, couch: 15 }
        grid: 5 mm
        goals:
          - { structure: CTV, goal: D98% >= 20 Gy }
          - { structure: CTV, goal: D2% <= 22 Gy }
          - { structure: Cord, goal: Dmean }
        optimization: { iterations: 150, courses: 200 }
        evaluation: { courses: 1000 }

        """;

    private readonly Workspace files = new();

    [Fact]
    public void ExportedArcsAreDeliverableMeetTheirGoalsAndGiveTheRunsDose()
    {
        Workspace.Succeed(Plan(Protocol));
        Workspace.Succeed(Dose("cone.dcm"));
        Workspace.Succeed(Dose("svd.dcm", "--engine", "svd"));

        JsonNode result = files.ReadJson("run/result.json");
        TreatmentPlan exported = DicomExport.Open(files["case"]).ChoosePlan(files["run/dicom/plan.dcm"]).Read(null);
        DeliveryCheck check = new((PhotonPlan)exported, Linac.Generic);
        Assert.Empty(check.Violations);
        Assert.InRange(check.Seconds, 100 / 6.0, 60.001);
        Assert.Equal(check.Seconds, (double)result["plan"]!["deliverySeconds"]!, 0.1);
        Assert.All(result["goals"]!.AsArray().Take(2), goal =>
            Assert.InRange((double)goal!["passProbability"]!, 0.88, 1)
        );
        Assert.InRange(MeanDifferenceGy("cone.dcm"), 0, 0.001);
        Assert.InRange(MeanDifferenceGy("svd.dcm"), 0.001, 0.2);
        Assert.Contains("collapsed-cone or svd", files.Refusal(Dose("x.dcm", "--engine", "monte-carlo")));
        Assert.Contains("only to protons", files.Refusal(Dose("x.dcm", "--range-error", "3")));
    }

    [Fact]
    [Long]
    public void AMarginPlanNamesTheChosenDoseAndCoversMostCourses()
    {
        string protocol = Protocol.Replace("courses: 1000", "courses: 1000, photon-dose: static-cloud");

        Workspace.Succeed([.. Plan(protocol), "--method", "margin"]);

        JsonNode result = files.ReadJson("run/result.json");
        Assert.Contains("static dose cloud", result.ToJsonString());

        // On one axis, 2.5 SD hold 98.8 % of the errors.
        Assert.InRange((double)result["goals"]![0]!["passProbability"]!, 0.95, 1);
    }

    [Theory]
    [InlineData("0 mm] }", "0 mm], range-sd: 2 % }", "Remove range-sd")]
    [InlineData("max-time: 60 s", "energy: 15 MV", "line 4: the delivery asks for 15 MV")]
    [InlineData("max-time: 60 s", "max-time: 10 s", "needs 16.7 s")]
    [InlineData("max-time: 60 s", "isocentre: [0 mm, 0 mm, 30 cm]", "Put the isocentre in their middle")]
    public void WhatTheLinacCannotDoIsRefused(string right, string wrong, string message) =>
        Assert.Contains(message, files.Refusal(Plan(Protocol.Replace(right, wrong))));

    public void Dispose() => files.Dispose();

    private string[] Plan(string protocol) => SmallCase.PlanCommand(files, protocol);

    private string[] Dose(string name, params string[] options) => SmallCase.DoseCommand(files, name, options);

    private double MeanDifferenceGy(string name)
    {
        float[] planned = files.ReadDose("run/dicom/dose.dcm").Values;
        float[] recomputed = files.ReadDose(name).Values;
        Assert.Equal(planned.Length, recomputed.Length);
        return planned.Zip(recomputed, (a, b) => Math.Abs(a - b)).Average();
    }
}
