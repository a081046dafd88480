using System.Numerics;
using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>The patient's outline: from the structure set, or else generated from the CT.</summary>
internal static class BodyOutline
{
    private const double SpacingMm = 2;

    private const double LeastHoleMm2 = 0.1;
    private const double LeastNotedHolesCc = 1;

    // Between fat and lung, and about halfway from tissue to air, where a blurred skin lies.
    private const short SkinHounsfield = -400;
    private static readonly string[] UsualNames =
    [
        "external",
        "body",
        "patient",
        "outline",
        "patientoutline",
        "outercontour",
    ];

    /// <summary>The structures of type EXTERNAL, or else the first with a usual name for the body.</summary>
    public static Structure[] Contoured(IEnumerable<Structure> structures)
    {
        Structure[] drawn = [.. structures.Where(structure => structure.Contours.Count > 0)];
        Structure[] typed = [.. drawn.Where(structure => structure.Role == StructureRole.External)];
        return typed.Length > 0
            ? typed
            : [.. drawn.Where(structure => UsualNames.Contains(StructureNames.Key(structure.Name))).Take(1)];
    }

    /// <summary>The body that beams meet, which has no holes. What was assumed is added to the warnings.</summary>
    public static Region Of(PatientCase patient, List<string> warnings)
    {
        CtImage ct = patient.RequireCt();
        Structure[] outlines = Contoured(patient.Structures);
        Region body =
            outlines.Length > 0
                ? Region.Union(outlines.Select(outline => Region.Of(WithoutHoles(outline, warnings), ct)))
                : Generate(ct);
        if (body.Bounds.Intersect(ct.Grid.Bounds).IsEmpty)
            throw new InputException(
                $"{patient.Source}: the CT shows no patient inside the body contour. "
                    + $"Export the CT that the structures were drawn on."
            );
        if (outlines.Length == 0)
            warnings.Add(
                "There is no body contour, so one was generated from the CT. "
                    + "It includes any couch or mask that touches the skin."
            );
        return body;
    }

    /// <summary>The largest connected piece that is denser than lung, with the holes of each slice filled.</summary>
    public static Region Generate(CtImage ct)
    {
        VoxelGrid grid = VoxelGrid.Covering(ct.Grid.Bounds.Grow(SpacingMm), SpacingMm);
        bool[] isDense = new bool[grid.Count];
        for (int i = 0; i < isDense.Length; i++)
            isDense[i] = ct.HounsfieldAt(grid.Centre(i)) > SkinHounsfield;

        int slice = grid.CountX * grid.CountY;
        List<int> largest = [];
        for (int i = 0; i < isDense.Length; i++)
        {
            if (isDense[i] && Flood(isDense, i, [1, grid.CountX, slice]) is var piece && piece.Count > largest.Count)
                largest = piece;
        }

        bool[] isAir = [.. Enumerable.Repeat(true, grid.Count)];
        largest.ForEach(i => isAir[i] = false);
        Volume level = new(grid, [.. Enumerable.Repeat((float)(-SpacingMm / 2), grid.Count)]);
        Flood(isAir, 0, [1, grid.CountX]).ForEach(i => level.Values[i] = (float)(SpacingMm / 2));
        return new(Box.Around(largest.Select(i => grid.Centre(i))).Grow(SpacingMm / 2), level.SampleClamped);
    }

    /// <summary>
    /// Outlining by threshold can leave the lungs or the bowel as holes, which would be vacuum. A real cavity loses
    /// nothing by being filled, since the CT shows its air.
    /// </summary>
    private static Structure WithoutHoles(Structure outline, List<string> warnings)
    {
        ContourLayers layers = new(outline, ctSliceMm: null);
        List<Contour> contours = [];
        double holesCc = 0;
        foreach ((int plane, Vector2[][] polygons) in layers.Planes.Index())
        {
            PlaneFigure drawn = PlaneFigure.EvenOdd(polygons);
            PlaneFigure filled = drawn.WithoutHoles();
            double holesMm2 = filled.AreaMm2 - drawn.AreaMm2;
            holesCc += holesMm2 * layers.UsualGapMm / 1000;
            contours.AddRange(
                (holesMm2 > LeastHoleMm2 ? filled.Polygons : polygons).Select(ring => new Contour(
                    layers.ZMm[plane],
                    ring
                ))
            );
        }

        if (holesCc >= LeastNotedHolesCc)
            warnings.Add(
                Invariant($"'{outline.Name}' has {holesCc:0} cc of holes. Beams meet what the CT shows in them.")
            );
        return outline with { Contours = contours };
    }

    /// <summary>
    /// Clears and returns the piece that holds the seed. Steps that wrap only join parts of the empty border.
    /// </summary>
    private static List<int> Flood(bool[] open, int seed, int[] strides)
    {
        int[] steps = [.. strides, .. strides.Select(stride => -stride)];
        List<int> piece = [seed];
        open[seed] = false;
        for (int next = 0; next < piece.Count; next++)
        {
            foreach (int step in steps)
            {
                int neighbour = piece[next] + step;
                if (neighbour >= 0 && neighbour < open.Length && open[neighbour])
                {
                    open[neighbour] = false;
                    piece.Add(neighbour);
                }
            }
        }

        return piece;
    }
}
