using System.Runtime.InteropServices;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Anatomy;

/// <summary>
/// Points that stand for a region. An inner point is the centroid of the region's part of one cell and carries that
/// part's volume. Surface points follow them, carry no volume, and are there for the least and greatest dose.
/// </summary>
internal sealed record SamplePoints(Vec3[] PositionsMm, float[] VolumesCc, int InnerCount)
{
    public double VolumeCc => VolumesCc.Sum(volume => (double)volume);

    public SamplePoints Only(int[] rising) =>
        new(
            [.. rising.Select(point => PositionsMm[point])],
            [.. rising.Select(point => VolumesCc[point])],
            rising.Count(point => point < InnerCount)
        );

    /// <summary>Samples a region.</summary>
    /// <param name="region">What to sample.</param>
    /// <param name="workers">The threads.</param>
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
        Workers workers,
        double spacingMm,
        double? surfaceSpacingMm,
        Func<Box, double>? allowedSpacingMm = null,
        double[]? skinDepthsMm = null,
        bool isScattered = false
    )
    {
        RegionRaster raster = region.Rasterized(workers).Raster;
        VoxelGrid fine = raster.Grid;

        // Cells of whole raster voxels keep every full cell alike.
        int side = Math.Max(1, (int)(spacingMm / fine.SpacingMm.X + 0.25));
        CellTree cells = new(fine.Bounds.Min, side * fine.SpacingMm.X, allowedSpacingMm);
        List<LayerOfCell>[] slabs = new List<LayerOfCell>[(fine.CountZ + side - 1) / side];
        workers.For(slabs.Length, slab => slabs[slab] = SumSlab(region, slab, side, skinDepthsMm ?? []));
        Dictionary<(long Cell, int Layer), Part> parts = [];
        foreach ((int x, int y, int z, int layer, Part part) in slabs.SelectMany(slab => slab))
            CollectionsMarshal.GetValueRefOrAddDefault(parts, (cells.KeyOf(x, y, z), layer), out _) += part;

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

    /// <summary>The region's parts in one plane of the finest cells.</summary>
    private static List<LayerOfCell> SumSlab(Region region, int slab, int side, double[] skinDepthsMm)
    {
        VoxelGrid fine = region.Raster.Grid;
        List<LayerOfCell> found = [];
        Part[] layers = new Part[skinDepthsMm.Length + 1];
        for (int y = 0; y < fine.CountY; y += side)
        {
            for (int x = 0; x < fine.CountX; x += side)
            {
                SumCell(region, (x, y, slab * side), side, skinDepthsMm, layers);
                for (int layer = 0; layer < layers.Length; layer++)
                {
                    if (layers[layer].Fill > 0)
                        found.Add(new(x / side, y / side, slab, layer, layers[layer]));
                }
            }
        }

        return found;
    }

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

    private readonly record struct LayerOfCell(int X, int Y, int Z, int Layer, Part Part);

    private readonly record struct Part(Vec3 Moment, Vec3 SecondMoment, double Fill)
    {
        public Vec3 CentroidMm => Moment / Fill;

        public static Part Cube(Vec3 centreMm, double sideMm, double fill) =>
            new(fill * centreMm, fill * (centreMm.Scale(centreMm) + Vec3.All(sideMm * sideMm / 12)), fill);

        public static Part operator +(Part a, Part b) =>
            new(a.Moment + b.Moment, a.SecondMoment + b.SecondMoment, a.Fill + b.Fill);
    }
}
