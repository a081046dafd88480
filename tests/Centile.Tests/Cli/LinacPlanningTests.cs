using System.Text.Json.Nodes;
using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Machines;
using Centile.Tests.Planning.Vmat;

namespace Centile.Tests.Cli;

/// <summary>Fixed fields, avoided sectors and other heads, from the protocol to the exported plan.</summary>
public sealed class LinacPlanningTests : IDisposable
{
    private const string Fields = """
        { technique: imrt, jaw-tracking: yes,
          beams: [{ gantry: 0 }, { gantry: 120, energy: 10 MV },
            { gantry: 240, flattening-filter: no, collimator: 90 }] }
        """;

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("probabilistic", 0.88, 1, Traits = [LongAttribute.Name, LongAttribute.Value])]
    [InlineData("margin", 0.95, 1, Traits = [LongAttribute.Name, LongAttribute.Value])]
    [InlineData("worst-case", 0.88, 1, Traits = [LongAttribute.Name, LongAttribute.Value])]
    [InlineData("nominal", 0, 0.88)]
    public void FixedFieldsArePlannedByEveryMethod(string method, double leastCovered, double mostCovered)
    {
        PhotonPlan plan = Planned(Fields, machinePath: null, "--method", method);

        JsonNode result = files.ReadJson("run/result.json");
        Assert.Equal("imrt", (string)result["plan"]!["technique"]!);
        Assert.InRange((double)result["goals"]![0]!["passProbability"]!, leastCovered, mostCovered);
        Assert.Equal([(6, null), (10, null), (6, "FFF")], plan.Beams.Select(beam => (beam.EnergyMv, beam.FluenceMode)));
        Assert.All(plan.Beams, beam => Assert.Single(beam.ControlPoints.DistinctBy(point => point.GantryDegrees)));
        Assert.Contains(plan.Beams, beam => beam.ControlPoints.DistinctBy(point => point.Jaws).Count() > 5);
        Assert.InRange(plan.Beams[2].ControlPoints.Max(point => point.DoseRateMuPerMin ?? 0), 601, 1400.001);
        Assert.DoesNotContain("Error", Tool.Run("dciodvfy", files["run/dicom/plan.dcm"]));
    }

    [Fact]
    [Long]
    public void TwoLayersDeliverAnArcThatSkipsASector()
    {
        string machine = files.Write("ring.yaml", MachineFile.Write(TestLinacs.TwoLayers).ToYaml());

        PhotonBeam arc = Planned(
            "{ technique: vmat, machine: ring.yaml, arcs: [{ start: 60, stop: 300, direction: ccw, avoid: [[345, 22]] "
                + "}] }",
            machine
        ).Beams[0];

        Assert.Equal((28, 58), (arc.LeafPairs, arc.ControlPoints[0].SecondLeavesMm.Length));
        Assert.All(
            arc.ControlPoints.Zip(arc.ControlPoints.Skip(1)),
            step =>
                Assert.Equal(
                    step.Second.GantryDegrees is >= 345 or < 22,
                    step.Second.CumulativeMu == step.First.CumulativeMu
                )
        );
        Assert.InRange((double)files.ReadJson("run/result.json")["goals"]![0]!["passProbability"]!, 0.88, 1);
    }

    /// <summary>The target lies 4 mm under the skin on the patient's left, where both fields graze the body.</summary>
    [Fact]
    [Long]
    public void FlashGrowsWithTheErrors()
    {
        double FlashMm(int sdMm, string method = "probabilistic")
        {
            using Workspace run = new();
            PatientCase patient = SmallCase.Patient(targetXMm: 48);
            string protocol = Protocol("{ technique: imrt, beams: [{ gantry: 0 }, { gantry: 180 }] }")
                .Replace("[2 mm,", $"[{sdMm} mm,")
                .Replace("courses: 5000", "courses: 100");
            Workspace.Succeed(
                "plan",
                run.Write("p.yaml", protocol),
                "--case",
                run.Write("case", patient),
                "--out",
                run["run"],
                "--method",
                method
            );

            PhotonBeam front = ((PhotonPlan)PlanFile.Read(run["run/dicom/plan.dcm"])).Beams[0];
            double OpenMu(double xMm) =>
                front
                    .ControlPoints.Zip(front.ControlPoints.Skip(1))
                    .Where(step => step.First.LeavesMm[30] < xMm && xMm < step.First.LeavesMm[90])
                    .Sum(step => step.Second.CumulativeMu - step.First.CumulativeMu);
            return Enumerable.Range(0, 50).First(xMm => OpenMu(xMm) < OpenMu(0) / 3) + 48 - 60;
        }

        // 90 % of the courses lie within 1.64 SD.
        double wideMm = FlashMm(sdMm: 6);
        Assert.InRange(wideMm, 1.64 * 6 - 4, 25);
        Assert.InRange(FlashMm(sdMm: 2), -4, wideMm - 5);
        Assert.InRange(FlashMm(sdMm: 6, "margin"), 2.5 * 6 - 4, 25);
    }

    private static string Protocol(string delivery) =>
        $$"""
            prescription: { target: CTV, dose: 20 Gy, fractions: 10 }
            uncertainty: { systematic-sd: [2 mm, 0 mm, 0 mm] }
            delivery: {{delivery}}
            grid: 5 mm
            goals:
              - { structure: CTV, goal: D98% >= 19.5 Gy }
              - { structure: CTV, goal: D2% <= 22 Gy }
            optimization: { iterations: 150, courses: 200 }
            evaluation: { courses: 5000 }
            """;

    /// <summary>
    /// Plans, and checks that the export can be delivered in the stated time and gives the run's dose.
    /// </summary>
    private PhotonPlan Planned(string delivery, string? machinePath, params string[] options)
    {
        string machine = machinePath ?? "generic-linac";
        Workspace.Succeed([.. SmallCase.PlanCommand(files, Protocol(delivery)), .. options]);
        Workspace.Succeed(SmallCase.DoseCommand(files, "again.dcm", "--machine", machine));

        var plan = (PhotonPlan)PlanFile.Read(files["run/dicom/plan.dcm"]);
        DeliveryCheck check = new(plan, (Linac)MachineFile.Load(machine));
        Assert.Empty(check.Violations);
        Assert.Equal(check.Seconds, (double)files.ReadJson("run/result.json")["plan"]!["deliverySeconds"]!, 0.1);
        (Volume planned, Volume again) = (files.ReadDose("run/dicom/dose.dcm"), files.ReadDose("again.dcm"));
        Assert.InRange(planned.Values.Zip(again.Values, (a, b) => Math.Abs(a - b)).Max(), 0, 0.01);
        return plan;
    }
}
