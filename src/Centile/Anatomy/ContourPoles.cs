using System.Numerics;
using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>
/// Finds the ends of a structure where a smooth, convex surface closes before the next slice. A flat cap is wrong there
/// by up to half a slice, and straight walls cut the curve short. Four contours must agree on the pole, so an end that
/// is cut off or roughly drawn keeps its flat cap. Three are enough for a cylinder, whose even length vouches for it.
/// </summary>
internal static class ContourPoles
{
    // Three contours give the trend, and a fourth tests it.
    private const int Witnesses = 4;

    // By how much the trend may miss the fourth contour: its variance along any direction, which is 2 % of a width,
    // and its centroid in standard deviations.
    private const double VarianceTolerance = 0.04;
    private const double CentroidTolerance = 0.1;

    // The next slice shows nothing, so the pole lies before it. In gaps, the trend may overshoot by this much.
    private const double MostOvershoot = 0.15;

    // A slice that grazes the pole leaves a sliver, whose shape is mostly rounding. It has at most this share of the
    // next contour's area.
    private const double SliverShare = 0.1;

    // Each island or hole costs a distance map, and a plane of many is no smooth shape.
    private const int MostStrands = 4;

    /// <summary>For each plane, the slabs that take the place of straight walls or a flat cap.</summary>
    public static (CurvedSlab? Below, CurvedSlab? Above)[] Of(ContourLayers layers)
    {
        var slabs = new (CurvedSlab? Below, CurvedSlab? Above)[layers.Count];

        // Sets the slab on the far side of a plane, seen from the structure's middle.
        void Set(int plane, int outward, CurvedSlab slab)
        {
            int upper = outward > 0 ? plane + 1 : plane;
            if (outward > 0 || layers.JoinsPlaneBelow(upper))
                slabs[upper - 1].Above = slab;
            if (outward < 0 || layers.JoinsPlaneBelow(upper))
                slabs[upper].Below = slab;
        }

        for (int end = 0; end < layers.Count; end++)
        {
            foreach (int outward in (int[])[-1, 1])
            {
                if (layers.JoinsPlaneBelow(outward > 0 ? end + 1 : end))
                    continue;
                foreach ((int depth, CurvedSlab slab) in SlabsAt(layers, end, outward).Index())
                    Set(end - outward * depth, outward, slab);
            }
        }

        return slabs;
    }

    /// <summary>
    /// Pieces that lie side by side end on different slices, so each is a solid of its own where any has a pole.
    /// </summary>
    public static ContourLayers[] Solids(ContourLayers layers)
    {
        List<Box> shadows = [];
        foreach (Box ring in layers.Planes.SelectMany(plane => plane).Select(Shadow))
        {
            Box shadow = ring;
            while (shadows.FindIndex(other => !other.Intersect(shadow).IsEmpty) is >= 0 and int met)
            {
                shadow = shadow.Union(shadows[met]);
                shadows.RemoveAt(met);
            }

            shadows.Add(shadow);
        }

        if (shadows.Count is < 2 or > MostStrands)
            return [layers];
        ContourLayers[] pieces =
        [
            .. shadows.Select(shadow => layers.Where(ring => !Shadow(ring).Intersect(shadow).IsEmpty)),
        ];
        return pieces.Any(piece => Of(piece).Any(slabs => slabs != default)) ? pieces : [layers];

        Box Shadow(Vector2[] ring)
        {
            (Vector2 min, Vector2 max) = Polygons.Bounds(ring);
            return new Box(new(min.X, min.Y, 0), new(max.X, max.Y, 0)).Grow(layers.UsualGapMm / 2);
        }
    }

