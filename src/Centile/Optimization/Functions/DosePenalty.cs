using System.Numerics;
using Centile.Goals;

namespace Centile.Optimization.Functions;

/// <summary>
/// Min dose, max dose, uniform dose and fall-off: Σ wᵢ (dᵢ − levelᵢ)² over the points on the wrong side.
/// </summary>
/// <param name="weights">Cost per Gy².</param>
/// <param name="levelsGy">One for each point.</param>
/// <param name="sign">+1 punishes dose above the level, −1 below, and 0 both.</param>
internal sealed class DosePenalty(float[] weights, float[] levelsGy, int sign) : IPenalty
{
    private readonly Vector<float> least = new(sign > 0 ? 0 : float.MinValue);
    private readonly Vector<float> greatest = new(sign < 0 ? 0 : float.MaxValue);

    public float TighteningGy { get; set; }

    public FunctionValue Measure(ReadOnlySpan<float> dosesGy, FunctionValue previous, Span<float> scratch)
    {
        ReadOnlySpan<Vector<float>> doses = dosesGy.Vectors(),
            levels = levelsGy.Vectors(0, dosesGy.Length),
            costs = weights.Vectors(0, dosesGy.Length);
        Vector<float> sum = default,
            shift = new(sign * TighteningGy);
        for (int i = 0; i < doses.Length; i++)
        {
            Vector<float> error = Vector.ClampNative(doses[i] - levels[i] + shift, least, greatest);
            sum += costs[i] * error * error;
        }

        return new(Vector.Sum(sum));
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
            levels = levelsGy.Vectors(firstPoint, dosesGy.Length),
            costs = weights.Vectors(firstPoint, dosesGy.Length);
        Span<Vector<float>> sums = slopes.Vectors();
        Vector<float> shift = new(sign * TighteningGy);
        for (int i = 0; i < doses.Length; i++)
            sums[i] += 2 * weight * costs[i] * Vector.ClampNative(doses[i] - levels[i] + shift, least, greatest);
    }

    public double ExcessGy(ReadOnlySpan<float> dosesGy, Span<float> scratch)
    {
        ReadOnlySpan<Vector<float>> doses = dosesGy.Vectors(),
            levels = levelsGy.Vectors(0, dosesGy.Length);
        Span<Vector<float>> errors = scratch.Vectors();
        for (int i = 0; i < doses.Length; i++)
            errors[i] = sign == 0 ? Vector.Abs(doses[i] - levels[i]) : (doses[i] - levels[i]) * sign;
        return System.Numerics.Tensors.TensorPrimitives.Max(scratch[..dosesGy.Length]);
    }
}
