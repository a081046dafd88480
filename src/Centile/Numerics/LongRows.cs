using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Centile.Numerics;

/// <summary>Operations on rows of many thousand floats, whose results are reported to the user.</summary>
internal static class LongRows
{
    // Like terms round the same way at every addition, so the error of a float sum grows with the terms in each lane,
    // and thus with narrower vectors. Short blocks, added up as doubles, keep it near 1e-6 on every processor.
    private const int BlockLength = 512;

    public static double Dot(ReadOnlySpan<float> left, ReadOnlySpan<float> right)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(right.Length, left.Length);
        double sum = 0;
        for (int start = 0; start < left.Length; start += BlockLength)
        {
            int length = Math.Min(BlockLength, left.Length - start);
            sum += TensorPrimitives.Dot(left.Slice(start, length), right.Slice(start, length));
        }

        return sum;
    }

    /// <summary>The least and greatest of some values, and their <see cref="Dot"/> with weights, in one pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Least, float Greatest, double Dot) ExtremesAndDot(
        ReadOnlySpan<float> values,
        ReadOnlySpan<float> weights
    )
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, values.Length);
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        ReadOnlySpan<Vector<float>> ofVectors = MemoryMarshal.Cast<float, Vector<float>>(weights);
        Vector<float> least = new(values[0]);
        Vector<float> greatest = least;
        double sum = 0;
        for (int i = 0; i < vectors.Length;)
        {
            Vector<float> ofBlock = default;
            for (int end = Math.Min(vectors.Length, i + BlockLength / Vector<float>.Count); i < end; i++)
            {
                (least, greatest) = (Vector.MinNative(least, vectors[i]), Vector.MaxNative(greatest, vectors[i]));
                ofBlock += vectors[i] * ofVectors[i];
            }

            sum += Vector.Sum(ofBlock);
        }

        (float low, float high) = (values[0], values[0]);
        for (int lane = 0; lane < Vector<float>.Count; lane++)
            (low, high) = (Math.Min(low, least[lane]), Math.Max(high, greatest[lane]));
        for (int i = vectors.Length * Vector<float>.Count; i < values.Length; i++)
            (low, high, sum) = (Math.Min(low, values[i]), Math.Max(high, values[i]), sum + values[i] * weights[i]);
        return (low, high, sum);
    }
}
