using System.Numerics;
using System.Numerics.Tensors;
using Centile.Goals;

namespace Centile.Optimization.Functions;

/// <summary>
/// Min and max EUD: the squared error of (Σ wᵢ dᵢᵃ)^(1/a) (Niemierko 1999). With a = 1 it limits the mean dose.
/// </summary>
/// <param name="shares">Each point's share of the volume.</param>
/// <param name="levelGy">The limit.</param>
/// <param name="sign">+1 for a maximum, −1 for a minimum.</param>
/// <param name="exponent">a, not zero.</param>
/// <param name="costPerGy2">The cost of being 1 Gy off.</param>
internal sealed class EudPenalty(float[] shares, double levelGy, int sign, float exponent, double costPerGy2) : IPenalty
{
    // Powers need a positive dose, and smooth interpolation can dip below zero.
    private const float LeastDoseGy = 1e-3f;

    public float TighteningGy { get; set; }

    public FunctionValue Measure(ReadOnlySpan<float> dosesGy, FunctionValue previous, Span<float> scratch)
    {
        double eudGy = Eud(dosesGy, scratch[..dosesGy.Length]),
            errorGy = Math.Max(0, sign * (eudGy - levelGy) + TighteningGy);
        return new(costPerGy2 * errorGy * errorGy, (float)eudGy, (float)(2 * sign * costPerGy2 * errorGy));
    }

    public void AddSlope(
        FunctionValue at,
        float weight,
        int firstPoint,
        ReadOnlySpan<float> dosesGy,
        Span<float> slopes
    )
    {
        // ∂EUD/∂dᵢ = wᵢ (dᵢ / EUD)^(a − 1).
        ReadOnlySpan<Vector<float>> doses = dosesGy.Vectors(),
            volumes = shares.Vectors(firstPoint, dosesGy.Length);
        Span<Vector<float>> sums = slopes.Vectors();
        for (int i = 0; i < doses.Length && at.Factor != 0; i++)
        {
            Vector<float> power = exponent == 1 ? Vector<float>.One : Power(doses[i], at.Level, exponent - 1);
            sums[i] +=
                weight
                * at.Factor
                * Vector.ConditionalSelect(
                    Vector.GreaterThan(volumes[i], Vector<float>.Zero),
                    volumes[i] * power,
                    Vector<float>.Zero
                );
        }
    }

    public double ExcessGy(ReadOnlySpan<float> dosesGy, Span<float> scratch) =>
        sign * (Eud(dosesGy, scratch[..dosesGy.Length]) - levelGy);

    private static Vector<float> Power(Vector<float> doseGy, float unitGy, float power) =>
        Vector.Exp(power * Vector.Log(Vector.MaxNative(doseGy, new Vector<float>(LeastDoseGy)) / unitGy));

    private double Eud(ReadOnlySpan<float> dosesGy, Span<float> scratch)
    {
        if (exponent == 1)
            return TensorPrimitives.Dot(dosesGy, shares);

        // Dividing by the dose with the largest power keeps every term at most 1.
        int inner = shares.AsSpan().LastIndexOfAnyExcept(0) + 1;
        float unitGy = Math.Max(
            LeastDoseGy,
            exponent > 0 ? TensorPrimitives.Max(dosesGy[..inner]) : TensorPrimitives.Min(dosesGy[..inner])
        );
        ReadOnlySpan<Vector<float>> doses = dosesGy.Vectors();
        Span<Vector<float>> powers = scratch.Vectors();
        for (int i = 0; i < doses.Length; i++)
            powers[i] = Power(doses[i], unitGy, exponent);
        return unitGy * Math.Pow(TensorPrimitives.Dot<float>(scratch[..inner], shares.AsSpan(0, inner)), 1 / exponent);
    }
}
