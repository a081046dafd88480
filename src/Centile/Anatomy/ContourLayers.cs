using System.Numerics;

namespace Centile.Anatomy;

/// <summary>A structure's contours sorted into rising planes, and which of these planes belong to one piece.</summary>
internal sealed class ContourLayers
{
    /// <summary>Exports round z to 0.1 mm, and not always the same way.</summary>
    public const double SamePlaneMm = 0.11;

    public const double ThickestSliceMm = 10;

    /// <summary>In usual gaps. Between one and two, so that uneven slices join and a skipped slice does not.</summary>
    public const double WidestJoinedGap = 1.6;

    /// <summary>Where nothing shows how far apart the slices are.</summary>
    public const double LonePlaneThicknessMm = 1;

    // Heights that scatter are one plane while the next plane is this many times further away.
    private const double LeastPlaneContrast = 3;

    /// <summary>One entry more than there are planes; the first and the last are false.</summary>
    private readonly bool[] followsPlaneBelow;
    private readonly bool[] bridgesPlaneBelow;

    public ContourLayers(Structure structure, double? ctSliceMm)
    {
        List<List<Contour>> groups = Group(structure.Contours);
        ZMm = [.. groups.Select(group => group[0].ZMm)];
        Planes = [.. groups.Select(group => group.Select(contour => contour.VerticesMm).ToArray())];
        double? ownSliceMm = ZMm is [var only] ? SliceThicknessAt(only, structure.SliceZMm) : null;
        UsualGapMm = UsualGap(ZMm, ownSliceMm ?? structure.SliceGapMm ?? ctSliceMm);
        (followsPlaneBelow, bridgesPlaneBelow) = (new bool[Count + 1], new bool[Count + 1]);
        for (int upper = 1; upper < Count; upper++)
        {
            followsPlaneBelow[upper] =
                GapBelowMm(upper) <= WidestJoinedGap * UsualGapMm
                || AreNeighbouringSlices(ZMm[upper - 1], ZMm[upper], structure.SliceZMm);
            bridgesPlaneBelow[upper] = structure.BridgesZMm.Any(z => z > ZMm[upper - 1] && z < ZMm[upper]);
        }
    }

    private ContourLayers(ContourLayers whole, Vector2[][][] kept)
    {
        int[] planes = [.. Enumerable.Range(0, whole.Count).Where(plane => kept[plane].Length > 0)];
        ZMm = Array.ConvertAll(planes, plane => whole.ZMm[plane]);
        Planes = Array.ConvertAll(planes, plane => kept[plane]);
        UsualGapMm = whole.UsualGapMm;
        bool[] Kept(bool[] links) =>
            [.. planes.Select(plane => links[plane] && kept[plane - 1].Length > 0), false];
        (followsPlaneBelow, bridgesPlaneBelow) = (Kept(whole.followsPlaneBelow), Kept(whole.bridgesPlaneBelow));
    }

    public int Count => ZMm.Length;

    public double[] ZMm { get; }

    /// <summary>The polygons of each plane.</summary>
    public Vector2[][][] Planes { get; }

    public double UsualGapMm { get; }

    /// <summary>The contours that enclose anything, by rising plane.</summary>
    public static List<List<Contour>> Group(IEnumerable<Contour> contours)
    {
        Contour[] rising = [.. contours.Where(EnclosesAnything).OrderBy(contour => contour.ZMm)];
        List<List<Contour>> loose = Runs(rising, (run, next) => next.ZMm - run[^1].ZMm < ContourFrame.FlatnessMm);
        double scatterMm = loose.Select(run => run[^1].ZMm - run[0].ZMm).DefaultIfEmpty().Max();
        bool isClear =
            loose.Count > 1
            && scatterMm <= ContourFrame.FlatnessMm
            && loose
                .Zip(loose.Skip(1))
                .All(pair => pair.Second[0].ZMm - pair.First[^1].ZMm >= LeastPlaneContrast * scatterMm);
        return isClear ? loose : Runs(rising, (run, next) => next.ZMm - run[0].ZMm <= SamePlaneMm);
    }

