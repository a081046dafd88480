using System.Globalization;
using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Geometry;
using static Centile.Tests.Dose.Photons.PhotonSetups;

namespace Centile.Tests.Dose.Photons;

/// <summary>The beam model was fitted to the 10 x 10 cm scans alone.</summary>
public class WaterTankTests
{
    private const double BuildUpMm = 15;

    private static readonly PhotonEngines Water = InWater();

    [Theory]
    [InlineData("Svd", 5)]
    [InlineData("Svd", 10)]
    [InlineData("CollapsedCone", 5)]
    [InlineData("CollapsedCone", 10)]
    public void EveryMeasuredScanPassesTwoPercentTwoMillimetres(string engine, int fieldCm)
    {
        Scan[] scans = Scans(fieldCm);
        double[] alongMm = [.. Enumerable.Range(-900, 2701).Select(step => step * 0.2)];
        float[] all = Water.Gy(engine, OpenField(10 * fieldCm), [.. scans.SelectMany(scan => alongMm.Select(scan.At))]);

        Assert.Equal(9, scans.Length);
        foreach ((Scan scan, float[] doses) in scans.Zip(all.Chunk(alongMm.Length)))
        {
            double full = scan.Curve == "PDD" ? doses.Max() : doses[900];
            bool Passes((double Mm, double Percent) point) =>
                alongMm
                    .Zip(doses, (mm, gy) => double.Hypot(mm - point.Mm, 100 * gy / full - point.Percent))
                    .Any(distance => distance <= 2);
            bool[] verdicts =
            [
                .. scan.Points.Where(point => scan.Curve != "PDD" || point.Mm >= BuildUpMm).Select(Passes),
            ];
            double passed = verdicts.Average(passes => passes ? 1.0 : 0);
            Assert.True(passed >= 0.95, $"{scan.Curve} at {scan.DepthMm} mm: {passed:P1}");
        }
    }

    [Theory]
    [InlineData("Svd")]
    [InlineData("CollapsedCone")]
    public void OutputIsAsMeasured(string engine)
    {
        double[] measured = SharedData.Columns("reference/measured_6MV_pymedphys_output.csv")["value"];
        double CentigrayPerMu(double sideMm, double surfaceMm) =>
            100 * Water.Gy(engine, OpenField(sideMm, surfaceMm), new Vec3(0, 100, 0))[0];

        double reference = CentigrayPerMu(100, 900);

        Assert.Equal(1, CentigrayPerMu(100, 1000) / measured[0], 0.02);
        Assert.Equal(1, reference / measured[1], 0.02);
        Assert.Equal(1, CentigrayPerMu(50, 900) / reference / measured[2], 0.02);
    }

    [Theory]
    [InlineData("Svd")]
    [InlineData("CollapsedCone")]
    public void OneMonitorUnitGivesOneCentigrayAtTheMaximum(string engine)
    {
        float[] doses = Water.Gy(
            engine,
            OpenField(100, 1000),
            [.. Enumerable.Range(0, 50).Select(depthMm => new Vec3(0, depthMm, 0))]
        );

        Assert.Equal(0.01, doses.Max(), 3e-5);
        Assert.InRange(Array.IndexOf(doses, doses.Max()), 13, 18);
    }

    /// <summary>matRad's beam is softer, so scatter is more of its dose and field size changes it more.</summary>
    [Theory]
    [InlineData("Svd")]
    [InlineData("CollapsedCone")]
    public void LargerFieldsPenetrateFurtherAsInMatRad(string engine)
    {
        double[] matRad = SharedData.Columns("reference/matrad_photon_output_factors.csv")["d200_over_d100"];
        double Penetration(double sideMm)
        {
            float[] doses = Water.Gy(engine, OpenField(sideMm), new(0, 100, 0), new(0, 200, 0));
            return doses[1] / doses[0];
        }

        double reference = Penetration(100);

        Assert.InRange((Penetration(40) / reference - 1) / (matRad[0] / matRad[1] - 1), 0.5, 1);
        Assert.InRange((Penetration(200) / reference - 1) / (matRad[2] / matRad[1] - 1), 0.5, 1);
    }

    [Fact]
    public void GenericLeavesAreAMillennium120()
    {
        Dictionary<string, double[]> table = SharedData.Columns("physics/mlc_leaf_boundaries.csv");

        Assert.Equal([.. table["low_mm"][..60], table["high_mm"][59]], Linac.Generic.LeafBoundariesMm);
    }

    private static Scan[] Scans(int fieldCm) =>
        [
            .. File.ReadLines(SharedData.PathOf("reference/measured_6MV_pymedphys_scans.csv"))
                .Select(line => line.Split(','))
                .Where(cells => cells[0] == $"{fieldCm}")
                .GroupBy(cells => (Curve: cells[1], Depth: cells[2]))
                .Select(scan => new Scan(
                    scan.Key.Curve,
                    Number(scan.Key.Depth),
                    [.. scan.Select(cells => (Number(cells[3]), Number(cells[4])))]
                )),
        ];

    private static double Number(string cell) =>
        cell.Length == 0 ? 0 : double.Parse(cell, CultureInfo.InvariantCulture);

    private sealed record Scan(string Curve, double DepthMm, (double Mm, double Percent)[] Points)
    {
        public Vec3 At(double mm) =>
            Curve switch
            {
                "PDD" => new(0, mm, 0),
                "CROSSPLANE_PROFILE" => new(mm, DepthMm, 0),
                _ => new(0, DepthMm, mm),
            };
    }
}
