using System.Numerics.Tensors;

namespace Centile.Goals;

/// <summary>Σ wᵢ dᵢ: a mean dose with either sign, or an integral dose.</summary>
internal sealed class LinearDose(float[] weights) : IDoseFunction
{
    public FunctionValue Measure(ReadOnlySpan<float> dosesGy, FunctionValue previous, Span<float> scratch) =>
        new(TensorPrimitives.Dot(dosesGy, weights));

    public void AddSlope(
        FunctionValue at,
        float weight,
        int firstPoint,
        ReadOnlySpan<float> dosesGy,
        Span<float> slopes
    ) => TensorPrimitives.MultiplyAdd(weights.AsSpan(firstPoint, dosesGy.Length), weight, slopes, slopes);
}
