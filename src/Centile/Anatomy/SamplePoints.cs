using System.Runtime.InteropServices;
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
    /// <param name="allowedSpacingMm">
    /// For a box, the widest spacing that is good enough in it; cells double up to that.
    /// </param>
    /// <param name="skinDepthsMm">
    /// Rising depths below the surface at which cells are cut into layers. The hottest or coldest part of a structure
    /// is often a sliver under its surface, far thinner than a cell.
    /// </param>
    /// <param name="isScattered">
    /// Whether inner points leave their centroids for evenly spread places in their parts. Centroids lie in planes, so
    /// under a gradient along an axis they turn a DVH into stairs as wide as a cell.
    /// </param>
    public static SamplePoints Of(
        Region region,
        double spacingMm,
        double? surfaceSpacingMm,
        Func<Box, double>? allowedSpacingMm = null,
        double[]? skinDepthsMm = null,
        bool isScattered = false
    )
    {
        RegionRaster raster = region.Raster;
        VoxelGrid fine = raster.Grid;

        // Cells of whole raster voxels keep every full cell alike.
        int side = Math.Max(1, (int)(spacingMm / fine.SpacingMm.X + 0.25));
        CellTree cells = new(fine.Bounds.Min, side * fine.SpacingMm.X, allowedSpacingMm);
        Dictionary<(long Cell, int Layer), Part> parts = [];
        Part[] layers = new Part[(skinDepthsMm?.Length ?? 0) + 1];
        for (int z = 0; z < fine.CountZ; z += side)
        {
            for (int y = 0; y < fine.CountY; y += side)
            {
                for (int x = 0; x < fine.CountX; x += side)
                {
                    SumCell(region, (x, y, z), side, skinDepthsMm ?? [], layers);
                    for (int layer = 0; layer < layers.Length; layer++)
                    {
                        if (layers[layer].Fill > 0)
                            CollectionsMarshal.GetValueRefOrAddDefault(
                                parts,
                                (cells.KeyOf(x / side, y / side, z / side), layer),
                                out _
                            ) += layers[layer];
                    }
                }
            }
        }

        Part[] ordered = [.. parts.OrderBy(part => part.Key).Select(part => part.Value)];
        Vec3 centreMm = ordered.Aggregate(default(Part), (sum, part) => sum + part).CentroidMm;
        Vec3[] surface = surfaceSpacingMm is { } apartMm
            ? Thin(raster.SurfaceMm, centreMm, new(fine.Bounds.Min, apartMm, allowedSpacingMm))
            : [];
        double ccPerFill = Math.Pow(fine.SpacingMm.X, 3) / RegionRaster.Full / 1000;
        return new(
            [
                .. ordered.Select(
                    (part, index) => isScattered ? Scatter(part, index, region, skinDepthsMm ?? []) : part.CentroidMm
                ),
                .. surface,
            ],
            [.. ordered.Select(part => (float)(part.Fill * ccPerFill)), .. new float[surface.Length]],
            ordered.Length
        );
    }

    /// <summary>Repeats the last point, without volume, up to a multiple of <paramref name="count"/>.</summary>
    public SamplePoints PaddedTo(int count)
    {
        int missing = (count - PositionsMm.Length % count) % count;
        return new(
            [.. PositionsMm, .. Enumerable.Repeat(PositionsMm[^1], missing)],
            [.. VolumesCc, .. new float[missing]],
            InnerCount
        );
    }

    /// <summary>Every so many points, each standing for those left out.</summary>
    public SamplePoints Every(int stride) =>
        new(
            [.. PositionsMm.Where((_, i) => i % stride == 0)],
            [.. VolumesCc.Where((_, i) => i % stride == 0).Select(volume => volume * stride)],
            (InnerCount + stride - 1) / stride
        );

    private static void SumCell(
        Region region,
        (int X, int Y, int Z) first,
        int side,
        double[] skinDepthsMm,
        Part[] layers
    )
    {
        RegionRaster raster = region.Raster;
        VoxelGrid fine = raster.Grid;
        Array.Clear(layers);
        for (int z = first.Z; z < Math.Min(first.Z + side, fine.CountZ); z++)
        {
            for (int y = first.Y; y < Math.Min(first.Y + side, fine.CountY); y++)
            {
                for (int x = first.X; x < Math.Min(first.X + side, fine.CountX); x++)
                {
                    int fill = raster.Fill[fine.Index(x, y, z)];
                    if (fill == 0)
                        continue;
                    Vec3 centre = fine.Centre(x, y, z);
                    if (
                        fill == RegionRaster.Full
                        && (skinDepthsMm.Length == 0 || -region.Level(centre) > skinDepthsMm[^1])
                    )
                        layers[^1] += Part.Cube(centre, fine.SpacingMm.X, fill);
                    else
                        SumProbes(region, centre, fill, skinDepthsMm, layers);
                }
            }
        }
    }

    private static void SumProbes(Region region, Vec3 centreMm, int fill, double[] skinDepthsMm, Part[] layers)
    {
        foreach (Vec3 probe in RegionRaster.Probes)
        {
            Vec3 point = centreMm + region.Raster.Grid.SpacingMm.X * probe;
            double depthMm = -region.Level(point);
            if (depthMm > 0 || fill == RegionRaster.Full)
                layers[LayerAt(depthMm, skinDepthsMm)] += Part.Cube(point, 0, 1);
        }
    }

    private static int LayerAt(double depthMm, double[] skinDepthsMm)
    {
        int layer = 0;
        while (layer < skinDepthsMm.Length && depthMm > skinDepthsMm[layer])
            layer++;
        return layer;
    }

    /// <summary>
    /// A place in the box that has the part's centroid and variances, from an additive recurrence whose steps are the
    /// inverse powers of the root of x⁴ = x + 1. A part that is no box keeps its centroid if the place misses its
    /// layer.
    /// </summary>
    private static Vec3 Scatter(Part part, int index, Region region, double[] skinDepthsMm)
    {
        Vec3 centroid = part.CentroidMm,
            variance = part.SecondMoment / part.Fill - centroid.Scale(centroid);
        double Offset(int axis, double step) => (index * step % 1 - 0.5) * Math.Sqrt(12 * Math.Max(0, variance[axis]));
        Vec3 place = centroid + new Vec3(Offset(0, 0.8191725134), Offset(1, 0.6710436067), Offset(2, 0.5497004779));
        double depthMm = -region.Level(place);
        return depthMm > 0 && LayerAt(depthMm, skinDepthsMm) == LayerAt(-region.Level(centroid), skinDepthsMm)
            ? place
            : centroid;
    }

    /// <summary>
    /// Keeps each cell's outermost point, so that edges and tips, where extremes lie, are not rounded off.
    /// </summary>
    private static Vec3[] Thin(IReadOnlyList<Vec3> points, Vec3 centreMm, CellTree cells) =>
        [
            .. points
                .GroupBy(point => cells.KeyOf(point))
                .OrderBy(cell => cell.Key)
                .Select(cell => cell.MaxBy(point => (point - centreMm).Length)),
        ];

    private readonly record struct Part(Vec3 Moment, Vec3 SecondMoment, double Fill)
    {
        public Vec3 CentroidMm => Moment / Fill;

        public static Part Cube(Vec3 centreMm, double sideMm, double fill) =>
            new(fill * centreMm, fill * (centreMm.Scale(centreMm) + Vec3.All(sideMm * sideMm / 12)), fill);

        public static Part operator +(Part a, Part b) =>
            new(a.Moment + b.Moment, a.SecondMoment + b.SecondMoment, a.Fill + b.Fill);
    }

    /// <summary>
    /// An octree over cubic cells. Keys follow the Morton curve, so points in key order lie close together.
    /// </summary>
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
