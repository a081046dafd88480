using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose.MonteCarlo;
using Centile.Geometry;
using Centile.IO.Machines;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Tests.Dose;

/// <summary>
/// Machines of Centile 0.1 keep their dose. The expected values are that release's: never renew them.
/// </summary>
public sealed class EarlierMachineTests
{
    private static readonly string MachinePath = Path.Join(
        AppContext.BaseDirectory,
        "Library",
        "Version1",
        "protons.yaml"
    );

    /// <summary>Monte Carlo's tolerance lies below its noise, so the seed must give the same protons too.</summary>
    [Theory]
    [InlineData("pencil-beam", 1e-4, new[] { 2.01671, 15.3815, 6.9608, 0.690141, 0.921321 })]
    [InlineData("monte-carlo", 3e-3, new[] { 1.95994, 14.3337, 6.33951, 0.73547, 0.842023 })]
    public void AMachineOfTheFirstReleaseGivesTheDoseThatItGave(string engine, double tolerance, double[] expectedGy)
    {
        foreach (TreatmentMachine machine in (TreatmentMachine[])[MachineFile.Load(MachinePath), ProtonMachine.Generic])
            Assert.Equal(expectedGy, DosesGy(machine, engine), (a, b) => Math.Abs(a / b - 1) < tolerance);
    }

    /// <summary>Runs name their machine by the hash of this text.</summary>
    [Fact]
    public void AMachineOfTheFirstReleaseIsWrittenAsItWas() =>
        Assert.Equal(
            File.ReadAllText(MachinePath).ReplaceLineEndings("\n"),
            MachineFile.Write(MachineFile.Load(MachinePath)).ToYaml()
        );

    /// <summary>
    /// Two beams, one with a range shifter: at the entrance, the peak, the distal edge and the penumbra.
    /// </summary>
    private static double[] DosesGy(TreatmentMachine machine, string engine)
    {
        Structure body = Solids.Block("Body", Solids.Cube(50), StructureRole.External);
        PatientCase slab = Solids.Case(Solids.Cube(54), 2, at => at is { X: < 0, Y: > -40 and < -30 } ? 1000 : 0, body);
        Spot[] spots = [new(-6, 0, 3), new(5, 4, 2), new(0, -7, 1)];
        PbsPlan plan = new(
            "",
            10,
            PatientPosition.HeadFirstSupine,
            [
                new("", 0, 0, Vec3.Zero, [new(85, null, spots)]),
                new("", 80, 10, Vec3.Zero, [new(118, new("RS45", 45, 120), spots)]),
            ]
        );
        DoseRequest request = new(machine, engine, 2, Vec3.Zero, 0)
        {
            MonteCarlo = new(0.001, DoseMedium.Water, 1) { MostHistories = 1e5 },
        };
        Vec3[] points = [new(0, -45, 0), new(-6, 0, 0), new(5, 8, 4), new(14, -20, 0), new(40, -5, 3)];
        PatientModel patient = new(slab, CtCalibration.Generic, new Workers(2));
        float[] dosesGy = PlanDoses.For(patient, plan, request, new Job(2)).AtPoints(points, ScenarioSet.Nominal);
        return Array.ConvertAll(dosesGy, doseGy => (double)doseGy);
    }
}
