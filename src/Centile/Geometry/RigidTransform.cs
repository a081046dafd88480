namespace Centile.Geometry;

/// <summary>A rotation and then a translation, given by where they take the three axes and the origin.</summary>
internal sealed record RigidTransform(Vec3 AxisX, Vec3 AxisY, Vec3 AxisZ, Vec3 OriginMm)
{
    public static RigidTransform Identity { get; } = new(new(1, 0, 0), new(0, 1, 0), new(0, 0, 1), Vec3.Zero);

    /// <summary>The angle of the rotation about its own axis. The trace of its matrix is 1 + 2 cos θ.</summary>
    public double AngleDegrees =>
        double.RadiansToDegrees(Math.Acos(Math.Clamp((AxisX.X + AxisY.Y + AxisZ.Z - 1) / 2, -1, 1)));

    /// <summary>The right-handed axes with this x, whose y is the nearest to the given one.</summary>
    public static RigidTransform FromAxes(Vec3 alongX, Vec3 alongY, Vec3 originMm)
    {
        Vec3 x = alongX / alongX.Length;
        Vec3 y = alongY - alongY.Dot(x) * x;
        y /= y.Length;
        return new(x, y, new(x.Y * y.Z - x.Z * y.Y, x.Z * y.X - x.X * y.Z, x.X * y.Y - x.Y * y.X), originMm);
    }

    public Vec3 Apply(Vec3 pointMm) => OriginMm + Rotate(pointMm);

    public Vec3 Rotate(Vec3 displacement) => displacement.X * AxisX + displacement.Y * AxisY + displacement.Z * AxisZ;

    public RigidTransform Then(RigidTransform next) =>
        new(next.Rotate(AxisX), next.Rotate(AxisY), next.Rotate(AxisZ), next.Apply(OriginMm));

    public RigidTransform Inverse()
    {
        Vec3 Back(Vec3 vector) => new(vector.Dot(AxisX), vector.Dot(AxisY), vector.Dot(AxisZ));
        return new(Back(Identity.AxisX), Back(Identity.AxisY), Back(Identity.AxisZ), -Back(OriginMm));
    }
}
