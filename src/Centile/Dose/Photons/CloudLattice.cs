using System.Runtime.CompilerServices;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.Photons;

/// <summary>
/// The nodes of a cubic lattice that some points come near under any of the shifts. One nominal dose at these nodes
/// gives every shifted dose by interpolation, for a tenth of the work of computing each.
/// </summary>
internal sealed class CloudLattice
{
    /// <summary>How many threads can share a gradient. More would cost memory and the final sum.</summary>
    private const int SpreadParts = 8;

    private readonly VoxelGrid grid;
    private readonly int[] points;
    private readonly int[] voxelOfNode;
    private readonly Vec3[] positions;
    private readonly Vec3[] shifts;
    private readonly float[] values;
    private readonly int allPoints;
    private float[][]? spread;

    /// <summary>
    /// <paramref name="points"/> are the indices of those of <paramref name="pointsMm"/> that this lattice serves.
    /// </summary>
    public CloudLattice(Vec3[] pointsMm, int[] points, Vec3[] shiftsMm, double pitchMm)
        : this(pointsMm, points, shiftsMm, GridRound(points.Select(point => pointsMm[point]), shiftsMm, pitchMm)) { }

    private CloudLattice(Vec3[] pointsMm, int[] points, Vec3[] shiftsMm, VoxelGrid grid)
    {
        this.grid = grid;
        this.points = points;
        allPoints = pointsMm.Length;
        positions = Array.ConvertAll(points, point => grid.ToVoxels(pointsMm[point]));
        shifts = Array.ConvertAll(shiftsMm, shiftMm => shiftMm / grid.SpacingMm.X);

        // Marks the eight corners of every cell that a shifted point falls in.
        values = new float[grid.Count];
        foreach (Vec3 shift in shifts)
        {
            foreach (Vec3 position in positions)
            {
                int corner = Cell(position + shift, out _, out _, out _);
                for (int side = 0; side < 4; side++)
                    values.AsSpan(corner + grid.Index(0, side % 2, side / 2), 2).Fill(1);
            }
        }

        voxelOfNode = [.. Enumerable.Range(0, grid.Count).Where(voxel => values[voxel] != 0)];
    }

    public int Count => voxelOfNode.Length;

    public IEnumerable<Vec3> NodesMm => voxelOfNode.Select(grid.Centre);

    public IReadOnlyList<int> Points => points;

    /// <summary>
    /// This lattice for some other points that it covers, and where each of its nodes is among this one's.
    /// </summary>
    public (CloudLattice Lattice, int[] Nodes) For(Vec3[] pointsMm, int[] served, Vec3[] shiftsMm)
    {
        CloudLattice part = new(pointsMm, served, shiftsMm, grid);
        return (part, Array.ConvertAll(part.voxelOfNode, voxel => Array.BinarySearch(voxelOfNode, voxel)));
    }

    public void Interpolate(ReadOnlySpan<float> nodeDosesGy, float[] dosesGy, Workers workers)
    {
        for (int node = 0; node < voxelOfNode.Length; node++)
            values[voxelOfNode[node]] = nodeDosesGy[node];
        workers.For(shifts.Length, shift =>
        {
            float[] at = values;
            int row = grid.CountX;
            int plane = grid.CountX * grid.CountY;
            Vec3 by = shifts[shift];
            for (int i = 0; i < points.Length; i++)
            {
                int near = Cell(positions[i] + by, out float x, out float y, out float z);
                int far = near + plane;
                float nearLow = float.Lerp(at[near], at[near + 1], x);
                float nearHigh = float.Lerp(at[near + row], at[near + row + 1], x);
                float nearGy = float.Lerp(nearLow, nearHigh, y);
                float farLow = float.Lerp(at[far], at[far + 1], x);
                float farHigh = float.Lerp(at[far + row], at[far + row + 1], x);
                float farGy = float.Lerp(farLow, farHigh, y);
                dosesGy[shift * allPoints + points[i]] = float.Lerp(nearGy, farGy, z);
            }
        });
    }

    /// <summary>The chain rule through <see cref="Interpolate"/>.</summary>
    public void Spread(float[] byDose, Span<float> byNode, Workers workers)
    {
        // Each part of the shifts adds to a lattice of its own, and those are summed in order.
        float[][] parts = spread ??= [.. Enumerable.Range(0, SpreadParts).Select(_ => new float[grid.Count])];
        workers.For(SpreadParts, part => Spread(byDose, part, parts[part]));
        for (int node = 0; node < voxelOfNode.Length; node++)
        {
            float sum = 0;
            foreach (float[] part in parts)
                (sum, part[voxelOfNode[node]]) = (sum + part[voxelOfNode[node]], 0);
            byNode[node] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread(float[] byDose, int part, float[] sums)
    {
        int row = grid.CountX;
        int plane = grid.CountX * grid.CountY;
        for (int shift = part; shift < shifts.Length; shift += SpreadParts)
        {
            for (int i = 0; i < points.Length; i++)
            {
                float slope = byDose[shift * allPoints + points[i]];
                if (slope == 0)
                    continue;
                int corner = Cell(positions[i] + shifts[shift], out float x, out float y, out float z);
                AddToRow(sums, corner, slope * (1 - z) * (1 - y), x);
                AddToRow(sums, corner + row, slope * (1 - z) * y, x);
                AddToRow(sums, corner + plane, slope * z * (1 - y), x);
                AddToRow(sums, corner + plane + row, slope * z * y, x);
            }
        }
    }

    private static VoxelGrid GridRound(IEnumerable<Vec3> pointsMm, Vec3[] shiftsMm, double pitchMm)
    {
        Box around = Box.Around(pointsMm);
        Box reach = Box.Around(shiftsMm);
        return VoxelGrid.Covering(new Box(around.Min + reach.Min, around.Max + reach.Max).Grow(pitchMm), pitchMm);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddToRow(float[] sums, int voxel, float slope, float along)
    {
        sums[voxel] += slope * (1 - along);
        sums[voxel + 1] += slope * along;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Cell(Vec3 at, out float alongX, out float alongY, out float alongZ)
    {
        int x = double.ConvertToIntegerNative<int>(at.X);
        int y = double.ConvertToIntegerNative<int>(at.Y);
        int z = double.ConvertToIntegerNative<int>(at.Z);
        (alongX, alongY, alongZ) = ((float)(at.X - x), (float)(at.Y - y), (float)(at.Z - z));
        return grid.Index(x, y, z);
    }
}
