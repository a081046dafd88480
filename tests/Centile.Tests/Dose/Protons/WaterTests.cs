using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;
using MathNet.Numerics;

namespace Centile.Tests.Dose.Protons;

/// <summary>The whole engine, from a spot to doses at points, in a tank whose surface holds the isocentre.</summary>
public sealed class WaterTests
{
    private const double ProtonsPerMu = 1e8;
    private const double GyMm2PerMeVPerCm = 1.602177e-8;

    // The reference's ranges are this much longer than PSTAR's.
    private const double ReferenceStretch = 1.003;

    // The reference's source: parallel, 3 mm wide, with an energy spread of 0.5 %.
    private static readonly ProtonMachine Parallel = new(
        "parallel",
        [new(70, 0.35, 3, 0, ProtonsPerMu), new(230, 1.15, 3, 0, ProtonsPerMu)]
    )
    {
        SourceDistanceXMm = 1e7,
        SourceDistanceYMm = 1e7,
    };

    private static readonly Box TankMm = new(new(-100, 0, -100), new(100, 360, 100));
    private static readonly PatientModel Tank = new(
        Solids.Case(
            TankMm.Grow(8),
            4,
            point => point.Y > 0 ? 0 : -1000,
            Solids.Block("Body", TankMm, StructureRole.External, 4)
        ),
        CtCalibration.Generic,
        Workers.AllCores
    );

    [Fact]
    public void DistalEightyPercentDepthIsWithinAMillimetreOfPstar()
    {
        Dictionary<string, double[]> pstar = SharedData.Columns("physics/pstar_water.csv");
        PiecewiseLinear logRanges = new(
            [.. pstar["energy_MeV"].Select(energy => Math.Log(energy))],
            [.. pstar["csda_g_per_cm2"].Select(range => Math.Log(10 * range))]
        );
        foreach (double energyMeV in (double[])[70, 95, 125, 160, 200, 230])
        {
            double expectedMm = Math.Exp(logRanges[Math.Log(energyMeV)]);
            double[] depthsMm = Generate.LinearSpaced(81, expectedMm - 8, expectedMm + 4);
            double[] doses = PlaneDoses(OneSpot(energyMeV, ProtonMachine.Generic), depthsMm);

            Assert.Equal(expectedMm, depthsMm[Array.FindLastIndex(doses, dose => dose > 0.8 * doses.Max())], 1.0);
        }
    }

