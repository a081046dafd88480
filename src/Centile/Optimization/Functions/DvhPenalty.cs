using System.Numerics;
using Centile.Goals;
using Centile.Numerics;

namespace Centile.Optimization.Functions;

/// <summary>
/// Min and max DVH: the squared dose error of the points on the wrong side, except the worst, which the volume allows.
/// </summary>
/// <remarks>
/// With u the error and c its value at the edge of the allowed share v, the cost is Σ w min(u⁺, c)² − v c². The point
/// at the edge counts with the part of its volume that lies past v, which keeps the cost continuous for unequal
/// volumes.
/// </remarks>
/// <param name="shares">Each point's share of the volume.</param>
/// <param name="levelGy">The dose of the DVH point.</param>
/// <param name="sign">+1 for max DVH, −1 for min DVH.</param>
/// <param name="allowedShare">v: the share that may be on the wrong side.</param>
/// <param name="costPerGy2">The cost if the whole volume were 1 Gy off.</param>
internal sealed class DvhPenalty(float[] shares, float levelGy, int sign, double allowedShare, double costPerGy2)
    : IPenalty
{
    public float TighteningGy { get; set; }

    public FunctionValue Measure(ReadOnlySpan<float> dosesGy, FunctionValue previous, Span<float> scratch)
    {
        int count = Gather(dosesGy, levelGy - sign * TighteningGy, 0, scratch, out double wrongShare);
        if (wrongShare <= allowedShare)
            return default;
        Span<float> errors = scratch[..count],
            volumes = scratch.Slice(dosesGy.Length, count);
        (float edge, float sharePast) = Quantiles.FromTop(errors, volumes, allowedShare);
        double sum = 0;
        for (int i = 0; i < count; i++)
            sum +=
                volumes[i]
                * errors[i]
                * errors[i]
                * (
                    errors[i] < edge ? 1
                    : errors[i] == edge ? sharePast
                    : 0
                );
        return new(costPerGy2 * sum, edge, sharePast);
    }

    public void AddSlope(
        FunctionValue at,
        float weight,
        int firstPoint,
        ReadOnlySpan<float> dosesGy,
        Span<float> slopes
    )
    {
        ReadOnlySpan<Vector<float>> doses = dosesGy.Vectors(),
            volumes = shares.Vectors(firstPoint, dosesGy.Length);
        Span<Vector<float>> sums = slopes.Vectors();
        Vector<float> level = new(levelGy - sign * TighteningGy),
            edge = new(at.Level),
            atEdge = new(at.Factor);
        float factor = (float)(2 * sign * weight * costPerGy2);
        for (int i = 0; i < doses.Length; i++)
        {
            Vector<float> error = Vector.MaxNative((doses[i] - level) * sign, Vector<float>.Zero);
            Vector<float> counted =
                (Vector.LessThan<float>(error, edge) & Vector<float>.One)
                | (Vector.Equals<float>(error, edge) & atEdge);
            sums[i] += factor * volumes[i] * error * counted;
        }
    }

    public double ExcessGy(ReadOnlySpan<float> dosesGy, Span<float> scratch)
    {
        int count = Gather(dosesGy, levelGy, float.MinValue, scratch, out _);
        return Quantiles.FromTop(scratch[..count], scratch.Slice(dosesGy.Length, count), allowedShare).Value;
    }

    /// <summary>
    /// Copies the errors above a floor to the first half of the scratch, and their shares to the second.
    /// </summary>
    private int Gather(
        ReadOnlySpan<float> dosesGy,
        float level,
        float floorGy,
        Span<float> scratch,
        out double gatheredShare
    )
    {
        ReadOnlySpan<Vector<float>> doses = dosesGy.Vectors();
        Span<float> volumes = scratch[dosesGy.Length..];
        int count = 0;
        for (int i = 0; i < doses.Length; i++)
        {
            if (!Vector.GreaterThanAny((doses[i] - new Vector<float>(level)) * sign, new Vector<float>(floorGy)))
                continue;
            for (int point = i * Vector<float>.Count; point < (i + 1) * Vector<float>.Count; point++)
            {
                float error = (dosesGy[point] - level) * sign;
                (scratch[count], volumes[count]) = (error, shares[point]);
                count += error > floorGy ? 1 : 0;
            }
        }

        gatheredShare = System.Numerics.Tensors.TensorPrimitives.Sum(volumes[..count]);
        return count;
    }
}
