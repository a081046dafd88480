using Centile.Delivery;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.Photons;

internal enum ScanAxis
{
    Depth,

    /// <summary>Along the leaves' travel.</summary>
    CrossPlane,
    InPlane,
}

/// <summary>Relative doses along a line through the axis of an open field in water.</summary>
/// <param name="Axis">The line.</param>
/// <param name="FieldXMm">Cross-plane, at the isocentre.</param>
/// <param name="FieldYMm">In-plane.</param>
/// <param name="SourceSurfaceMm">The SSD.</param>
/// <param name="DepthMm">Of a profile.</param>
/// <param name="PositionsMm">Rising.</param>
/// <param name="Readings">In any unit.</param>
internal sealed record TankScan(
    ScanAxis Axis,
    double FieldXMm,
    double FieldYMm,
    double SourceSurfaceMm,
    double DepthMm,
    double[] PositionsMm,
    double[] Readings
)
{
    /// <summary>Above this depth detectors disagree with each other by more than the tolerance.</summary>
    public const double BuildUpMm = 5;

    public static PhotonEngines Engines(Linac linac, Workers workers) =>
        new(linac, WaterTank.Filled(300, 500), workers);

    /// <summary>
    /// What an engine gives along each scan, in percent. The scans of one field share one calculation.
    /// </summary>
    public static double[][] Simulate(IReadOnlyList<TankScan> scans, PhotonEngine engine)
    {
        double[][] percents = new double[scans.Count][];
        foreach (
            IGrouping<(double X, double Y, double Ssd), (int Index, TankScan Item)> field in scans
                .Index()
                .GroupBy(scan => (scan.Item.FieldXMm, scan.Item.FieldYMm, scan.Item.SourceSurfaceMm))
        )
        {
            (double x, double y, double surfaceMm) = field.Key;
            List<Exposure> exposures = Exposure.Of(
                WaterTank.OpenField(engine.Linac, new(-x / 2, x / 2, -y / 2, y / 2), surfaceMm),
                engine.Linac
            );
            float[] doses = engine.DoseGy(
                exposures,
                [.. field.SelectMany(scan => scan.Item.PositionsMm.Select(scan.Item.PointMm))],
                [Vec3.Zero]
            );
            int first = 0;
            foreach ((int index, TankScan scan) in field)
            {
                percents[index] = scan.Percent(
                    Array.ConvertAll(doses[first..(first + scan.PositionsMm.Length)], gy => (double)gy)
                );
                first += scan.PositionsMm.Length;
            }
        }

        return percents;
    }

    /// <summary>What is 100 %: the maximum of a depth dose, and the axis of a profile.</summary>
    public double Reference(double[] values) =>
        Axis == ScanAxis.Depth ? values.Max() : new PiecewiseLinear(PositionsMm, values)[0];

    public double[] Percent(double[] values)
    {
        double reference = Reference(values);
        return Array.ConvertAll(values, value => 100 * value / reference);
    }

    public bool Counts(int point) => Axis != ScanAxis.Depth || PositionsMm[point] >= BuildUpMm;

    private Vec3 PointMm(double positionMm) =>
        Axis switch
        {
            ScanAxis.Depth => new(0, positionMm, 0),
            ScanAxis.CrossPlane => new(positionMm, DepthMm, 0),
            _ => new(0, DepthMm, positionMm),
        };
}

/// <summary>
/// The share of a scan's points that pass a gamma test of 2 % and 2 mm, and the RMS of their differences.
/// </summary>
internal readonly record struct ScanAgreement(double PassRate, double RmsPercent)
{
    private const double StepMm = 0.2,
        ToleranceMm = 2,
        TolerancePercent = 2;

    public static IEnumerable<ScanAgreement> Of(IReadOnlyList<TankScan> scans, PhotonEngine engine)
    {
        TankScan[] fine =
        [
            .. scans.Select(scan =>
                scan with
                {
                    PositionsMm = Steps(scan.PositionsMm[0] - ToleranceMm, scan.PositionsMm[^1] + ToleranceMm),
                }
            ),
        ];
        return TankScan
            .Simulate(fine, engine)
            .Select((percents, index) => Of(scans[index], new PiecewiseLinear(fine[index].PositionsMm, percents)));
    }

    public static ScanAgreement Of(TankScan scan, PiecewiseLinear modelPercent)
    {
        (double Mm, double Percent)[] points =
        [
            .. scan.PositionsMm.Zip(scan.Percent(scan.Readings)).Where((_, index) => scan.Counts(index)),
        ];
        double[] offsets = Steps(-ToleranceMm, ToleranceMm);
        return new(
            points.Average(point =>
                offsets.Any(mm =>
                    double.Hypot(mm / ToleranceMm, (modelPercent[point.Mm + mm] - point.Percent) / TolerancePercent)
                    <= 1
                )
                    ? 1.0
                    : 0
            ),
            Math.Sqrt(points.Average(point => Math.Pow(modelPercent[point.Mm] - point.Percent, 2)))
        );
    }

    private static double[] Steps(double fromMm, double toMm) =>
        [.. Enumerable.Range(0, (int)Math.Round((toMm - fromMm) / StepMm) + 1).Select(step => fromMm + step * StepMm)];
}
