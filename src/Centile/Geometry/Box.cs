namespace Centile.Geometry;

/// <summary>An axis-aligned box, in mm.</summary>
internal readonly record struct Box(Vec3 Min, Vec3 Max)
{
    public static Box Empty => new(Vec3.All(double.PositiveInfinity), Vec3.All(double.NegativeInfinity));

    public bool IsEmpty => Min.X > Max.X || Min.Y > Max.Y || Min.Z > Max.Z;

    public Vec3 Size => Max - Min;

    public Vec3 Centre => 0.5 * (Min + Max);

    public IEnumerable<Vec3> Corners
    {
        get
        {
            for (int bits = 0; bits < 8; bits++)
                yield return new(
                    (bits & 1) == 0 ? Min.X : Max.X,
                    (bits & 2) == 0 ? Min.Y : Max.Y,
                    (bits & 4) == 0 ? Min.Z : Max.Z
                );
        }
    }

    public static Box Around(IEnumerable<Vec3> points) =>
        points.Aggregate(Empty, (box, point) => box.Union(new(point, point)));

    public Box Union(Box other) => new(Vec3.Min(Min, other.Min), Vec3.Max(Max, other.Max));

    public Box Intersect(Box other) => new(Vec3.Max(Min, other.Min), Vec3.Min(Max, other.Max));

    public Box Grow(double marginMm) => new(Min - Vec3.All(marginMm), Max + Vec3.All(marginMm));

    /// <summary>The distance to the box; zero inside it.</summary>
    public double DistanceMm(Vec3 point) => Vec3.Max(Vec3.Max(Min - point, point - Max), Vec3.Zero).Length;
}
