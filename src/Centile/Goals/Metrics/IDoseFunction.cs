using System.Numerics;
using System.Runtime.InteropServices;

namespace Centile.Goals;

/// <summary>A function's value in one course, with the two numbers that its slope needs from the whole dose.</summary>
internal readonly record struct FunctionValue(double Value, float Level = 0, float Factor = 0);

/// <summary>
/// A function of one course's dose at a structure's points. The value sees all points at once; the slope is asked for
/// a few points at a time. Lengths are multiples of the vector width.
/// </summary>
internal interface IDoseFunction
{
    /// <summary>Computes the value.</summary>
    /// <param name="dosesGy">At all points.</param>
    /// <param name="previous">This course's last value, as a start for an iteration; default at first.</param>
    /// <param name="scratch">Twice as long as the doses.</param>
    FunctionValue Measure(ReadOnlySpan<float> dosesGy, FunctionValue previous, Span<float> scratch);

    /// <summary>
    /// Adds <paramref name="weight"/> times the derivative by the dose of each point from <paramref name="firstPoint"/>
    /// on.
    /// </summary>
    void AddSlope(FunctionValue at, float weight, int firstPoint, ReadOnlySpan<float> dosesGy, Span<float> slopes);
}

internal static class VectorSpans
{
    public static ReadOnlySpan<Vector<float>> Vectors(this ReadOnlySpan<float> values) =>
        MemoryMarshal.Cast<float, Vector<float>>(values);

    public static Span<Vector<float>> Vectors(this Span<float> values) =>
        MemoryMarshal.Cast<float, Vector<float>>(values);

    public static ReadOnlySpan<Vector<float>> Vectors(this float[] values, int first, int count) =>
        MemoryMarshal.Cast<float, Vector<float>>(values.AsSpan(first, count));
}
