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
    private readonly VoxelGrid grid;
    private readonly int[] points;
    private readonly int[] voxelOfNode;
    private readonly Vec3[] positions;
    private readonly Vec3[] shifts;
    private readonly float[] values;
    private readonly int allPoints;

    /// <summary>
    /// <paramref name="points"/> are the indices of those of <paramref name="pointsMm"/> that this lattice serves.
    /// </summary>
    public CloudLattice(Vec3[] pointsMm, int[] points, Vec3[] shiftsMm, double pitchMm)
    {
        Box around = Box.Around(points.Select(point => pointsMm[point]));
        Box reach = Box.Around(shiftsMm);
        grid = VoxelGrid.Covering(new Box(around.Min + reach.Min, around.Max + reach.Max).Grow(pitchMm), pitchMm);
        this.points = points;
        allPoints = pointsMm.Length;
        positions = Array.ConvertAll(points, point => grid.ToVoxels(pointsMm[point]));
        shifts = Array.ConvertAll(shiftsMm, shiftMm => shiftMm / pitchMm);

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
    public void Spread(float[] byDose, Span<float> byNode)
    {
        Array.Clear(values);
        int row = grid.CountX;
        int plane = grid.CountX * grid.CountY;
        for (int shift = 0; shift < shifts.Length; shift++)
        {
            for (int i = 0; i < points.Length; i++)
            {
                float pull = byDose[shift * allPoints + points[i]];
                if (pull == 0)
                    continue;
                int corner = Cell(positions[i] + shifts[shift], out float x, out float y, out float z);
                AddToRow(corner, pull * (1 - z) * (1 - y), x);
                AddToRow(corner + row, pull * (1 - z) * y, x);
                AddToRow(corner + plane, pull * z * (1 - y), x);
                AddToRow(corner + plane + row, pull * z * y, x);
            }
        }

        for (int node = 0; node < voxelOfNode.Length; node++)
            byNode[node] = values[voxelOfNode[node]];
    }

    private void AddToRow(int voxel, float pull, float along)
    {
        values[voxel] += pull * (1 - along);
        values[voxel + 1] += pull * along;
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
