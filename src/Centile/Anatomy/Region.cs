using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Anatomy;

/// <summary>A solid, as the place where a continuous level function is negative. It is tied to no dose grid.</summary>
internal sealed class Region
{
    private readonly Func<Vec3, float> level;
    private readonly Lock gate = new();
    private RegionRaster? raster;

    /// <summary>Wraps a level that, close to the surface, is roughly the signed distance in mm.</summary>
    public Region(Box bounds, Func<Vec3, float> level)
    {
        Bounds = bounds;
        this.level = bounds.IsEmpty ? _ => 1 : level;
    }

    public Box Bounds { get; }

    /// <summary>Made on first use, on one thread unless <see cref="Rasterized"/> came first.</summary>
    public RegionRaster Raster => raster ?? Rasterized(Workers.OneThread).Raster;

    public double VolumeCc => Raster.VolumeMm3 / 1000;

    public static Region Of(Structure structure, CtImage? ct)
    {
        Region Placed(ContourStack stack) =>
            structure.Frame is { } frame && !stack.Bounds.IsEmpty
                ? new(Box.Around(stack.Bounds.Corners.Select(frame.ToPatient)), at => stack.Level(frame.ToOwn(at)))
                : new(stack.Bounds, stack.Level);
        ContourLayers[] solids = ContourPoles.Solids(new(structure, ct?.Grid.SpacingMm.Z));
        return Union(solids.Select(solid => Placed(new(solid))));
    }

    public static Region Union(IEnumerable<Region> regions) => regions.Aggregate((all, next) => all.Plus(next));

    /// <summary>This region, with its raster made now on these threads.</summary>
    public Region Rasterized(Workers workers)
    {
        lock (gate)
            raster ??= new(this, workers);
        return this;
    }

    public float Level(Vec3 pointMm) => level(pointMm);

    public bool Contains(Vec3 pointMm) => level(pointMm) < 0;

    /// <summary>The share of the volume where a condition holds, to about a percent.</summary>
    public double ShareWhere(Func<Vec3, bool> condition, Workers workers)
    {
        // The cube root of the volume in cc, taken as mm, gives about a thousand points.
        SamplePoints points = SamplePoints.Of(this, workers, Math.Cbrt(Rasterized(workers).VolumeCc), null);
        return points.VolumesCc.Where((_, i) => condition(points.PositionsMm[i])).Sum(cc => (double)cc)
            / points.VolumeCc;
    }

    public Region Plus(Region other) =>
        new(Bounds.Union(other.Bounds), point => Math.Min(Level(point), other.Level(point)));

    public Region Within(Region other) =>
        new(Bounds.Intersect(other.Bounds), point => Math.Max(Level(point), other.Level(point)));

    public Region Minus(Region other) => new(Bounds, point => Math.Max(Level(point), -other.Level(point)));

    /// <summary>Moves the surface outward by a true 3D distance, or inward for a negative margin.</summary>
    public Region WithMargin(double marginMm, Workers workers)
    {
        if (marginMm == 0 || Rasterized(workers).Raster.SurfaceMm.Count == 0)
            return this;
        Volume distance = SignedDistance.Around(this, Math.Max(marginMm, 0), workers);
        return new(Bounds.Grow(marginMm), point => distance.SampleClamped(point) - (float)marginMm);
    }

    /// <summary>Grows by an ellipsoid with these half axes, none taken as less than a tenth of the longest.</summary>
    public Region WithMargin(Vec3 marginMm, Workers workers)
    {
        double longestMm = Math.Max(marginMm.X, Math.Max(marginMm.Y, marginMm.Z));
        if (marginMm == Vec3.All(longestMm))
            return WithMargin(longestMm, workers);
        Vec3 squeeze = Vec3.Max(marginMm / longestMm, Vec3.All(0.1)),
            stretch = new(1 / squeeze.X, 1 / squeeze.Y, 1 / squeeze.Z);
        return Stretched(stretch, squeeze).WithMargin(longestMm, workers).Stretched(squeeze, stretch);
    }

    private Region Stretched(Vec3 factors, Vec3 inverses) =>
        new(new(Bounds.Min.Scale(factors), Bounds.Max.Scale(factors)), point => Level(point.Scale(inverses)));
}
