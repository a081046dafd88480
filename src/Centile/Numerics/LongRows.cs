using System.Numerics.Tensors;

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
}
