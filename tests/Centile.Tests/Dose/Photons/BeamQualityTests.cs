using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Geometry;
using Centile.Jobs;
using static Centile.Tests.Dose.Photons.PhotonSetups;

namespace Centile.Tests.Dose.Photons;

public class BeamQualityTests
{
    private static readonly Linac Linac = Linac.GenericWithAllBeams;
    private static readonly PhotonEngines Water = new(Linac, WaterTank.Filled(), new Workers(2));

    /// <summary>docs/photons.md cites the sources.</summary>
    [Theory]
    [InlineData(6, null, 15, 67, 40)]
    [InlineData(10, null, 24, 74, 46)]
    [InlineData(15, null, 29, 77, 50)]
    [InlineData(18, null, 30, 78.1, 51.2)]
    [InlineData(6, "FFF", 15, 63.5, 34.8)]
    [InlineData(10, "FFF", 22, 70.5, 42.6)]
    public void DepthDosesAreAsPublished(double mv, string? mode, int maximumMm, double at100, double at200)
    {
        PhotonPlan field = WaterTank.OpenField(Linac, Jaws.Square(100), 1000, Linac.FindBeam(mv, mode));
        foreach (string engine in (string[])["CollapsedCone", "Svd"])
        {
            float[] gy = Water.Gy(engine, field, [.. Enumerable.Range(0, 201).Select(mm => new Vec3(0, mm, 0))]);

            Assert.Equal(0.01, gy.Max(), 5e-5);
            Assert.InRange(Array.IndexOf(gy, gy.Max()), maximumMm - 2, maximumMm + 2);
            Assert.Equal(at100, 100 * gy[100] / gy.Max(), 1.5);
            Assert.Equal(at200, 100 * gy[200] / gy.Max(), 1.5);
        }
    }

    /// <summary>Our kernels come from a Monte Carlo code of our own, and Mackie's from EGS.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(6)]
    public void KernelsAreMackiesAsFarAsThoseGo(double meV)
    {
        Dictionary<string, double[]> mackie = SharedData.Columns("physics/edk_mackie_mono.csv");
        int[] rows = [.. Enumerable.Range(0, mackie["primary"].Length).Where(row => mackie["energy_MeV"][row] == meV)];
        double[] shellsCm = [0, .. mackie["radius_cm"].Distinct().Order()];
        double RadiusMm(int row) => 5 * (mackie["radius_cm"][row] + shellsCm.Last(cm => cm < mackie["radius_cm"][row]));
        double Electrons(int row) => mackie["primary"][row];
        double Photons(int row) =>
            ((string[])["first_scatter", "second_scatter", "multiple_scatter", "brem_annih"]).Sum(kind =>
                mackie[kind][row]
            );
        double Share(Func<int, double> energy, double[] bands, int cone) =>
            rows.Where(row => bands.Count(edge => edge < mackie["angle_deg"][row]) == cone).Sum(energy)
            / rows.Sum(energy);

        PointKernel ours = PointKernel.Of([(meV, 1, 1)]);

        double meanRadiusMm = rows.Sum(row => Electrons(row) * RadiusMm(row)) / rows.Sum(Electrons);
        Assert.Equal(1, ours.Primary.Sum(cone => cone.Share * cone.RangeMm) / meanRadiusMm, 0.05);
        Assert.All(
            ours.Primary,
            (cone, i) => Assert.Equal(Share(Electrons, MonoenergeticKernels.PrimaryBandsDegrees, i), cone.Share, 0.02)
        );
        Assert.All(
            ours.Scatter,
            (cone, i) => Assert.Equal(Share(Photons, MonoenergeticKernels.ScatterBandsDegrees, i), cone.Share, 0.02)
        );
    }

    [Theory]
    [InlineData("CollapsedCone")]
    [InlineData("Svd")]
    [Long]
    public void APlanThatMixesBeamsGivesTheSumOfTheirDoses(string engine)
    {
        PhotonPlan[] single =
        [
            .. ((int[])[0, 3, 5]).Select(beam => WaterTank.OpenField(Linac, Jaws.Square(60), 950, Linac.Beams[beam])),
        ];
        Vec3[] pointsMm = [new(0, 5, 0), new(25, 60, 0), new(0, 200, 33)];
        float[] Alone(PhotonPlan plan, int beam) =>
            new PhotonEngines(Linac with { Beams = [Linac.Beams[beam]] }, WaterTank.Filled(), new(1)).Gy(
                engine,
                plan,
                pointsMm
            );
        float[][] parts = [Alone(single[0], 0), Alone(single[1], 3), Alone(single[2], 5)];

        float[] mixed = Water.Gy(
            engine,
            single[0] with
            {
                Beams = [.. single.Select(plan => plan.Beams[0])],
            },
            pointsMm
        );

        Assert.All(mixed, (gy, point) => Assert.Equal(1, gy / parts.Sum(part => part[point]), 1e-5));
    }

    /// <summary>
    /// Electrons that go further leave a small field in lung more, and only collapsed cone follows them.
    /// </summary>
    [Fact]
    public void ASmallFieldLosesMoreInLungAtAHigherEnergy()
    {
        Volume slab = Phantom(new(new(-80, 0, -80), new(80, 200, 80)), 4, at => at.Y is > 60 and < 160 ? 0.25 : 1);
        PhotonEngines engines = new(Linac, slab, new Workers(2));
        double Kept(double mv)
        {
            PhotonPlan field = WaterTank.OpenField(Linac, Jaws.Square(30), 900, Linac.FindBeam(mv, null));
            Vec3 middleMm = new(0, 120, 0);
            return engines.Gy("CollapsedCone", field, middleMm)[0] / engines.Gy("Svd", field, middleMm)[0];
        }

        Assert.InRange(Kept(6), 0.75, 0.92);
        Assert.InRange(Kept(18), 0.55, Kept(6) - 0.08);
    }

    [Theory]
    [InlineData(10, null, "Use the machine generic-linac")]
    [InlineData(8, null, "Use the file of a machine that has it")]
    [InlineData(6, "SRS", "Use the file of a machine that has it")]
    [InlineData(25, null, "only beams of 4 to 18 MV")]
    public void ABeamThatTheMachineLacksIsRefusedWithARemedyThatExists(double mv, string? mode, string remedy) =>
        Assert.Contains(remedy, BadInput.Message(() => Linac.Generic.RequireBeamQuality("It", mv, mode)));
}
