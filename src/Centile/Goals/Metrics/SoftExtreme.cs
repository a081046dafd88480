using System.Numerics;
using System.Numerics.Tensors;

namespace Centile.Goals;

/// <summary>
/// Dmax, or −Dmin, made smooth: τ log Σ exp(±dᵢ/τ). It is convex, and above the true extreme by at most τ log n.
/// </summary>
/// <param name="sign">+1 for Dmax, −1 for −Dmin.</param>
/// <param name="softnessGy">τ.</param>
internal sealed class SoftExtreme(int sign, float softnessGy) : IDoseFunction
{
    // exp(−14) is below the precision of the sum, so most vectors need no exponential.
    private static readonly Vector<float> Negligible = new(-14);

    public FunctionValue Measure(ReadOnlySpan<float> dosesGy, FunctionValue previous, Span<float> scratch)
    {
        float extremeGy = sign > 0 ? TensorPrimitives.Max(dosesGy) : TensorPrimitives.Min(dosesGy);
        Vector<float> sum = default;
        foreach (Vector<float> dose in dosesGy.Vectors())
        {
            Vector<float> exponent = (dose - new Vector<float>(extremeGy)) * (sign / softnessGy);
            if (Vector.GreaterThanAny(exponent, Negligible))
                sum += Exp(exponent);
        }

        float total = Vector.Sum(sum);
        return new(sign * extremeGy + softnessGy * Math.Log(total), extremeGy, sign / total);
    }

    public void AddSlope(
        FunctionValue at,
        float weight,
        int firstPoint,
        ReadOnlySpan<float> dosesGy,
        Span<float> slopes
    )
    {
        ReadOnlySpan<Vector<float>> doses = dosesGy.Vectors();
        Span<Vector<float>> sums = slopes.Vectors();
        for (int i = 0; i < doses.Length; i++)
        {
            Vector<float> exponent = (doses[i] - new Vector<float>(at.Level)) * (sign / softnessGy);
            if (Vector.GreaterThanAny(exponent, Negligible))
                sums[i] += weight * at.Factor * Exp(exponent);
        }
    }

    /// <summary>For x ≤ 0: the Taylor polynomial of exp(x/16), squared four times. The error is below 2e-6.</summary>
    private static Vector<float> Exp(Vector<float> x)
    {
        Vector<float> one = Vector<float>.One,
            y = Vector.MaxNative(x, new Vector<float>(-20)) * (1f / 16);
        y = one + y * (one + y * (one * 0.5f + y * (one * (1f / 6) + y * (one * (1f / 24) + y * (1f / 120)))));
        y *= y;
        y *= y;
        y *= y;
        return y * y;
    }
}
