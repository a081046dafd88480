using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>A solid, as the place where a continuous level function is negative. It is tied to no dose grid.</summary>
internal sealed class Region
{
    private readonly Func<Vec3, float> level;
    private readonly Lazy<RegionRaster> raster;

    /// <summary>Wraps a level that, close to the surface, is roughly the signed distance in mm.</summary>
    public Region(Box bounds, Func<Vec3, float> level)
    {
        Bounds = bounds;
        this.level = bounds.IsEmpty ? _ => 1 : level;
        raster = new(() => new RegionRaster(this));
    }

    public Box Bounds { get; }

    public RegionRaster Raster => raster.Value;

    public double VolumeCc => Raster.VolumeMm3 / 1000;

    public static Region Of(Structure structure, CtImage? ct)
    {
        ContourStack stack = new(structure.Contours, structure.SliceZMm, ct?.Grid.SpacingMm.Z);
        return new(stack.Bounds, stack.Level);
    }

    public static Region Union(IEnumerable<Region> regions) => regions.Aggregate((all, next) => all.Plus(next));

    public float Level(Vec3 pointMm) => level(pointMm);

    public bool Contains(Vec3 pointMm) => level(pointMm) < 0;

    public Region Plus(Region other) => new(Bounds.Union(other.Bounds), point => Math.Min(Level(point), other.Level(point)));

    public Region Within(Region other) => new(Bounds.Intersect(other.Bounds), point => Math.Max(Level(point), other.Level(point)));

    public Region Minus(Region other) => new(Bounds, point => Math.Max(Level(point), -other.Level(point)));

    /// <summary>Moves the surface outward by a true 3D distance, or inward for a negative margin.</summary>
    public Region WithMargin(double marginMm)
    {
        if (marginMm == 0 || Raster.SurfaceMm.Count == 0)
            return this;
        Volume distance = SignedDistance.Around(this, Math.Max(marginMm, 0));
        return new(Bounds.Grow(marginMm), point => distance.SampleClamped(point) - (float)marginMm);
    }
}
