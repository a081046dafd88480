using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Anatomy;

/// <summary>
/// A region on voxels much finer than a dose grid's: how full each voxel is, and where the surface lies.
/// </summary>
internal sealed class RegionRaster
{
    /// <summary>The fill of a voxel that lies wholly inside.</summary>
    public const int Full = 13;

    // Every region gets about as many, so small organs are resolved finely and the body stays affordable.
    private const double Voxels = 1.5e6;
    private const double FinestMm = 0.2;

    // Five halvings and the midpoint place the surface to a 64th of a voxel.
    private const int Bisections = 5;

    // With exactly 1.5, bounds of a whole number of voxels would have voxel centres on their faces, such as the end
    // caps. Rounding, which differs between processors, would then decide what is inside.
    private const double BorderVoxels = 1.501;

    // The places in a voxel that are tested, from its centre. They differ on every axis, so a flat face is placed to
    // a thirteenth of a voxel.
    public static readonly Vec3[] Probes =
    [
        .. Enumerable
            .Range(0, Full)
            .Select(i => new Vec3(i - 6, (3 * i + 1) % Full - 6, (9 * i + 4) % Full - 6) / Full),
    ];

    private readonly List<Vec3> surfaceMm = [];

    public RegionRaster(Region region, Workers workers)
    {
        Box bounds = region.Bounds.IsEmpty ? default : region.Bounds;
        double spacingMm = Math.Max(FinestMm, Math.Cbrt(bounds.Size.X * bounds.Size.Y * bounds.Size.Z / Voxels));
        Grid = VoxelGrid.Covering(bounds.Grow(BorderVoxels * spacingMm), spacingMm);
        Fill = new byte[Grid.Count];

        float[] levels = new float[Grid.Count];
        workers.For(Grid.CountZ, z =>
        {
            for (int i = Grid.Index(0, 0, z); i < Grid.Index(0, 0, z + 1); i++)
                levels[i] = region.Level(Grid.Centre(i));
        });

        bool[] nearSurface = FindSurface(region, levels, workers);
        long[] totals = new long[Grid.CountZ];
        workers.For(Grid.CountZ, z =>
        {
            long total = 0;
            for (int i = Grid.Index(0, 0, z); i < Grid.Index(0, 0, z + 1); i++)
            {
                if (nearSurface[i] || Math.Abs(levels[i]) < 0.5 * spacingMm)
                    Fill[i] = (byte)ProbesInside(region, Grid.Centre(i), spacingMm);
                else if (levels[i] < 0)
                    Fill[i] = Full;
                total += Fill[i];
            }

            totals[z] = total;
        });
        VolumeMm3 = totals.Sum() * Math.Pow(spacingMm, 3) / Full;
    }

    public VoxelGrid Grid { get; }

    /// <summary>From 0 to <see cref="Full"/>.</summary>
    public byte[] Fill { get; }

    public double VolumeMm3 { get; }

    /// <summary>Where the surface crosses the lines between voxel centres.</summary>
    public IReadOnlyList<Vec3> SurfaceMm => surfaceMm;

    private static int ProbesInside(Region region, Vec3 centreMm, double spacingMm)
    {
        int count = 0;
        foreach (Vec3 probe in Probes)
            count += region.Contains(centreMm + spacingMm * probe) ? 1 : 0;
        return count;
    }

    private static Vec3 Bisect(Region region, Vec3 inside, Vec3 outside)
    {
        for (int step = 0; step < Bisections; step++)
        {
            Vec3 middle = 0.5 * (inside + outside);
            (inside, outside) = region.Contains(middle) ? (middle, outside) : (inside, middle);
        }

        return 0.5 * (inside + outside);
    }

    private bool[] FindSurface(Region region, float[] levels, Workers workers)
    {
        // The grid has an empty border, so a neighbour that wraps round a row is outside like the true one.
        bool[] nearSurface = new bool[levels.Length];
        foreach (int stride in (int[])[1, Grid.CountX, Grid.CountX * Grid.CountY])
        {
            List<Vec3>[] bySlice = new List<Vec3>[Grid.CountZ];
            workers.For(Grid.CountZ, z =>
            {
                bySlice[z] = [];
                for (int i = Grid.Index(0, 0, z); i < Math.Min(Grid.Index(0, 0, z + 1), levels.Length - stride); i++)
                {
                    if (levels[i] < 0 == levels[i + stride] < 0)
                        continue;
                    (int inside, int outside) = levels[i] < 0 ? (i, i + stride) : (i + stride, i);
                    bySlice[z].Add(Bisect(region, Grid.Centre(inside), Grid.Centre(outside)));
                    nearSurface[inside] = nearSurface[outside] = true;
                }
            });
            surfaceMm.AddRange(bySlice.SelectMany(points => points));
        }

        return nearSurface;
    }
}
