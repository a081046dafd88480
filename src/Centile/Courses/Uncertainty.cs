using Centile.Geometry;

namespace Centile.Courses;

/// <summary>Standard deviations of independent, zero-mean normal errors. Each is zero unless it is set.</summary>
public sealed record Uncertainty
{
    /// <summary>No errors.</summary>
    public Uncertainty() { }

    internal Uncertainty(Vec3 SystematicSdMm, Vec3 RandomSdMm, double RangeSd) =>
        (this.SystematicSdMm, this.RandomSdMm, this.RangeSd) = (SystematicSdMm, RandomSdMm, RangeSd);

    /// <summary>Σ: of the setup error that all fractions of a course share.</summary>
    public PerAxis SystematicSdMm { get; init; }

    /// <summary>σ: of the setup error that is drawn anew for each fraction.</summary>
    public PerAxis RandomSdMm { get; init; }

    /// <summary>Σr: of the systematic range error, as a fraction of the range, so 0.0153 for 1.53 %.</summary>
    public double RangeSd { get; init; }

    internal static Uncertainty None { get; } = new();

    /// <summary>The SD of one fraction's shift, √(Σ² + σ²).</summary>
    internal Vec3 TotalSdMm => ((ErrorModel)this).TotalShiftSdMm;
}