    public static IEnumerable<double> Gaps(IEnumerable<double> risingMm) =>
        risingMm.Skip(1).Zip(risingMm, (upper, lower) => upper - lower);

    public static double? Median(IEnumerable<double> values) =>
        values.Order().ToArray() is [_, ..] sorted ? sorted[(sorted.Length - 1) / 2] : null;

    /// <summary>Some of the polygons, joined as they are here.</summary>
    public ContourLayers Where(Predicate<Vector2[]> keeps) =>
        new(this, Array.ConvertAll(Planes, plane => Array.FindAll(plane, keeps)));

    public double GapBelowMm(int plane) => ZMm[plane] - ZMm[plane - 1];

    /// <summary>Whether no slice is skipped below this plane. False for 0 and for <see cref="Count"/>.</summary>
    public bool FollowsPlaneBelow(int plane) => followsPlaneBelow[plane];

    /// <summary>Whether the solid goes on to the plane below, if need be across skipped slices.</summary>
    public bool JoinsPlaneBelow(int plane) => followsPlaneBelow[plane] || bridgesPlaneBelow[plane];

    /// <summary>The wider of a plane's gaps to the neighbours that count, or else the usual gap.</summary>
    public double ThicknessMm(int plane, Func<int, bool> countsPlaneBelow) =>
        ((int[])[plane, plane + 1]).Where(countsPlaneBelow).Select(GapBelowMm).DefaultIfEmpty(UsualGapMm).Max();

    private static bool EnclosesAnything(Contour contour)
    {
        Vector2[] polygon = contour.VerticesMm;
        return polygon.Length >= 3 && (Polygons.AreaMm2(polygon) > 1e-3 || PlaneFigure.Enclosed(polygon).AreaMm2 > 0);
    }

    private static List<List<Contour>> Runs(Contour[] rising, Func<List<Contour>, Contour, bool> continues)
    {
        List<List<Contour>> runs = [];
        foreach (Contour contour in rising)
        {
            if (runs.Count == 0 || !continues(runs[^1], contour))
                runs.Add([]);
            runs[^1].Add(contour);
        }

        return runs;
    }

    /// <summary>
    /// The usual gap between planes, unless the planes are so few or so far apart that they are separate pieces.
    /// </summary>
    private static double UsualGap(double[] planeZMm, double? sliceMm)
    {
        if (Median(Gaps(planeZMm)) is not { } gap)
            return sliceMm ?? LonePlaneThicknessMm;
        return
            sliceMm is { } slice && (planeZMm.Length == 2 || gap > Math.Max(ThickestSliceMm, 2 * slice) + SamePlaneMm)
            ? Math.Min(gap, slice)
            : gap;
    }

    /// <summary>From halfway to the slice below to halfway to that above. Null off the slices.</summary>
    private static double? SliceThicknessAt(double zMm, IReadOnlyList<double> sliceZMm)
    {
        int at = sliceZMm.TakeWhile(z => z < zMm - SamePlaneMm).Count();
        if (sliceZMm.Count < 2 || at == sliceZMm.Count || sliceZMm[at] > zMm + SamePlaneMm)
            return null;
        (int below, int above) = (Math.Max(0, at - 1), Math.Min(sliceZMm.Count - 1, at + 1));
        double thicknessMm = (sliceZMm[above] - sliceZMm[below]) / (above - below);
        return thicknessMm <= ThickestSliceMm ? thicknessMm : null;
    }

    private static bool AreNeighbouringSlices(double lowerMm, double upperMm, IReadOnlyList<double> sliceZMm) =>
        upperMm - lowerMm <= ThickestSliceMm
        && sliceZMm.Where(z => z > lowerMm - SamePlaneMm && z < upperMm + SamePlaneMm).ToArray()
            is [var first, var second]
        && first < lowerMm + SamePlaneMm
        && second > upperMm - SamePlaneMm;
}
