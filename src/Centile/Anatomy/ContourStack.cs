using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>
/// The solid that a stack of contours describes. Between neighbouring planes the signed distances are interpolated,
/// so the surface slopes; an end plane gets a flat cap of half a slice.
/// </summary>
internal sealed class ContourStack
{
    private const double SamePlaneMm = 0.05;
    private const double LonePlaneThicknessMm = 1;

    private readonly double[] planeZMm;
    private readonly Lazy<ContourPlane>[] planes;
    private readonly double thicknessMm;

    public ContourStack(IEnumerable<Contour> contours, double? ctSliceMm)
    {
        List<List<Contour>> groups = [];
        foreach (Contour contour in contours.Where(contour => contour.VerticesMm.Length >= 3).OrderBy(contour => contour.ZMm))
        {
            if (groups.Count == 0 || contour.ZMm - groups[^1][0].ZMm > SamePlaneMm)
                groups.Add([]);

            // Some exports repeat a contour, which the even-odd rule would turn into nothing.
            if (!groups[^1].Any(other => other.VerticesMm.AsSpan().SequenceEqual(contour.VerticesMm)))
                groups[^1].Add(contour);
        }

        planeZMm = [.. groups.Select(group => group[0].ZMm)];
        thicknessMm = Thickness(planeZMm, ctSliceMm);

        // Cutting distances off makes a shape that jumps between planes change half way, as slabs do. Without it an
        // island or a thin, oblique nerve would shrink to its planes.
        float reachMm = (float)(0.6 * thicknessMm);
        planes = [.. groups.Select(group => new Lazy<ContourPlane>(() => new([.. group.Select(c => c.VerticesMm)], reachMm)))];

        Box flat = Box.Around(groups.SelectMany(group => group).SelectMany(c => c.VerticesMm.Select(v => new Vec3(v.X, v.Y, c.ZMm))));
        Vec3 cap = new(0, 0, thicknessMm / 2);
        Bounds = new(flat.Min - cap, flat.Max + cap);
    }

    public Box Bounds { get; }

    public float Level(Vec3 pointMm)
    {
        int above = Array.BinarySearch(planeZMm, pointMm.Z);
        above = above < 0 ? ~above : above;
        int below = above - 1;
        double toBelow = below >= 0 ? pointMm.Z - planeZMm[below] : double.PositiveInfinity;
        double toAbove = above < planes.Length ? planeZMm[above] - pointMm.Z : double.PositiveInfinity;
        if (toBelow + toAbove <= 1.6 * thicknessMm)
            return float.Lerp(InPlane(below), InPlane(above), (float)(toBelow / (toBelow + toAbove)));

        float pastCap = (float)(Math.Min(toBelow, toAbove) - thicknessMm / 2);
        return pastCap > thicknessMm ? (float)thicknessMm : Math.Max(pastCap, InPlane(toBelow < toAbove ? below : above));

        float InPlane(int plane) => planes[plane].Value.DistanceMm(pointMm.X, pointMm.Y);
    }

    /// <summary>The usual gap between planes, unless the planes are so few or so far apart that they are separate pieces.</summary>
    private static double Thickness(double[] planeZMm, double? ctSliceMm)
    {
        double[] gaps = [.. planeZMm.Skip(1).Zip(planeZMm, (upper, lower) => upper - lower).Order()];
        if (gaps.Length == 0)
            return ctSliceMm ?? LonePlaneThicknessMm;
        double usualGap = gaps[(gaps.Length - 1) / 2];
        return ctSliceMm is { } slice && (gaps.Length == 1 || usualGap > Math.Max(10, 2 * slice)) ? Math.Min(usualGap, slice) : usualGap;
    }
}
