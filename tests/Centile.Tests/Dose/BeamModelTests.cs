using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Geometry;
using Centile.IO.Machines;
using Centile.IO.Protocols;
using Centile.IO.Results;
using Centile.Jobs;
using Centile.Planning;
using Centile.Tests.Dose.MonteCarlo;
using Centile.Tests.Importing;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Centile.Tests.Dose;

/// <summary><see cref="ClinicalBeam"/> in both engines. Single spots enter water at y = 0.</summary>
public sealed class BeamModelTests(ITestOutputHelper output)
{
    /// <summary>A sheet of 2 mm of water stands for the screen that measures a spot in air.</summary>
    [Theory]
    [InlineData("pencil-beam", -200)]
    [InlineData("pencil-beam", 0)]
    [InlineData("pencil-beam", 200)]
    [InlineData("monte-carlo", -200)]
    [InlineData("monte-carlo", 0)]
    [InlineData("monte-carlo", 200)]
    public void ASpotInAirHasTheWidthsOfCourantAndSnyder(string engine, double pastIsocentreMm)
    {
        const double HalfWidthMm = 80;
        PatientModel sheet = Water(HalfWidthMm, depthMm: 2, spacingMm: 1);
        double[] acrossMm = Generate.LinearRange(0.5 - HalfWidthMm, 1, HalfWidthMm);
        Vec3[] points = [.. from x in acrossMm from z in acrossMm select new Vec3(x, 0.5, z)];
        float[][] dosesGy =
        [
            .. Dose(engine, ClinicalBeam.Machine, sheet, 200, 0.5 - pastIsocentreMm, gridMm: 1, histories: 1e6)
                .AtPoints(points, ScenarioSet.Nominal)
                .Chunk(acrossMm.Length),
        ];
        double[] alongX = [.. dosesGy.Select(line => (double)line.Sum())];
        double[] alongY = [.. acrossMm.Select((_, z) => dosesGy.Sum(line => (double)line[z]))];

        // Monte Carlo scores in voxels of 1 mm, which add a twelfth of that squared.
        double voxelMm2 = engine == "monte-carlo" ? 1.0 / 12 : 0;
        double Width(double sigmaMm, double divergence, double correlation) =>
            Math.Sqrt(
                sigmaMm * sigmaMm
                    + 2 * correlation * sigmaMm * divergence * pastIsocentreMm
                    + Math.Pow(divergence * pastIsocentreMm, 2)
                    + voxelMm2
            );
        Check(alongX, Width(4, 0.008, 0.6), Width(18, 0.03, 0.4));
        Check(alongY, Width(6, 0.007, -0.5), Width(11, 0.02, -0.2));

        void Check(double[] profile, double coreMm, double secondMm)
        {
            double total = profile.Sum();
            (double core, double second, double share) = Fit.Curve(
                acrossMm,
                [.. profile.Select(gy => gy / total)],
                (a, b, ofB, x) => (1 - ofB) * Normal.PDF(0, Math.Abs(a), x) + ofB * Normal.PDF(0, Math.Abs(b), x),
                5,
                15,
                0.1,
                maxIterations: 10_000
            );
            output.WriteLine($"{core:0.00} for {coreMm:0.00} mm, {second:0.00} for {secondMm:0.00} mm, {share:P1}");
            Assert.Equal(1, core / coreMm, 0.015);
            Assert.Equal(1, second / secondMm, 0.05);
            Assert.Equal(0.15, share, 0.02);
        }
    }

    [Theory]
    [InlineData("pencil-beam", 0)]
    [InlineData("pencil-beam", 30)]
    [InlineData("monte-carlo", 0)]
    [InlineData("monte-carlo", 30)]
    public void TheAirBetweenNozzleAndSkinShortensTheRange(string engine, double shifterMm)
    {
        PatientModel tank = Water(halfWidthMm: 24, depthMm: 90, spacingMm: 2);
        double[] acrossMm = Generate.LinearRange(-21, 2, 21);
        Vec3[] points =
        [
            .. from depthMm in Generate.LinearRange(0.5, 1, 89.5)
            from x in acrossMm
            from z in acrossMm
            select new Vec3(x, depthMm, z),
        ];
        double RangeMm(double? nozzleMm)
        {
            ProtonMachine machine = ClinicalBeam.Machine with { NozzleDistanceMm = nozzleMm };
            RangeShifterSetting? shifter = shifterMm > 0 ? new("", shifterMm, 350) : null;
            float[] dosesGy = Dose(engine, machine, tank, 100, 300, gridMm: 1, histories: 1e5, shifter)
                .AtPoints(points, ScenarioSet.Nominal);
            double[] planes = [.. dosesGy.Chunk(acrossMm.Length * acrossMm.Length).Select(gy => (double)gy.Sum())];
            return Tanks.DistalMm(planes, 1, 0.5);
        }

        // The skin lies 300 mm before the isocentre. PSTAR's ranges at 100 MeV are 8.74 g/cm² in air and 7.72 in water.
        double airMm = 1300 - 300 - shifterMm;
        Assert.Equal(airMm * 0.001205 * 7.72 / 8.74, RangeMm(null) - RangeMm(1300), 0.08);
    }

