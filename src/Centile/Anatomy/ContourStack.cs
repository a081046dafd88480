using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>
/// The solid that a stack of contours describes, in the axes of its planes. Between neighbouring planes the signed
/// distances are interpolated, so the surface slopes. An end is a rounded pole where the contours show one, and
/// otherwise a flat cap of half a slice.
/// </summary>
internal sealed class ContourStack
{
    /// <summary>Of a plane's thickness. Just over half, so that its distances reach midway between planes.</summary>
    public const double CutOffShare = 0.6;

    private readonly ContourLayers layers;
    private readonly double[] planeZMm;
    private readonly Lazy<ContourPlane>[] planes;

    /// <summary>For each plane. Twice the height of its flat cap, if it gets one.</summary>
    private readonly double[] thicknessMm;

    /// <summary>From each plane to the next.</summary>
    private readonly Lazy<ContourTaper?>[] tapers;

    /// <summary>For each plane, what replaces the interpolation below it and above it near a pole.</summary>
    private readonly (CurvedSlab? Below, CurvedSlab? Above)[] curved;

    public ContourStack(ContourLayers layers)
    {
        this.layers = layers;
        planeZMm = layers.ZMm;
        int[] all = [.. Enumerable.Range(0, layers.Count)];
        thicknessMm = [.. all.Select(plane => layers.ThicknessMm(plane, layers.FollowsPlaneBelow))];

        // Cutting distances off makes a shape that jumps between planes change half way, as slabs do. Without it an
        // island or a thin, oblique nerve would shrink to its planes.
        float ReachMm(int plane) => (float)(CutOffShare * layers.ThicknessMm(plane, layers.JoinsPlaneBelow));
        planes = [.. all.Select(plane => new Lazy<ContourPlane>(() => new(layers.Planes[plane], ReachMm(plane))))];
        tapers = [.. all.Skip(1).Select(upper => new Lazy<ContourTaper?>(() => TaperBelow(upper)))];
        curved = ContourPoles.Of(layers);
        Bounds = all.Select(BoundsOf).Aggregate(Box.Empty, (whole, part) => whole.Union(part));
    }

    public Box Bounds { get; }

    public float Level(Vec3 pointMm)
    {
        int above = Array.BinarySearch(planeZMm, pointMm.Z);
        above = above < 0 ? ~above : above;
        int below = above - 1;
        double toBelow = below >= 0 ? pointMm.Z - planeZMm[below] : double.PositiveInfinity;
        double toAbove = above < planes.Length ? planeZMm[above] - pointMm.Z : double.PositiveInfinity;
        if (layers.JoinsPlaneBelow(above))
        {
            double height = toBelow / (toBelow + toAbove);
            return curved[above].Below?.Level(pointMm)
                ?? tapers[below].Value?.Level(pointMm.X, pointMm.Y, height)
                ?? float.Lerp(InPlane(below), InPlane(above), (float)height);
        }

        float level = below >= 0 ? PastEnd(below, curved[below].Above, toBelow) : float.MaxValue;
        return above < planes.Length ? Math.Min(level, PastEnd(above, curved[above].Below, toAbove)) : level;

        float InPlane(int plane) => planes[plane].Value.DistanceMm(pointMm.X, pointMm.Y);

        float PastEnd(int plane, CurvedSlab? pole, double distanceMm)
        {
            double thickness = thicknessMm[plane];
            float pastCap = (float)(distanceMm - thickness / 2);
            return pastCap > thickness ? (float)thickness : pole?.Level(pointMm) ?? Math.Max(pastCap, InPlane(plane));
        }
    }

    private ContourTaper? TaperBelow(int upper) =>
        (layers.Planes[upper - 1], layers.Planes[upper]) is ([var from], [var to])
            ? ContourTaper.Between(from, to, layers.GapBelowMm(upper))
            : null;

    /// <summary>Of a plane's contours with the caps and curved slabs on it.</summary>
    private Box BoundsOf(int plane)
    {
        (CurvedSlab? below, CurvedSlab? above) = curved[plane];
        double CapMm(CurvedSlab? slab, int upper) =>
            slab is null && !layers.JoinsPlaneBelow(upper) ? thicknessMm[plane] / 2 : 0;
        (double lowMm, double highMm) = (
            planeZMm[plane] - CapMm(below, plane),
            planeZMm[plane] + CapMm(above, plane + 1)
        );
        return layers
            .Planes[plane]
            .Select(Polygons.Bounds)
            .Select(flat => new Box(new(flat.Min.X, flat.Min.Y, lowMm), new(flat.Max.X, flat.Max.Y, highMm)))
            .Aggregate((whole, part) => whole.Union(part))
            .Union(below?.Bounds ?? Box.Empty)
            .Union(above?.Bounds ?? Box.Empty);
    }
}
