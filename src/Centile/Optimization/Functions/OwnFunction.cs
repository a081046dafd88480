using Centile.Extending;
using Centile.Goals;

namespace Centile.Optimization.Functions;

/// <summary>A library user's g(Σ wᵢ h(dᵢ)), whose derivative by dᵢ is g′ wᵢ h′(dᵢ).</summary>
/// <remarks>Smooth interpolation can dip below zero, where h is held at h(0).</remarks>
/// <param name="shares">Each point's share of the volume.</param>
/// <param name="cost">Gives g and h.</param>
internal sealed class OwnFunction(float[] shares, IDoseCost cost) : IDoseFunction
{
    public FunctionValue Measure(ReadOnlySpan<float> dosesGy, FunctionValue previous, Span<float> scratch)
    {
        double mean = 0;
        for (int i = 0; i < dosesGy.Length; i++)
        {
            if (shares[i] > 0)
                mean += shares[i] * cost.OfPoint(Math.Max(0, dosesGy[i])).Value;
        }

        (double value, double slope) = cost.OfMean(mean);
        if (!double.IsFinite(value) || !double.IsFinite(slope))
            throw NotFinite();

        // For a high power of the dose g′ is far outside a float's range, so its logarithm is kept, and its sign.
        double logarithm = slope == 0 ? 0 : Math.Log(Math.Abs(slope));
        return new(value, Level: (float)logarithm, Factor: Math.Sign(slope));
    }

    public void AddSlope(
        FunctionValue at,
        float weight,
        int firstPoint,
        ReadOnlySpan<float> dosesGy,
        Span<float> slopes
    )
    {
        double outer = weight * at.Factor * Math.Exp(at.Level);
        for (int i = 0; i < dosesGy.Length; i++)
        {
            float share = shares[firstPoint + i];
            if (share == 0 || dosesGy[i] < 0)
                continue;
            slopes[i] += (float)(outer * share * cost.OfPoint(dosesGy[i]).SlopePerGy);
            if (!float.IsFinite(slopes[i]))
                throw NotFinite();
        }
    }

    private InputException NotFinite() =>
        new($"{cost.GetType().Name} gave a value or slope that is not finite. It must take any dose from 0 Gy up.");
}