    /// <summary>From the pole inward, one for each plane; none where there is no pole.</summary>
    private static List<CurvedSlab> SlabsAt(ContourLayers layers, int end, int outward)
    {
        List<int> planes = [end];
        while (planes.Count <= Witnesses && layers.JoinsPlaneBelow(outward > 0 ? planes[^1] : planes[^1] + 1))
            planes.Add(planes[^1] - outward);
        if (planes.Count < Witnesses - 1)
            return [];

        double AreaMm2(int depth) => layers.Planes[planes[depth]].Sum(Polygons.AreaMm2);
        double gapMm = layers.ThicknessMm(end, layers.FollowsPlaneBelow);
        bool isSliver = planes.Count > Witnesses && AreaMm2(0) < SliverShare * AreaMm2(1);
        double endZMm = layers.ZMm[end];

        // Beside a sliver the pole is at the sliver's own height.
        double firstZMm = endZMm - (isSliver ? outward * MostOvershoot * gapMm : 0);
        double lastZMm = endZMm + outward * gapMm * (isSliver ? MostOvershoot : 1);
        List<CurvedSlab.Strand[]> strands = [];
        foreach (PoleRing[] rings in Chains(layers, [.. planes.Skip(isSliver ? 1 : 0).Take(Witnesses)], gapMm))
        {
            SectionTrend trend = new(rings[0], rings[1], rings[2]);
            if (
                !IsConfirmed(trend, rings)
                || trend.ClosingZMm(rings[0].ZMm, lastZMm + outward * MostOvershoot * gapMm) is not { } closingZMm
                || outward * (closingZMm - firstZMm) <= 0
            )
                return [];
            double poleZMm = outward * (closingZMm - lastZMm) > 0 ? lastZMm : closingZMm;
            strands.Add(
                [
                    new(trend, rings[0], Outer: null, poleZMm),
                    new(trend, rings[1], rings[0], rings[0].ZMm),
                    new(trend, rings[2], rings[1], rings[1].ZMm),
                    .. from last in rings[3..]
                    select new CurvedSlab.Strand(new(rings[1], rings[2], last), last, rings[2], rings[2].ZMm),
                ]
            );
        }

        if (strands.Count == 0)
            return [];
        List<CurvedSlab> slabs =
        [
            .. strands[0].Select((_, depth) => new CurvedSlab(strands.Select(each => each[depth]))),
        ];
        return isSliver ? [slabs[0], .. slabs] : slabs;
    }

    /// <summary>Each contour of the first plane with its counterparts in the others; none unless all pair up.</summary>
    private static IEnumerable<PoleRing[]> Chains(ContourLayers layers, List<int> planes, double gapMm)
    {
        int count = layers.Planes[planes[0]].Length;
        if (count > MostStrands || planes.Exists(plane => layers.Planes[plane].Length != count))
            return [];

        PoleRing Ring(Vector2[] polygon, int plane) =>
            new(polygon, layers.ZMm[plane], ContourStack.CutOffShare * gapMm);
        List<PoleRing>[] chains = [.. layers.Planes[planes[0]].Select(ring => (List<PoleRing>)[Ring(ring, planes[0])])];
        foreach (int plane in planes.Skip(1))
        {
            PoleRing[] rings = [.. layers.Planes[plane].Select(ring => Ring(ring, plane))];
            foreach (List<PoleRing> chain in chains)
            {
                SectionMoments last = chain[^1].Moments;
                chain.Add(rings.MinBy(ring => double.Hypot(ring.Moments.X - last.X, ring.Moments.Y - last.Y))!);
            }

            if (chains.DistinctBy(chain => chain[^1]).Count() < count)
                return [];
        }

        return chains.Select(chain => chain.ToArray());
    }

    private static bool IsConfirmed(SectionTrend trend, PoleRing[] rings)
    {
        // A cone's widths are parabolas too, but they bend outward and end in a tip.
        if (!Array.TrueForAll(rings, ring => ring.Moments.IsOpen) || rings[0].Moments.RatiosOf(trend.Bend).Least >= 0)
            return false;
        if (rings.Length < Witnesses)
            return IsSectionOfCylinder(rings[0], rings[1]) && IsSectionOfCylinder(rings[2], rings[1]);

        (SectionMoments seen, SectionMoments foreseen) = (rings[^1].Moments, trend[rings[^1].ZMm]);
        (double least, double greatest) = seen.RatiosOf(foreseen);
        return Math.Max(1 - least, greatest - 1) <= VarianceTolerance && HaveOneCentre(seen, foreseen);
    }

    /// <summary>Whether an outer contour is as long as the middle one, and clearly narrower.</summary>
    private static bool IsSectionOfCylinder(PoleRing outer, PoleRing middle)
    {
        (double least, double greatest) = middle.Moments.RatiosOf(outer.Moments);
        return Math.Abs(greatest - 1) <= VarianceTolerance / 2
            && least < 1 - VarianceTolerance
            && HaveOneCentre(middle.Moments, outer.Moments);
    }

    private static bool HaveOneCentre(SectionMoments section, SectionMoments other)
    {
        (double u, double v) = section.Standardized(other.X, other.Y);
        return double.Hypot(u, v) <= CentroidTolerance;
    }
}
