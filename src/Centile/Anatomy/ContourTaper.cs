using System.Numerics;
using Centile.Numerics;

namespace Centile.Anatomy;

/// <summary>
/// The solid between a contour and a much smaller one within it, as at the pole of an organ. Interpolated distances
/// give the shapes on the way. They are paced so that the area changes linearly with height: a dome, with the volume of
/// two half slabs.
/// </summary>
internal sealed class ContourTaper
{
    // The pace is tabulated at this many heights, from the crossings at this many places.
    private const int Paces = 12;
    private const int Probes = 2000;

    // These three are in gaps between the planes. A wall that leans less than the first is steep. Distances reach no
    // further than the second, so a flatter wall is a step. The small contour may stick out by the third.
    private const double LeastGrowth = 0.6;
    private const double LongestReach = 6;
    private const double MostOverhang = 0.3;

    // Steps of this length spread the probes evenly.
    private const double GoldenRatio = 0.6180339887;
    private const float PixelsPerReach = 20;

    private readonly ContourPlane lower,
        upper;
    private readonly PiecewiseLinear pace;

    private ContourTaper(ContourPlane lower, ContourPlane upper, PiecewiseLinear pace) =>
        (this.lower, this.upper, this.pace) = (lower, upper, pace);

    /// <summary>
    /// Null where the wall is steep enough for plain interpolation, or so flat that it is a step, or where neither
    /// contour holds the other.
    /// </summary>
    public static ContourTaper? Between(Vector2[] lowerPolygon, Vector2[] upperPolygon, double gapMm)
    {
        double growthMm = RadiusMm(upperPolygon) - RadiusMm(lowerPolygon);
        if (Math.Abs(growthMm) < LeastGrowth * gapMm)
            return null;

        float reachMm = (float)Math.Min(1.5 * Math.Abs(growthMm), LongestReach * gapMm);
        ContourPlane lower = new([lowerPolygon], reachMm, reachMm / PixelsPerReach),
            upper = new([upperPolygon], reachMm, reachMm / PixelsPerReach);
        (Vector2[] small, Vector2[] large, ContourPlane outer) =
            growthMm > 0 ? (lowerPolygon, upperPolygon, upper) : (upperPolygon, lowerPolygon, lower);
        if (Array.Exists(small, vertex => outer.DistanceMm(vertex.X, vertex.Y) > MostOverhang * gapMm))
            return null;

        // At the blend that is the q-quantile of the crossings, the share q of the ring has changed sides.
        double[] crossings = [.. Crossings(lower, upper, large).Order()];
        if (crossings.Length < Paces)
            return null;
        double[] blends =
        [
            0,
            .. Enumerable.Range(1, Paces - 1).Select(step => crossings[step * crossings.Length / Paces]),
            1,
        ];
        return blends.Distinct().Count() < blends.Length
            ? null
            : new(
                lower,
                upper,
                PiecewiseLinear.Through([.. blends.Select((blend, step) => ((double)step / Paces, blend))])
            );
    }

    /// <summary>Negative inside. <paramref name="height"/> goes from 0 at the lower plane to 1 at the upper.</summary>
    public float Level(double xMm, double yMm, double height) =>
        float.Lerp(lower.DistanceMm(xMm, yMm), upper.DistanceMm(xMm, yMm), (float)pace[height]);

    /// <summary>The radius of the circle with the polygon's area.</summary>
    private static double RadiusMm(Vector2[] polygon) => Math.Sqrt(Polygons.AreaMm2(polygon) / Math.PI);

    /// <summary>
    /// For evenly spread places that lie in only one of the contours, the blend of the two distances that is zero.
    /// </summary>
    private static IEnumerable<double> Crossings(ContourPlane lower, ContourPlane upper, Vector2[] large)
    {
        Vector2 min = large.Aggregate(Vector2.Min),
            size = large.Aggregate(Vector2.Max) - min;
        for (int probe = 0; probe < Probes; probe++)
        {
            double x = min.X + size.X * (probe + 0.5) / Probes,
                y = min.Y + size.Y * (probe * GoldenRatio % 1);
            (float below, float above) = (lower.DistanceMm(x, y), upper.DistanceMm(x, y));
            if (below < 0 != above < 0)
                yield return below / (below - above);
        }
    }
}
