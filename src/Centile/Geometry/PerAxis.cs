namespace Centile.Geometry;

/// <summary>A value for each DICOM patient axis. A single number converts to the same value on all three.</summary>
/// <param name="X">Towards the patient's left.</param>
/// <param name="Y">Towards posterior.</param>
/// <param name="Z">Towards superior.</param>
public readonly record struct PerAxis(double X, double Y, double Z)
{
    internal double this[int axis] => ((Vec3)this)[axis];

    /// <summary>The same value on every axis.</summary>
    public static implicit operator PerAxis(double value) => new(value, value, value);

    /// <summary>Each value times the factor.</summary>
    public static PerAxis operator *(double factor, PerAxis values) => factor * (Vec3)values;

    /// <summary>The sum, axis by axis.</summary>
    public static PerAxis operator +(PerAxis a, PerAxis b) => (Vec3)a + (Vec3)b;
}
