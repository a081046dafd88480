using Centile.Geometry;

namespace Centile.Courses;

internal enum ErrorKind
{
    /// <summary>Of the patient along one axis, in mm.</summary>
    Shift,

    /// <summary>Of the protons' range, as a fraction of it.</summary>
    Range,
}

/// <summary>One number that can be wrong in a fraction: the sum of two independent, zero-mean normal errors.</summary>
/// <param name="Name">What it is called.</param>
/// <param name="Kind">What it changes.</param>
/// <param name="SystematicSd">Of the part that all fractions of a course share.</param>
/// <param name="RandomSd">Of the part drawn anew for each fraction; null where there is no such part.</param>
internal sealed record ErrorDimension(string Name, ErrorKind Kind, double SystematicSd, double? RandomSd)
{
    /// <summary>The SD of one fraction's whole error.</summary>
    public double TotalSd => double.Hypot(SystematicSd, RandomSd ?? 0);

    /// <summary>The SD of the mean error of a course.</summary>
    public double MeanSd(int fractions) => double.Hypot(SystematicSd, (RandomSd ?? 0) / Math.Sqrt(fractions));
}

/// <summary>
/// The errors of a treatment as a vector over named dimensions, and the scenario that such a vector stands for.
/// </summary>
/// <param name="dimensions">
/// The shifts along x, y and z and the range come first. A dimension's place selects its random numbers, so a new one
/// goes at the end, or every seed would draw other courses.
/// </param>
internal sealed class ErrorModel(IReadOnlyList<ErrorDimension> dimensions)
{
    public const int RangeDimension = 3;

    // A normal tail could otherwise reach a stopping power of zero at the largest SD that is allowed.
    private const double LargestRangeError = 0.5;

    public IReadOnlyList<ErrorDimension> Dimensions => dimensions;

    /// <summary>The SD of one fraction's shift, √(Σ² + σ²).</summary>
    public Vec3 TotalShiftSdMm => new(dimensions[0].TotalSd, dimensions[1].TotalSd, dimensions[2].TotalSd);

    public double RangeSd => dimensions[RangeDimension].SystematicSd;

    public static implicit operator ErrorModel(Uncertainty errors) =>
        new([
            new("shift x", ErrorKind.Shift, errors.SystematicSdMm.X, errors.RandomSdMm.X),
            new("shift y", ErrorKind.Shift, errors.SystematicSdMm.Y, errors.RandomSdMm.Y),
            new("shift z", ErrorKind.Shift, errors.SystematicSdMm.Z, errors.RandomSdMm.Z),
            new("range", ErrorKind.Range, errors.RangeSd, RandomSd: null),
        ]);

    /// <param name="errors">A value for each dimension.</param>
    public static Scenario ScenarioOf(ReadOnlySpan<double> errors) =>
        new(
            new(errors[0], errors[1], errors[2]),
            Math.Clamp(errors[RangeDimension], -LargestRangeError, LargestRangeError)
        );

    /// <summary>The same model with the SDs of one kind of error multiplied.</summary>
    public ErrorModel Scaled(ErrorKind kind, double systematicFactor = 1, double randomFactor = 1) =>
        new([
            .. dimensions.Select(dimension =>
                dimension.Kind != kind
                    ? dimension
                    : dimension with
                    {
                        SystematicSd = systematicFactor * dimension.SystematicSd,
                        RandomSd = randomFactor * dimension.RandomSd,
                    }
            ),
        ]);
}
