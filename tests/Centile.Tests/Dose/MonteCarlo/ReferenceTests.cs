using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Protons;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Jobs;
using MathNet.Numerics;

namespace Centile.Tests.Dose.MonteCarlo;

/// <summary>Against other codes, in dose to medium, with the materials and sources that their files state.</summary>
[Long]
public sealed class ReferenceTests(ITestOutputHelper output)
{
    private static readonly Medium Bone = new(
        new(3.420523, 15.593561, 4.225352, 43.762575, 10.362173, 22.635815),
        1.92
    );
    private static readonly Medium Lung = new(new(10.404040, 10.606061, 3.131313, 75.656566, 0.202020), 0.26);
    private static readonly VoxelGrid Section = Tanks.Grid(new(2, 20, 1), 70, 1, 200);
    private static readonly Spot[] Square =
    [
        .. Enumerable.Range(0, 169).Select(i => new Spot(i % 13 * 5 - 30, i / 13 * 5 - 30, 1e9 / 169)),
    ];

    [Theory]
    [InlineData(70)]
    [InlineData(100)]
    [InlineData(150)]
    [InlineData(200)]
    [InlineData(225)]
    public void WaterBeamsAgreeWithMCsquare(int energyMeV)
    {
        Dictionary<string, double[]> reference = SharedData.Columns($"reference/mcsquare_water_{energyMeV:000}MeV.csv");
        double[] expected = reference["idd_MeVcm2_per_g"];

        // That code's ranges are 0.3 % longer than PSTAR's.
        TransportSetup tank = Tanks.Filled(
            Tanks.Grid(new(1, 400, 0.5), 400, 1, expected.Length),
            _ => 1,
            new Medium(Composition.Water, 1, 1 / 1.003)
        );
        Volume doseGy = Tanks.Run(tank, 400_000, new SpotSource(Tanks.Beam(energyMeV), 0, 0, 1)).DoseGy();
        double[] found = [.. Tanks.Sums(doseGy).Select(gy => gy * 4 / Tanks.GyPerMeVPerG)];

        double rangeMm = Tanks.DistalMm(found, 0.5, 0.8);
        double expectedRangeMm = Tanks.DistalMm(expected, 0.5, 0.8);
        double rangeErrorMm = rangeMm - expectedRangeMm;

        // A tenth of a millimetre is 4 % on the rise to the peak, so the dose is compared at equal shares of the range.
        double stretch = rangeMm / expectedRangeMm;
        var curve = Interpolate.CubicSpline(found.Select((_, bin) => bin + 0.5), found);
        double DoseError(int bin) => curve.Interpolate(stretch * (bin + 0.5)) / expected[bin] - 1;
        double WidthError(int bin) => CoreMm(doseGy, bin) / reference["sigma_core_mm"][bin] - 1;
        int peakBin = Array.IndexOf(expected, expected.Max());
        double doseError = Enumerable.Range(0, peakBin + 1).Select(DoseError).MaxBy(Math.Abs);
        double widthError = Enumerable.Range(0, (int)(expectedRangeMm / 0.5)).Select(WidthError).MaxBy(Math.Abs);
        output.WriteLine(
            $"{energyMeV} MeV: range {rangeErrorMm:0.00} mm, depth dose {doseError:P1}, core width {widthError:P1}"
        );
        Assert.InRange(rangeErrorMm, -0.7, 0.7);
        Assert.InRange(doseError, -0.02, 0.02);
        Assert.InRange(widthError, -0.04, 0.04);
    }

    [Fact]
    public void BoneAndLungAgreeWithMCsquareBetterThanThePencilBeamDoes()
    {
        Dictionary<string, double[]> columns = SharedData.Columns("reference/mcsquare_bone_lung_150MeV.csv");
        float Tabulated(Vec3 at, int voxel) => (float)columns[$"{at.X}"][voxel / Section.CountX];
        Volume expected = new(Section, [.. Section.AllCentres().Select(Tabulated)]);
        LayerSource beam = Tanks.Beam(150);
        TransportSetup tank = Tanks.Filled(Tanks.Grid(Section.SpacingMm, 70, 7, 200), SlabAt, Tanks.Water, Bone, Lung);
        Volume all = Tanks
            .Run(tank, 1_000_000, [.. Square.Select(spot => new SpotSource(beam, spot.XMm, spot.YMm, spot.Mu))])
            .DoseGy();

        double PassRate(Volume found) => new GammaTest(0.02, 2).PassRate(expected, found, _ => true, new Workers(2));
        double monteCarlo = PassRate(Section.Sampling(at => all.Sample(at)));
        double pencilBeam = PassRate(PencilBeamInSlabs());
        output.WriteLine($"2 %/2 mm: Monte Carlo {monteCarlo:P1}, pencil beam {pencilBeam:P1}");
        Assert.InRange(monteCarlo, Math.Max(0.97, pencilBeam), 1);
    }

