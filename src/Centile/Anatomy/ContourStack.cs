using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>
/// The solid that a stack of contours describes. Between neighbouring planes the signed distances are interpolated,
/// so the surface slopes; an end plane gets a flat cap of half a slice.
/// </summary>
internal sealed class ContourStack
{
    /// <summary>Exports round z to 0.1 mm, and not always the same way.</summary>
    public const double SamePlaneMm = 0.11;

    private const double ThickestSliceMm = 10;
    private const double LonePlaneThicknessMm = 1;

    // In usual gaps. Between one and two, so that uneven slices join and a skipped slice parts the structure.
    private const double WidestJoinedGap = 1.6;

    // Of a plane's thickness. Just over half, so that its distances reach the middle between two planes.
    private const double CutOffShare = 0.6;

    private readonly double[] planeZMm;
    private readonly Lazy<ContourPlane>[] planes;
    private readonly double[] thicknessMm;

    /// <summary>One entry more than there are planes; the first and the last are false.</summary>
    private readonly bool[] joinsPlaneBelow;

    /// <summary>From each plane to the next.</summary>
    private readonly Lazy<ContourTaper?>[] tapers;

    public ContourStack(IEnumerable<Contour> contours, IReadOnlyList<double> sliceZMm, double? ctSliceMm)
    {
        List<List<Contour>> groups = [];
        foreach (
            Contour contour in contours.Where(contour => contour.VerticesMm.Length >= 3).OrderBy(contour => contour.ZMm)
        )
        {
            if (groups.Count == 0 || contour.ZMm - groups[^1][0].ZMm > SamePlaneMm)
                groups.Add([]);

            // Some exports repeat a contour, which the even-odd rule would turn into nothing.
            if (!groups[^1].Any(other => other.VerticesMm.AsSpan().SequenceEqual(contour.VerticesMm)))
                groups[^1].Add(contour);
        }

        planeZMm = [.. groups.Select(group => group[0].ZMm)];
        double usualGapMm = UsualGap(planeZMm, MedianGap(sliceZMm) ?? ctSliceMm);
        joinsPlaneBelow = new bool[planeZMm.Length + 1];
        for (int upper = 1; upper < planeZMm.Length; upper++)
            joinsPlaneBelow[upper] =
                planeZMm[upper] - planeZMm[upper - 1] <= WidestJoinedGap * usualGapMm
                || AreNeighbouringSlices(planeZMm[upper - 1], planeZMm[upper], sliceZMm);
        thicknessMm = [.. planeZMm.Select((_, plane) => Thickness(plane, usualGapMm))];

        // Cutting distances off makes a shape that jumps between planes change half way, as slabs do. Without it an
        // island or a thin, oblique nerve would shrink to its planes.
        planes =
        [
            .. groups.Select(
                (group, plane) =>
                    new Lazy<ContourPlane>(() =>
                        new([.. group.Select(c => c.VerticesMm)], (float)(CutOffShare * thicknessMm[plane]))
                    )
            ),
        ];
        tapers =
        [
            .. groups.Zip(groups.Skip(1), (lower, upper) =>
                new Lazy<ContourTaper?>(() =>
                    (lower, upper) is ([var from], [var to])
                        ? ContourTaper.Between(from.VerticesMm, to.VerticesMm, to.ZMm - from.ZMm)
                        : null
                )
            ),
        ];

        Box flat = Box.Around(
            groups.SelectMany(group => group).SelectMany(c => c.VerticesMm.Select(v => new Vec3(v.X, v.Y, c.ZMm)))
        );
        Bounds = new(
            flat.Min - new Vec3(0, 0, thicknessMm.FirstOrDefault() / 2),
            flat.Max + new Vec3(0, 0, thicknessMm.LastOrDefault() / 2)
        );
    }

    public Box Bounds { get; }

    public float Level(Vec3 pointMm)
    {
        int above = Array.BinarySearch(planeZMm, pointMm.Z);
        above = above < 0 ? ~above : above;
        int below = above - 1;
        double toBelow = below >= 0 ? pointMm.Z - planeZMm[below] : double.PositiveInfinity;
        double toAbove = above < planes.Length ? planeZMm[above] - pointMm.Z : double.PositiveInfinity;
        if (joinsPlaneBelow[above])
        {
            double height = toBelow / (toBelow + toAbove);
            return tapers[below].Value?.Level(pointMm.X, pointMm.Y, height)
                ?? float.Lerp(InPlane(below), InPlane(above), (float)height);
        }

        int nearest = toBelow < toAbove ? below : above;
        double thickness = thicknessMm[nearest];
        float pastCap = (float)(Math.Min(toBelow, toAbove) - thickness / 2);
        return pastCap > thickness ? (float)thickness : Math.Max(pastCap, InPlane(nearest));

        float InPlane(int plane) => planes[plane].Value.DistanceMm(pointMm.X, pointMm.Y);
    }

    private static double? MedianGap(IReadOnlyList<double> risingMm) =>
        risingMm.Count < 2
            ? null
            : risingMm
                .Skip(1)
                .Zip(risingMm, (upper, lower) => upper - lower)
                .Order()
                .ElementAt((risingMm.Count - 2) / 2);

    /// <summary>
    /// The usual gap between planes, unless the planes are so few or so far apart that they are separate pieces.
    /// </summary>
    private static double UsualGap(double[] planeZMm, double? sliceMm)
    {
        if (MedianGap(planeZMm) is not { } gap)
            return sliceMm ?? LonePlaneThicknessMm;
        return sliceMm is { } slice && (planeZMm.Length == 2 || gap > Math.Max(ThickestSliceMm, 2 * slice))
            ? Math.Min(gap, slice)
            : gap;
    }

    private static bool AreNeighbouringSlices(double lowerMm, double upperMm, IReadOnlyList<double> sliceZMm) =>
        upperMm - lowerMm <= ThickestSliceMm
        && sliceZMm.Where(z => z > lowerMm - SamePlaneMm && z < upperMm + SamePlaneMm).ToArray()
            is [var first, var second]
        && first < lowerMm + SamePlaneMm
        && second > upperMm - SamePlaneMm;

    /// <summary>A plane's thickness: the wider of its gaps to the planes that it joins.</summary>
    private double Thickness(int plane, double usualGapMm) =>
        ((int[])[plane, plane + 1])
            .Where(upper => joinsPlaneBelow[upper])
            .Select(upper => planeZMm[upper] - planeZMm[upper - 1])
            .DefaultIfEmpty(usualGapMm)
            .Max();
}
