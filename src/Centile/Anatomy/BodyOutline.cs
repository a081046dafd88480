using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>The patient's outline: from the structure set, or else generated from the CT.</summary>
internal static class BodyOutline
{
    private const double SpacingMm = 2;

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

    /// <summary>The largest connected piece that is denser than lung, with the holes of each slice filled.</summary>
    public static Region Generate(CtImage ct)
    {
        VoxelGrid grid = VoxelGrid.Covering(ct.Grid.Bounds.Grow(SpacingMm), SpacingMm);
        bool[] isDense = new bool[grid.Count];
        for (int i = 0; i < isDense.Length; i++)
            isDense[i] = IsDense(ct, grid.Centre(i));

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

    private static bool IsDense(CtImage ct, Vec3 pointMm)
    {
        static int Nearest(double position, int count) => Math.Clamp((int)Math.Round(position), 0, count - 1);

        VoxelGrid grid = ct.Grid;
        Vec3 at = grid.ToVoxels(pointMm);
        int voxel = grid.Index(Nearest(at.X, grid.CountX), Nearest(at.Y, grid.CountY), Nearest(at.Z, grid.CountZ));
        return grid.Bounds.DistanceMm(pointMm) == 0 && ct.Hounsfield[voxel] > SkinHounsfield;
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
