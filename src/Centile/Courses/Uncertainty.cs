using Centile.Geometry;

namespace Centile.Courses;

/// <summary>Standard deviations of independent, zero-mean normal errors.</summary>
/// <param name="SystematicSdMm">Σ: the setup error that all fractions of a course share.</param>
/// <param name="RandomSdMm">σ: the setup error drawn anew for each fraction.</param>
/// <param name="RangeSd">Σr: the systematic range error as a fraction, so 0.0153 for 1.53 %.</param>
internal sealed record Uncertainty(Vec3 SystematicSdMm, Vec3 RandomSdMm, double RangeSd)
{
    public static Uncertainty None { get; } = new(Vec3.Zero, Vec3.Zero, 0);

    /// <summary>The SD of one fraction's shift, √(Σ² + σ²).</summary>
    public Vec3 TotalSdMm =>
        new(
            double.Hypot(SystematicSdMm.X, RandomSdMm.X),
            double.Hypot(SystematicSdMm.Y, RandomSdMm.Y),
            double.Hypot(SystematicSdMm.Z, RandomSdMm.Z)
        );
}
