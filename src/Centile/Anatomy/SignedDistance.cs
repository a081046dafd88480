using System.Numerics;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Anatomy;

/// <summary>The Euclidean distance to a region's surface, negative inside.</summary>
internal static class SignedDistance
{
    private const double FinestMm = 0.4;

    // One round can leave a voxel with a point that is not its nearest, since it passes points on along the axes only.
    private const int Rounds = 3;

    /// <summary>Covers the region and at least <paramref name="reachMm"/> round it.</summary>
    /// <remarks>
    /// Each voxel holds its nearest surface point and offers it to its neighbours in sweeps along the axes (vector
    /// propagation; Danielsson 1980). The points lie on the true surface, so distances are not quantised to voxels.
    /// </remarks>
    public static Volume Around(Region region, double reachMm, Workers workers, double voxels = 1e6)
    {
        Box box = region.Bounds.Grow(reachMm);
        double spacingMm = Math.Max(FinestMm, Math.Cbrt(box.Size.X * box.Size.Y * box.Size.Z / voxels));
        VoxelGrid grid = VoxelGrid.Covering(box.Grow(3 * spacingMm), spacingMm);

        // From each voxel to its nearest surface point so far, in voxels.
        Vector3[] offsets = new Vector3[grid.Count];
        Array.Fill(offsets, new Vector3(1e6f));
        foreach (Vec3 point in region.Rasterized(workers).Raster.SurfaceMm)
        {
            Vec3 at = grid.ToVoxels(point);
            for (int corner = 0; corner < 8; corner++)
            {
                int x = (int)at.X + (corner & 1),
                    y = (int)at.Y + (corner >> 1 & 1),
                    z = (int)at.Z + (corner >> 2);
                Offer(ref offsets[grid.Index(x, y, z)], new((float)(at.X - x), (float)(at.Y - y), (float)(at.Z - z)));
            }
        }

        int slice = grid.CountX * grid.CountY;
        for (int round = 0; round < Rounds; round++)
        {
            workers.For(grid.CountZ, z =>
            {
                for (int y = 0; y < grid.CountY; y++)
                    Sweep(offsets.AsSpan(grid.Index(0, y, z)), 1, 1, grid.CountX, Vector3.UnitX);
                Sweep(offsets.AsSpan(z * slice), grid.CountX, grid.CountX, grid.CountY, Vector3.UnitY);
            });
            workers.For(grid.CountY, y =>
                Sweep(offsets.AsSpan(y * grid.CountX), grid.CountX, slice, grid.CountZ, Vector3.UnitZ)
            );
        }

        Volume distance = new(grid);
        workers.For(grid.CountZ, z =>
        {
            for (int i = z * slice; i < (z + 1) * slice; i++)
            {
                double signedMm = region.Contains(grid.Centre(i)) ? -spacingMm : spacingMm;
                distance.Values[i] = offsets[i].Length() * (float)signedMm;
            }
        });
        return distance;
    }

    /// <summary>
    /// There and back along some neighbouring lines, whose voxels lie <paramref name="stride"/> apart.
    /// </summary>
    private static void Sweep(Span<Vector3> offsets, int lines, int stride, int count, Vector3 axis)
    {
        for (int step = 1; step < count; step++)
        {
            for (int i = step * stride; i < step * stride + lines; i++)
                Offer(ref offsets[i], offsets[i - stride] - axis);
        }

        for (int step = count - 2; step >= 0; step--)
        {
            for (int i = step * stride; i < step * stride + lines; i++)
                Offer(ref offsets[i], offsets[i + stride] + axis);
        }
    }

    private static void Offer(ref Vector3 best, Vector3 candidate)
    {
        if (candidate.LengthSquared() < best.LengthSquared())
            best = candidate;
    }
}
