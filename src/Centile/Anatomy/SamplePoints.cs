using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>
/// Points that stand for a region. An inner point is the centroid of the region's part of one cell and carries that
/// part's volume. Surface points follow them, carry no volume, and are there for the least and greatest dose.
/// </summary>
internal sealed record SamplePoints(Vec3[] PositionsMm, float[] VolumesCc, int InnerCount)
{
    private const int CoarsestLevel = 3;

    public double VolumeCc => VolumesCc.Sum(volume => (double)volume);

    /// <summary>Samples a region.</summary>
    /// <param name="region">What to sample.</param>
    /// <param name="spacingMm">The side of the finest cells.</param>
    /// <param name="surfaceSpacingMm">Null for no surface points.</param>
    /// <param name="allowedSpacingMm">For a box, the widest spacing that is good enough in it; cells double up to that.</param>
    public static SamplePoints Of(Region region, double spacingMm, double? surfaceSpacingMm, Func<Box, double>? allowedSpacingMm = null)
    {
        RegionRaster raster = region.Raster;
        VoxelGrid fine = raster.Grid;

        // Cells of whole raster voxels keep every full cell alike.
        int voxelsPerCell = Math.Max(1, (int)(spacingMm / fine.SpacingMm.X + 0.25));
        CellTree cells = new(fine.Bounds.Min, voxelsPerCell * fine.SpacingMm.X, allowedSpacingMm);
        SortedDictionary<long, (Vec3 Moment, double Fill)> parts = [];
        foreach ((int x, int y, int z, Vec3 moment, int fill) in FilledCells(raster, voxelsPerCell))
        {
            long key = cells.KeyOf(x, y, z);
            (Vec3 Moment, double Fill) part = parts.GetValueOrDefault(key);
            parts[key] = (part.Moment + moment, part.Fill + fill);
        }

        Vec3[] surface = surfaceSpacingMm is { } apartMm ? Thin(raster.SurfaceMm, new CellTree(fine.Bounds.Min, apartMm, allowedSpacingMm)) : [];
        double ccPerFill = Math.Pow(fine.SpacingMm.X, 3) / RegionRaster.Full / 1000;
        return new(
            [.. parts.Values.Select(part => part.Moment / part.Fill), .. surface],
            [.. parts.Values.Select(part => (float)(part.Fill * ccPerFill)), .. new float[surface.Length]],
            parts.Count);
    }

    private static IEnumerable<(int X, int Y, int Z, Vec3 Moment, int Fill)> FilledCells(RegionRaster raster, int side)
    {
        VoxelGrid fine = raster.Grid;
        for (int z = 0; z < fine.CountZ; z += side)
        {
            for (int y = 0; y < fine.CountY; y += side)
            {
                for (int x = 0; x < fine.CountX; x += side)
                {
                    (Vec3 moment, int fill) = SumCell(raster, x, y, z, side);
                    if (fill > 0)
                        yield return (x / side, y / side, z / side, moment, fill);
                }
            }
        }
    }

    private static (Vec3 Moment, int Fill) SumCell(RegionRaster raster, int firstX, int firstY, int firstZ, int side)
    {
        VoxelGrid fine = raster.Grid;
        (Vec3 moment, int total) = (Vec3.Zero, 0);
        for (int z = firstZ; z < Math.Min(firstZ + side, fine.CountZ); z++)
        {
            for (int y = firstY; y < Math.Min(firstY + side, fine.CountY); y++)
            {
                for (int x = firstX; x < Math.Min(firstX + side, fine.CountX); x++)
                {
                    int fill = raster.Fill[fine.Index(x, y, z)];
                    (moment, total) = (moment + fill * fine.Centre(x, y, z), total + fill);
                }
            }
        }

        return (moment, total);
    }

    /// <summary>Keeps, in each cell, the point nearest to the mean of the cell's points.</summary>
    private static Vec3[] Thin(IReadOnlyList<Vec3> points, CellTree cells) =>
    [
        .. points.GroupBy(point => cells.KeyOf(point)).OrderBy(cell => cell.Key).Select(cell =>
        {
            Vec3 mean = cell.Aggregate((sum, point) => sum + point) / cell.Count();
            return cell.MinBy(point => (point - mean).Length);
        }),
    ];

    /// <summary>An octree over cubic cells. Keys follow the Morton curve, so points in key order lie close together.</summary>
    private sealed class CellTree(Vec3 cornerMm, double cellMm, Func<Box, double>? allowedSpacingMm)
    {
        private readonly Dictionary<(long Key, int Level), bool> staysWhole = [];

        public long KeyOf(Vec3 pointMm)
        {
            Vec3 at = (pointMm - cornerMm) / cellMm;
            return KeyOf((int)at.X, (int)at.Y, (int)at.Z);
        }

        public long KeyOf(int x, int y, int z)
        {
            long key = 0;
            for (int bit = 0; bit < 16; bit++)
                key |= (long)((x >> bit & 1) | (y >> bit & 1) << 1 | (z >> bit & 1) << 2) << 3 * bit;

            for (int level = CoarsestLevel; level > 0 && allowedSpacingMm is not null; level--)
            {
                (long Key, int Level) node = (key >> 3 * level << 3 * level, level);
                if (!staysWhole.TryGetValue(node, out bool isLeaf))
                {
                    double sideMm = cellMm * (1 << level);
                    Vec3 min = cornerMm + sideMm * new Vec3(x >> level, y >> level, z >> level);
                    staysWhole[node] = isLeaf = sideMm <= allowedSpacingMm(new(min, min + Vec3.All(sideMm)));
                }

                if (isLeaf)
                    return node.Key;
            }

            return key;
        }
    }
}
