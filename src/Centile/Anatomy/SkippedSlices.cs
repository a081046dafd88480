using System.Numerics;

namespace Centile.Anatomy;

/// <summary>
/// Tells slices that were skipped in drawing from the space between two pieces. A slice was skipped where the contours
/// on both sides of a short gap go on as one shape. In the body every gap is taken as skipped.
/// </summary>
internal sealed class SkippedSlices
{
    private const int MostSkippedSlices = 2;

    // A plane without neighbours shows a structure that was drawn on every few slices, which may be this far apart.
    private const double WidestSparseGapMm = 15;

    // Contours go on as one shape when they share this much of the smaller one, and it has this much of the larger
    // one's area.
    private const double LeastOverlap = 0.5;
    private const double LeastAreaRatio = 0.2;

    // An end whose area is below this share of the plane before it is closing, so the piece really ends there.
    private const double ClosingAreaRatio = 0.75;

    // Planning systems leave specks beside a structure, which are no piece of it.
    private const double SpeckMm2 = 1;

    // An island is missed only if it is this share of its plane, and comes back with this much of its area in common.
    private const double LeastIslandShare = 0.1;
    private const double LeastIslandOverlap = 0.7;

    // Past this, an island of the body that comes back is another limb or object.
    private const double LongestMissingTrunkMm = 30;

    // No body loses this much from one slice to the next and gets it back at once.
    private const double LeastTrunkLoss = 0.5;

    private readonly ContourLayers layers;
    private readonly bool isBody;
    private readonly PlaneFigure?[] figures;

    public SkippedSlices(ContourLayers layers, bool isBody)
    {
        (this.layers, this.isBody) = (layers, isBody);
        figures = new PlaneFigure?[layers.Count];
        for (int upper = 1; upper < layers.Count; upper++)
        {
            if (!layers.FollowsPlaneBelow(upper))
                Judge(upper);
            else if (upper + 1 < layers.Count)
                RestoreIslands(upper - 1);
        }
    }

    /// <summary>The planes above the gaps that are to be filled.</summary>
    public List<int> Bridged { get; } = [];

    /// <summary>The planes above the gaps that stay empty, though they may be skipped slices.</summary>
    public List<int> Doubtful { get; } = [];

    /// <summary>Islands that were missing from planes which have others.</summary>
    public List<Contour> Restored { get; } = [];

    private PlaneFigure Figure(int plane) => figures[plane] ??= PlaneFigure.EvenOdd(layers.Planes[plane]);

    private void Judge(int upper)
    {
        int lower = upper - 1;
        double gapMm = layers.GapBelowMm(upper);
        int skipped = (int)Math.Round(gapMm / layers.UsualGapMm) - 1;
        bool isSparse = layers.Count > 2 && !(layers.FollowsPlaneBelow(lower) && layers.FollowsPlaneBelow(upper + 1));
        double widestMm =
            isSparse ? WidestSparseGapMm
            : skipped <= MostSkippedSlices ? ContourLayers.ThickestSliceMm
            : 0;
        bool isShort = skipped == 1 || gapMm <= widestMm + ContourLayers.SamePlaneMm;

        (double lowerMm2, double upperMm2) = (Figure(lower).AreaMm2, Figure(upper).AreaMm2);
        bool bothClose =
            layers.FollowsPlaneBelow(lower)
            && layers.FollowsPlaneBelow(upper + 1)
            && lowerMm2 < ClosingAreaRatio * Figure(lower - 1).AreaMm2
            && upperMm2 < ClosingAreaRatio * Figure(upper + 1).AreaMm2;
        double smallerMm2 = Math.Min(lowerMm2, upperMm2);
        bool goesOn =
            smallerMm2 >= LeastAreaRatio * Math.Max(lowerMm2, upperMm2)
            && Figure(lower).Within(Figure(upper)).AreaMm2 >= LeastOverlap * smallerMm2;

        if (isBody || (isShort && goesOn && !bothClose))
            Bridged.Add(upper);
        else if ((skipped <= MostSkippedSlices || goesOn) && !bothClose && smallerMm2 > SpeckMm2)
            Doubtful.Add(upper);
    }

    /// <summary>Looks for islands of a plane that vanish from the next and come back.</summary>
    private void RestoreIslands(int lower)
    {
        double lowerMm2 = layers.Planes[lower].Sum(Polygons.AreaMm2);
        double lostMm2 = lowerMm2 - layers.Planes[lower + 1].Sum(Polygons.AreaMm2);
        if ((layers.Planes[lower].Length < 2 && !isBody) || lostMm2 < LeastIslandShare / 2 * lowerMm2)
            return;

        foreach (Vector2[] polygon in layers.Planes[lower])
        {
            if (Polygons.AreaMm2(polygon) < LeastIslandShare * lowerMm2)
                continue;

            // A hole has nothing in common with its plane.
            PlaneFigure island = PlaneFigure.EvenOdd(polygon).Within(Figure(lower));
            double SharedMm2(int plane) => island.Within(Figure(plane)).AreaMm2;
            bool IsNear(int plane) =>
                layers.FollowsPlaneBelow(plane)
                && (
                    isBody
                        ? layers.ZMm[plane] - layers.ZMm[lower] <= LongestMissingTrunkMm
                        : plane - lower - 1 <= MostSkippedSlices
                );

            int back = lower + 1;
            double mostLeftMm2 = isBody ? (1 - LeastTrunkLoss) * island.AreaMm2 : 0;
            while (IsNear(back) && SharedMm2(back) <= mostLeftMm2)
                back++;
            bool comesBack =
                back > lower + 1
                && IsNear(back)
                && island.AreaMm2 >= LeastIslandShare * lowerMm2
                && SharedMm2(back) >= LeastIslandOverlap * island.AreaMm2;
            for (int plane = lower + 1; comesBack && plane < back; plane++)
                Restored.AddRange(
                    island.Minus(Figure(plane)).Polygons.Select(ring => new Contour(layers.ZMm[plane], ring))
                );
        }
    }
}
