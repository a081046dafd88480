using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Centile.Numerics;

/// <summary>
/// Operations on rows of a few dozen floats, in multiples of four, where a call to TensorPrimitives costs more than its
/// work.
/// </summary>
internal static class ShortRows
{
    /// <summary>Adds factor × source to the start of the destination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(ReadOnlySpan<float> source, float factor, Span<float> destination)
    {
        ref float from = ref MemoryMarshal.GetReference(source),
            to = ref MemoryMarshal.GetReference(destination[..source.Length]);
        Vector256<float> factors = Vector256.Create(factor);
        nuint i = 0,
            count = (nuint)source.Length;
        for (; i + 8 <= count; i += 8)
            Vector256
                .MultiplyAddEstimate(Vector256.LoadUnsafe(ref from, i), factors, Vector256.LoadUnsafe(ref to, i))
                .StoreUnsafe(ref to, i);
        if (i + 4 <= count)
            Vector128
                .MultiplyAddEstimate(
                    Vector128.LoadUnsafe(ref from, i),
                    factors.GetLower(),
                    Vector128.LoadUnsafe(ref to, i)
                )
                .StoreUnsafe(ref to, i);
    }

    /// <summary>Of the left row with the start of the right one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Dot(ReadOnlySpan<float> left, ReadOnlySpan<float> right)
    {
        ref float a = ref MemoryMarshal.GetReference(left),
            b = ref MemoryMarshal.GetReference(right[..left.Length]);
        Vector128<float> sum = default;
        for (nuint i = 0; i + 4 <= (nuint)left.Length; i += 4)
            sum = Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref a, i), Vector128.LoadUnsafe(ref b, i), sum);
        return Vector128.Sum(sum);
    }
}