    [Theory]
    [InlineData(70)]
    [InlineData(100)]
    [InlineData(150)]
    [InlineData(200)]
    [InlineData(225)]
    public void AbsoluteDepthDoseAndSpotWidthAgreeWithMcsquare(int energyMeV)
    {
        Dictionary<string, double[]> reference = SharedData.Columns($"reference/mcsquare_water_{energyMeV:000}MeV.csv");
        double[] depthsMm = [.. reference["depth_mm"].Select(depth => depth / ReferenceStretch)];
        double[] expected = reference["idd_MeVcm2_per_g"];
        PencilBeamDose dose = OneSpot(energyMeV, Parallel);
        PiecewiseLinear ours = new(
            depthsMm,
            [.. PlaneDoses(dose, depthsMm).Select(gyMm2 => gyMm2 / (PencilLayer.Rbe * ProtonsPerMu * GyMm2PerMeVPerCm))]
        );

        // Gamma with 1 mm and 2 % of the local dose, at every depth with more than a tenth of the peak.
        foreach (int i in Enumerable.Range(0, depthsMm.Length).Where(i => expected[i] > 0.1 * expected.Max()))
        {
            double gamma = Generate
                .LinearSpaced(201, -1, 1)
                .Min(offsetMm => double.Hypot(offsetMm, (ours[depthsMm[i] + offsetMm] / expected[i] - 1) / 0.02));
            Assert.True(gamma <= 1, $"gamma is {gamma:0.00} at {depthsMm[i]:0.0} mm");
        }

        int peak = Array.IndexOf(expected, expected.Max());
        foreach (int i in (int[])[peak / 10, peak / 2, peak * 3 / 4, peak * 9 / 10, peak])
            Assert.Equal(1, CoreSdMm(dose, depthsMm[i]) / reference["sigma_core_mm"][i], 0.05);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(45)]
    public void ADivergentFieldEqualsTheSumOfItsSpotsInScalars(double shifterMm)
    {
        const double EnergyMeV = 120;
        const double IsocentreDepthMm = 50;
        ProtonMachine machine = ProtonMachine.Generic;
        RangeShifterSetting? shifter = shifterMm > 0 ? new("RS", shifterMm, 130) : null;
        Spot[] spots = [new(30, -12, 2), new(36.5f, -12, 1), new(31, -3.3f, 0.5)];
        PbsPlan plan = new(
            "",
            7,
            PatientPosition.HeadFirstSupine,
            [new("", 0, 0, new(0, IsocentreDepthMm, 0), [new(EnergyMeV, shifter, spots)])]
        );
        ProtonBeamData beam = machine.At(EnergyMeV);
        (BraggCurve curve, SpotWidth width) = (new(EnergyMeV, beam.EnergySpreadMeV, shifterMm, 80), new(beam, shifter));
        double Expected(Vec3 point)
        {
            double[] parts = new double[BraggCurve.Parts];
            curve.MeVPerMm(point.Y + shifterMm, parts);
            double past = point.Y - IsocentreDepthMm;
            double core = width.InAirMm2(past) + width.InWaterMm2(point.Y);
            double MeVPerMm3(Spot spot)
            {
                double away = double.Hypot(
                    point.X - spot.XMm * (1 + past / 2000),
                    point.Z - spot.YMm * (1 + past / 2400)
                );
                double sum = 0;
                for (int part = 0; part < parts.Length; part++)
                {
                    double variance = core + Math.Pow(curve.ExtraWidthMm(part), 2);
                    sum += parts[part] * Math.Exp(-away * away / (2 * variance)) / (2 * Math.PI * variance);
                }

                return sum;
            }

            // 7 fractions, an RBE of 1.1, and the gray of 1 MeV in a cubic millimetre of water.
            return 7 * 1.1 * 1.602177e-7 * beam.ProtonsPerMu * spots.Sum(spot => spot.Mu * MeVPerMm3(spot));
        }

        Random random = new(1);
        Vec3[] points =
        [
            .. Enumerable
                .Range(0, 500)
                .Select(_ => new Vec3(
                    15 + 35 * random.NextDouble(),
                    2 + (width.RangeInPatientMm + 2) * random.NextDouble(),
                    -25 + 35 * random.NextDouble()
                )),
        ];
        float[] found = new PencilBeamDose(plan, machine, Tank, Workers.AllCores).AtPoints(
            points,
            ScenarioSet.Nominal
        );

        double peakGy = points.Max(Expected);
        Assert.All(points.Zip(found), pair => Assert.Equal(Expected(pair.First), pair.Second, 0.015 * peakGy));
    }

    private static PencilBeamDose OneSpot(double energyMeV, ProtonMachine machine)
    {
        EnergyLayer layer = new(energyMeV, null, [new Spot(0, 0, 1)]);
        PbsPlan plan = new("", 1, PatientPosition.HeadFirstSupine, [new PbsBeam("", 0, 0, Vec3.Zero, [layer])]);
        return new(plan, machine, Tank, Workers.AllCores);
    }

    /// <summary>Gy mm² in each plane, summed over rings.</summary>
    private static double[] PlaneDoses(PencilBeamDose dose, double[] depthsMm)
    {
        const int Rings = 200;
        const double RingMm = 0.5;
        float[] dosesGy = dose.AtPoints(
            [
                .. from depth in depthsMm
                from ring in Enumerable.Range(0, Rings)
                select new Vec3(0.7071 * RingMm * (ring + 0.5), depth, 0.7071 * RingMm * (ring + 0.5)),
            ],
            ScenarioSet.Nominal
        );
        static double OverRing(float doseGy, int ring) => doseGy * 2 * Math.PI * (ring + 0.5) * RingMm * RingMm;
        return [.. dosesGy.Chunk(Rings).Select(plane => plane.Select(OverRing).Sum())];
    }

    /// <summary>
    /// As the reference has it: one Gaussian fitted to the profile, summed over the other axis, above a tenth of its
    /// top.
    /// </summary>
    private static double CoreSdMm(PencilBeamDose dose, double depthMm)
    {
        double[] xs = Generate.LinearRange(-20, 20);
        double[] zs = Generate.LinearRange(-60, 60);
        double[] profile =
        [
            .. dose.AtPoints([.. from x in xs from z in zs select new Vec3(x, depthMm, z)], ScenarioSet.Nominal)
                .Chunk(zs.Length)
                .Select(line => (double)line.Sum()),
        ];
        (double X, double Dose)[] top = [.. xs.Zip(profile).Where(point => point.Second > 0.1 * profile.Max())];
        return Generate
            .LinearSpaced(700, 2, 9)
            .MaxBy(sd =>
                Math.Pow(top.Sum(point => point.Dose * Math.Exp(-point.X * point.X / (2 * sd * sd))), 2)
                / top.Sum(point => Math.Exp(-point.X * point.X / (sd * sd)))
            );
    }
}
