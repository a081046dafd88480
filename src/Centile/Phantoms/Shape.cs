using Centile.Geometry;

namespace Centile.Phantoms;

/// <summary>
/// A solid given by its signed distance: negative inside, and close to true millimetres near the surface.
/// </summary>
/// <param name="Bounds">A box that holds the solid.</param>
/// <param name="DistanceMm">The signed distance at a point.</param>
internal sealed record Shape(Box Bounds, Func<Vec3, double> DistanceMm)
{
    public static Shape Sphere(Vec3 centreMm, double radiusMm) => Rod(centreMm, centreMm, radiusMm, radiusMm);

    public static Shape Ellipsoid(Vec3 centreMm, Vec3 radiiMm)
    {
        Vec3 inverse = new(1 / radiiMm.X, 1 / radiiMm.Y, 1 / radiiMm.Z);
        double centreDepthMm = Math.Min(radiiMm.X, Math.Min(radiiMm.Y, radiiMm.Z));
        return new(new Box(centreMm - radiiMm, centreMm + radiiMm), Distance);

        // With k = |p / r|, the level k − 1 over the length of its gradient, |p / r²| / k.
        double Distance(Vec3 point)
        {
            Vec3 scaled = (point - centreMm).Scale(inverse);
            double k = scaled.Length;
            return k == 0 ? -centreDepthMm : (k - 1) * k / scaled.Scale(inverse).Length;
        }
    }

    public static Shape Cuboid(Box box)
    {
        return new(box, Distance);

        double Distance(Vec3 point)
        {
            Vec3 past = Vec3.Max(box.Min - point, point - box.Max);
            return box.DistanceMm(point) + Math.Min(0, Math.Max(past.X, Math.Max(past.Y, past.Z)));
        }
    }

    /// <summary>A cylinder with round ends, whose radius changes evenly from one end to the other.</summary>
    public static Shape Rod(Vec3 fromMm, Vec3 toMm, double fromRadiusMm, double toRadiusMm)
    {
        Vec3 axis = toMm - fromMm;
        Vec3 perLength = axis == Vec3.Zero ? axis : axis / axis.Dot(axis);
        return new(Box.Around([fromMm, toMm]).Grow(Math.Max(fromRadiusMm, toRadiusMm)), Distance);

        double Distance(Vec3 point)
        {
            double along = Math.Clamp((point - fromMm).Dot(perLength), 0, 1);
            return (point - fromMm - along * axis).Length - double.Lerp(fromRadiusMm, toRadiusMm, along);
        }
    }

    /// <summary>
    /// The union, with the crease filled in where both surfaces are nearer than <paramref name="blendMm"/>.
    /// </summary>
    public Shape Plus(Shape other, double blendMm = 0)
    {
        Box bounds = Bounds.Union(other.Bounds).Grow(blendMm / 4);
        return new(bounds, point => SmoothMin(DistanceMm(point), other.DistanceMm(point), blendMm));
    }

    public Shape Minus(Shape other, double blendMm = 0) =>
        new(Bounds, point => -SmoothMin(-DistanceMm(point), other.DistanceMm(point), blendMm));

    public Shape Within(Shape other) =>
        new(Bounds.Intersect(other.Bounds), point => Math.Max(DistanceMm(point), other.DistanceMm(point)));

    /// <summary>Negative shrinks. The bounds allow for distances that are understated away from the surface.</summary>
    public Shape Grow(double marginMm) =>
        new(Bounds.Grow(Math.Max(0, 1.5 * marginMm)), point => DistanceMm(point) - marginMm);

    /// <summary>The same shape on the patient's other side.</summary>
    public Shape Mirrored() => new(Box.Around(Bounds.Corners.Select(Mirror)), point => DistanceMm(Mirror(point)));

    private static Vec3 Mirror(Vec3 point) => point with { X = -point.X };

    /// <summary>
    /// The minimum with its kink replaced by a parabola, which lowers it by at most a quarter of the blend.
    /// </summary>
    private static double SmoothMin(double a, double b, double blend)
    {
        double overlap = blend - Math.Abs(a - b);
        return Math.Min(a, b) - (overlap > 0 ? overlap * overlap / (4 * blend) : 0);
    }
}