    [Fact]
    public void AScannedFieldLiesWithinTheSpanOfFiveCodes()
    {
        Dictionary<string, double[]> codes = SharedData.Columns("reference/dcpt_160MeV_multicode_depth_dose.csv");
        Dictionary<string, double[]> spots = SharedData.Columns("reference/dcpt_160MeV_spots.csv");
        Medium solidWater = new(
            new(7.9367 * 1.008, 5.6032 * 12.011, 0.1706 * 14.007, 1.2419 * 15.999, 0.0039 * 35.45, 0.0576 * 40.078),
            1.032
        );
        Plate air = new(VoxelMatter.Slab(new(Composition.Air, 0.001205), 477.5), 22.5);
        LayerSource beam = new(
            new(Tanks.Parallel.Frame with { IsocentreMm = new(0, 0, 22.5) }, 2000, 2560),
            1000 * spots["E_GeV"][0],
            1000 * spots["sigmaE_GeV"][0],
            AtIsocentre("x"),
            AtIsocentre("y"),
            air
        );
        TransportSetup tank = Tanks.Filled(
            Tanks.Grid(new(20, 20, 1), 15, 15, 205),
            at => at.Z is > 20 and < 25 ? 2 : 1,
            solidWater,
            new(Composition.Pmma, 1.19)
        );
        double allProtons = spots["protons"].Sum();
        SpotSource Source(double protons, int i) =>
            new(beam, (float)(10 * spots["x_cm"][i]), (float)(10 * spots["y_cm"][i]), protons / allProtons);
        Volume doseGy = Tanks.Run(tank, 1_000_000, [.. spots["protons"].Select(Source)]).DoseGy();

        string[] names = ["fluka.cern", "mcnp", "topas", "sh12a", "openshieldhit"];
        double OutsideTheSpan(double depthMm)
        {
            // One code's first bin is empty.
            IEnumerable<int> bins = Enumerable.Range((int)depthMm - 1, 3).Where(bin => bin > 0);
            double[] span = [.. names.SelectMany(code => bins.Select(bin => codes[code][bin]))];
            double found = doseGy.Sample(new(0, 0, depthMm)) / Tanks.GyPerMeVPerG;
            return found / Math.Clamp(found, span.Min(), span.Max()) - 1;
        }

        // The depths run to the foot of the peak.
        double worst = codes["depth_mm"].Where(depthMm => depthMm < 180).Select(OutsideTheSpan).MaxBy(Math.Abs);
        output.WriteLine($"At most {worst:P1} outside the span within 1 mm");
        Assert.InRange(worst, -0.02, 0.02);

        PhaseSpace AtIsocentre(string axis)
        {
            double sigmaMm = 10 * spots[$"fwhm_{axis}_cm"][0] / 2.35482;
            double divergence = spots[$"div_{axis}_mrad"][0] / 1000;
            return new PhaseSpace(sigmaMm, divergence, spots[$"corr_{axis}"][0]).Drifted(500);
        }
    }

    private static int SlabAt(Vec3 at) =>
        at is { X: < 0, Z: > 30 and < 50 } ? 2
        : at is { X: > 0, Z: > 60 and < 90 } ? 3
        : 1;

    /// <summary>
    /// With the same stopping powers, turned into dose to medium. Its beam runs along the patient's y.
    /// </summary>
    private static Volume PencilBeamInSlabs()
    {
        Medium[] media = [default, Tanks.Water, Bone, Lung];
        Box box = new(new(-70, 0, -70), new(70, 200, 70));
        CtCalibration calibration = new([
            (-1000, Lung.DensityGPerCc, Lung.StoppingPower),
            (0, 1, 1),
            (1000, Bone.DensityGPerCc, Bone.StoppingPower),
        ]);
        int[] hounsfield = [0, 0, 1000, -1000];
        Structure body = Solids.Block("Body", box, StructureRole.External);
        PatientCase slabs = Solids.Case(box, 1, at => hounsfield[SlabAt(new(at.X, 0, at.Y))], body);
        ProtonMachine machine = new(
            "",
            [new(100, 0.75, 3, 0, 1 / PencilLayer.Rbe), new(200, 0.75, 3, 0, 1 / PencilLayer.Rbe)]
        )
        {
            SourceDistanceXMm = 1e6,
            SourceDistanceYMm = 1e6,
        };
        PbsPlan plan = new(
            "",
            1,
            PatientPosition.HeadFirstSupine,
            [new("", 0, 0, Vec3.Zero, [new(150, null, Square)])]
        );
        Vec3[] centres = Section.AllCentres();
        PencilBeamDose dose = new(plan, machine, new PatientModel(slabs, calibration, new Workers(2)), new Workers(2));
        float[] toWaterGy = dose.AtPoints([.. centres.Select(at => new Vec3(at.X, at.Z, 0))], ScenarioSet.Nominal);
        IEnumerable<Medium> matter = centres.Select(at => media[SlabAt(at)]);
        return new(
            Section,
            [.. toWaterGy.Zip(matter, (gy, medium) => gy * medium.StoppingPower / medium.DensityGPerCc)]
        );
    }

    /// <summary>The least-squares Gaussian through the bins above a tenth of the profile's maximum.</summary>
    private static double CoreMm(Volume doseGy, int bin)
    {
        float[] profile = doseGy.Values[(bin * 400)..((bin + 1) * 400)];
        float peak = profile.Max();
        (double X, double Gy)[] core =
        [
            .. profile.Select((gy, i) => (X: i - 199.5, Gy: (double)gy / peak)).Where(point => point.Gy > 0.1),
        ];
        double Residual(double sigmaMm)
        {
            double[] shape =
            [
                .. core.Select(point =>
                    SpecialFunctions.Erf((point.X + 0.5) / sigmaMm / Math.Sqrt(2))
                    - SpecialFunctions.Erf((point.X - 0.5) / sigmaMm / Math.Sqrt(2))
                ),
            ];
            return -Math.Pow(shape.Zip(core, (value, point) => value * point.Gy).Sum(), 2)
                / shape.Sum(value => value * value);
        }

        return FindMinimum.OfScalarFunctionConstrained(Residual, 2, 12, 1e-3);
    }
}