    [Fact]
    public void ABeamFocusedToAPointHasAFiniteDose()
    {
        PhaseSpace focused = new(1, 0.01, -1);
        ProtonMachine machine = new(
            "",
            [new(70, 0.7, new(focused, focused), 1e8), new(230, 0.7, new(focused, focused), 1e8)]
        );

        float[] dosesGy = Dose("pencil-beam", machine, Water(24, 20, 2), 70, -100, 2, 0)
            .AtPoints([new(0, 1, 0), new(0, 15, 0)], ScenarioSet.Nominal);

        Assert.All(dosesGy, doseGy => Assert.InRange(doseGy, 0.1, 10));
    }

    [Fact]
    public void BothEnginesGiveASpotTheSameCoreAndSkirtInWater()
    {
        PatientModel tank = Water(halfWidthMm: 50, depthMm: 50, spacingMm: 2);
        double[] MeansGy(string engine)
        {
            IPlanDose dose = Dose(engine, ClinicalBeam.Machine, tank, 80, 100, gridMm: 2, histories: 4e5);
            double MeanGy(double fromXMm, double toXMm)
            {
                Vec3[] points = VoxelGrid.Covering(new(new(fromXMm, 20, -8), new(toXMm, 40, 8)), 2).AllCentres();
                return dose.AtPoints(points, ScenarioSet.Nominal).Average();
            }

            return [MeanGy(-8, 8), MeanGy(20, 36)];
        }

        (double[] pencilBeam, double[] monteCarlo) = (MeansGy("pencil-beam"), MeansGy("monte-carlo"));

        output.WriteLine($"Core {pencilBeam[0] / monteCarlo[0]:0.000}, skirt {pencilBeam[1] / monteCarlo[1]:0.000}");
        Assert.Equal(1, pencilBeam[0] / monteCarlo[0], 0.02);
        Assert.Equal(1, pencilBeam[1] / monteCarlo[1], 0.05);
    }

    [Theory]
    [InlineData("engine: pencil-beam")]
    [InlineData("engine: monte-carlo\nmonte-carlo: { uncertainty: 3 % }")]
    [Long]
    public void APlanOnSuchAMachineCoversItsTargetAndItsRunKeepsTheMachine(string engine)
    {
        const string Protocol = """
            prescription: { target: CTV, dose: 50 Gy, fractions: 5 }
            uncertainty: { systematic-sd: [1 mm, 0 mm, 0 mm] }
            delivery: { technique: pbs, machine: own.yaml, beams: [{ gantry: 40 }] }
            optimization: { method: margin, iterations: 15 }
            evaluation: { courses: 100 }
            goals: [{ structure: CTV, goal: D95% >= 47.5 Gy }]

            """;
        using Clinic clinic = new();
        Workspace files = clinic.WithCt().With().Files;
        files.Write("own.yaml", MachineFile.Write(ClinicalBeam.Machine).ToYaml());
        string protocol = files.Write("protocol.yaml", Protocol + engine);

        Workspace.Succeed("plan", protocol, "--case", files["case"], "--out", files["planned"]);

        Assert.InRange(RunResult.Read(files["planned/result.json"]).Goals[0].Nominal, 47.5, 53);
        ProtonMachine kept = ((PbsSettings)ProtocolFile.Load(files["planned/protocol.yaml"]).Delivery!).ProtonMachine;
        Assert.Equal(ClinicalBeam.Machine.BeamData, kept.BeamData);
        Assert.Equal(500, kept.NozzleDistanceMm);
    }

    private static PatientModel Water(double halfWidthMm, double depthMm, double spacingMm)
    {
        Box box = new(new(-halfWidthMm, 0, -halfWidthMm), new(halfWidthMm, depthMm, halfWidthMm));
        Structure body = Solids.Block("Body", box, StructureRole.External, spacingMm);
        return new(Solids.Case(box, spacingMm, _ => 0, body), CtCalibration.Generic, new Workers(2));
    }

    private static IPlanDose Dose(
        string engine,
        ProtonMachine machine,
        PatientModel patient,
        double energyMeV,
        double isocentreDepthMm,
        double gridMm,
        double histories,
        RangeShifterSetting? shifter = null
    )
    {
        PbsBeam beam = new("", 0, 0, new(0, isocentreDepthMm, 0), [new(energyMeV, shifter, [new Spot(0, 0, 1)])]);
        DoseRequest request = new(machine, engine, gridMm, Vec3.Zero, 0)
        {
            MonteCarlo = new(0.002, DoseMedium.Water, 1) { MostHistories = histories },
        };
        return PlanDoses.For(patient, new PbsPlan("", 1, PatientPosition.HeadFirstSupine, [beam]), request, new Job(2));
    }
}
