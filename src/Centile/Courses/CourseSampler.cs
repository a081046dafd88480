using Centile.Geometry;
using Centile.Numerics;
using MathNet.Numerics.Distributions;

namespace Centile.Courses;

/// <summary>The errors of one whole treatment.</summary>
/// <param name="SystematicShiftMm">Shared by all fractions.</param>
/// <param name="RangeError">Shared by all fractions.</param>
/// <param name="FractionShiftsMm">Each fraction's whole shift, the systematic part included.</param>
internal sealed record SimulatedCourse(Vec3 SystematicShiftMm, double RangeError, Vec3[] FractionShiftsMm);

/// <summary>What a set of courses is for. Sets for different purposes are independent, even with one seed.</summary>
internal enum CoursePurpose
{
    Optimization,
    BiasCorrection,
    Evaluation,
}

/// <summary>
/// Draws courses by their index. Evaluation gets independent courses, which its intervals assume; the other purposes
/// get low-discrepancy ones, which place a percentile better with the same number.
/// </summary>
internal sealed record CourseSampler(Uncertainty Errors, int Fractions, int Seed, CoursePurpose Purpose)
{
    private const int RangeDimension = 3;

    // A normal tail could otherwise reach a stopping power of zero at the largest SD that is allowed.
    private const double LargestRangeError = 0.5;

    private bool IsLowDiscrepancy => Purpose != CoursePurpose.Evaluation;

    public double RangeError(int index)
    {
        double normal = IsLowDiscrepancy
            ? EvenNormal(index, RangeDimension)
            : Stream(index, RangeDimension).NextNormal();
        return Math.Clamp(Errors.RangeSd * normal, -LargestRangeError, LargestRangeError);
    }

    public Vec3 SystematicShiftMm(int index) => Course(index).SystematicShiftMm;

    public SimulatedCourse Course(int index)
    {
        Span<double> x = stackalloc double[Fractions],
            y = stackalloc double[Fractions],
            z = stackalloc double[Fractions];
        Vec3 systematic = new(DrawAxis(index, 0, x), DrawAxis(index, 1, y), DrawAxis(index, 2, z));
        Vec3[] shifts = new Vec3[Fractions];
        for (int i = 0; i < Fractions; i++)
            shifts[i] = systematic + new Vec3(x[i], y[i], z[i]);
        return new(systematic, RangeError(index), shifts);
    }

    private double DrawAxis(int index, int axis, Span<double> randomMm)
    {
        RandomStream stream = Stream(index, axis);
        (double systematicSd, double randomSd) = (Errors.SystematicSdMm[axis], Errors.RandomSdMm[axis]);
        double systematicMm = systematicSd * stream.NextNormal(),
            meanMm = systematicMm;
        foreach (ref double shift in randomMm)
        {
            shift = randomSd * stream.NextNormal();
            meanMm += shift / Fractions;
        }

        double systematicVariance = systematicSd * systematicSd,
            randomVariance = randomSd * randomSd / Fractions;
        double meanVariance = systematicVariance + randomVariance;
        if (!IsLowDiscrepancy || meanVariance == 0)
            return systematicMm;

        // The course's mean shift decides its dose most. Swapping it for an evenly spread one, and sharing the change
        // by variance, is conditioning a normal vector on that mean, so every error keeps its distribution.
        double change = (Math.Sqrt(meanVariance) * EvenNormal(index, axis) - meanMm) / meanVariance;
        foreach (ref double shift in randomMm)
            shift += change * randomVariance;
        return systematicMm + change * systematicVariance;
    }

    private RandomStream Stream(int index, int dimension) => new(Seed, (int)Purpose * 8 + dimension, index);

    private double EvenNormal(int index, int dimension) =>
        Normal.InvCDF(0, 1, SobolSequence.At(index, dimension, Stream(-1, dimension).NextBits()));
}
