using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;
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

    private (Jaws Jaws, double SourceSurfaceMm) Field =>
        (new(-FieldXMm / 2, FieldXMm / 2, -FieldYMm / 2, FieldYMm / 2), SourceSurfaceMm);

    public static PhotonEngines Engines(Linac linac, Workers workers) =>
        new(linac, WaterTank.Filled(halfSideMm: 300, depthMm: 500), workers);

    /// <summary>
    /// What an engine gives along each scan, in percent. The scans of one field share one calculation.
    /// </summary>
    public static double[][] Simulate(IReadOnlyList<TankScan> scans, PhotonEngine engine)
    {
        double[][] percents = new double[scans.Count][];
        foreach (var field in Enumerable.Range(0, scans.Count).GroupBy(index => scans[index].Field))
        {
            PhotonPlan plan = WaterTank.OpenField(engine.Linac, field.Key.Jaws, field.Key.SourceSurfaceMm);
            Vec3[] pointsMm = [.. field.SelectMany(index => scans[index].PositionsMm.Select(scans[index].PointMm))];
            float[] dosesGy = engine.DoseGy(Exposure.Of(plan, engine.Linac), pointsMm, [Vec3.Zero]);
            int first = 0;
            foreach (int index in field)
            {
                int end = first + scans[index].PositionsMm.Length;
                percents[index] = scans[index].Percent(Array.ConvertAll(dosesGy[first..end], gy => (double)gy));
                first = end;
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
