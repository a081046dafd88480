using System.Numerics;

namespace Centile.Anatomy;

/// <summary>
/// The contours of one plane, changed so that the even-odd rule gives what was meant: a repeat counts once, contours
/// that cross are united, and only one that lies within another is a hole.
/// </summary>
internal sealed record PlaneRepair(IReadOnlyList<Vector2[]> Repaired, bool HadRepeats, bool HadCrossings)
{
    // Coordinates are rounded to as much as 0.1 mm, so outlines that are this close on average are the same.
    private const float SameOutlineMm = 0.05f;

    // A smaller overlap comes from rounding or a slip of the pen, and changes no volume that matters.
    private const double LeastOverlap = 0.002;

    // A hole may stick out by this share of its area, and of the wall that it leaves.
    private const double MostOverhang = 0.05;

    /// <summary>Null where the polygons need no repair.</summary>
    /// <param name="polygons">Of one plane.</param>
    /// <param name="isXor">Whether the file says that overlaps cancel.</param>
    public static PlaneRepair? Of(IReadOnlyList<Vector2[]> polygons, bool isXor)
    {
        Ring[] rings = [.. polygons.Select(polygon => new Ring(polygon))];
        if (AreNestedOrApart(rings))
            return null;

        List<Ring> distinct = [];
        foreach (Ring ring in rings)
        {
            if (!distinct.Exists(ring.Repeats))
                distinct.Add(ring);
        }

        bool hadRepeats = distinct.Count < rings.Length;
        Vector2[][] kept = [.. distinct.Select(ring => ring.Polygon)];
        if (!isXor)
        {
            PlaneFigure meant = Solid(distinct);
            if (Math.Abs(meant.AreaMm2 - PlaneFigure.EvenOdd(kept).AreaMm2) > LeastOverlap * meant.AreaMm2)
                return new([.. meant.Polygons], hadRepeats, HadCrossings: true);
        }

        return hadRepeats ? new(kept, HadRepeats: true, HadCrossings: false) : null;
    }

    /// <summary>
    /// The quick test that nearly every plane passes: where nothing crosses, the even-odd area is the sum of the rings'
    /// areas, with those of holes negative.
    /// </summary>
    private static bool AreNestedOrApart(Ring[] rings)
    {
        double sumMm2 = 0;
        foreach (Ring ring in rings)
        {
            int sign = 1;
            foreach (Ring other in rings)
            {
                if (other == ring || !other.Spans(ring))
                    continue;
                if (ring.Spans(other))
                    return false;
                sign = Polygons.Holds(other.Polygon, ring.Polygon[0]) ? -sign : sign;
            }

            sumMm2 += sign * Polygons.AreaMm2(ring.Polygon);
        }

        double evenOddMm2 = PlaneFigure.EvenOdd(rings.Select(ring => ring.Polygon)).AreaMm2;
        return Math.Abs(sumMm2 - evenOddMm2) <= LeastOverlap * evenOddMm2;
    }

    /// <summary>The union of the outermost rings, each without the solid of the rings in it.</summary>
    private static PlaneFigure Solid(List<Ring> rings)
    {
        // A ring's holes are smaller than it, so their solids are known before its own.
        Dictionary<Ring, (PlaneFigure Solid, List<Ring> Inner)> known = [];
        PlaneFigure Outermost(List<Ring> among)
        {
            HashSet<Ring> inner = [.. among.SelectMany(ring => known[ring].Inner)];
            return PlaneFigure.Union(among.Where(ring => !inner.Contains(ring)).Select(ring => known[ring].Solid));
        }

        foreach (Ring ring in rings.OrderBy(ring => ring.AreaMm2))
        {
            List<Ring> inner = rings.FindAll(other => known.ContainsKey(other) && ring.Surrounds(other));
            known[ring] = (inner.Count == 0 ? ring.Figure : ring.Figure.Minus(Outermost(inner)), inner);
        }

        return Outermost(rings);
    }

    private sealed class Ring(Vector2[] polygon)
    {
        private readonly (Vector2 Min, Vector2 Max) bounds = Polygons.Bounds(polygon);

        public Vector2[] Polygon => polygon;

        /// <summary>A keyhole's hole may be drawn in either direction. Any other loop is filled.</summary>
        public PlaneFigure Figure =>
            field ??= Polygons.HasKeyhole(polygon) ? PlaneFigure.EvenOdd(polygon) : PlaneFigure.Enclosed(polygon);

        public double AreaMm2 => Figure.AreaMm2;

        /// <summary>Whether the other's bounds lie within these, but for rounding.</summary>
        public bool Spans(Ring other) =>
            Vector2.LessThanOrEqualAll(bounds.Min - new Vector2(2 * SameOutlineMm), other.bounds.Min)
            && Vector2.LessThanOrEqualAll(other.bounds.Max, bounds.Max + new Vector2(2 * SameOutlineMm));

        public bool Repeats(Ring other) =>
            Spans(other)
            && other.Spans(this)
            && AreaMm2 + other.AreaMm2 - 2 * SharedMm2(other) <= SameOutlineMm * Polygons.PerimeterMm(polygon);

        public bool Surrounds(Ring other)
        {
            double sharedMm2 = SharedMm2(other);
            return sharedMm2 > 0
                && other.AreaMm2 - sharedMm2 < MostOverhang * Math.Min(other.AreaMm2, AreaMm2 - sharedMm2);
        }

        private double SharedMm2(Ring other) =>
            Vector2.LessThanAll(Vector2.Max(bounds.Min, other.bounds.Min), Vector2.Min(bounds.Max, other.bounds.Max))
                ? Figure.Within(other.Figure).AreaMm2
                : 0;
    }
}
