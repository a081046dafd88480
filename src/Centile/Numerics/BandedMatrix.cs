using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Centile.Numerics;

/// <summary>
/// A small matrix that multiplies plain rows of floats from either side, and skips its zeros off the band. Products
/// have whole vectors in a row.
/// </summary>
internal sealed class BandedMatrix
{
    public const int Lanes = 8;

    // A block of the product stays in eight registers, which hides the latency of the multiply-adds.
    private const int BlockRows = 4;
    private const int BlockColumns = 2 * Lanes;

    private readonly float[] values;
    private readonly int rows;
    private readonly int columns;
    private readonly (int First, int End)[] columnsOfRowBlock;
    private readonly (int First, int End)[] rowsOfColumnBlock;

    /// <summary>Takes the values row by row.</summary>
    public BandedMatrix(float[] values, int columns)
    {
        (this.values, rows, this.columns) = (values, values.Length / columns, columns);
        columnsOfRowBlock = [.. Enumerable.Repeat((columns, 0), (rows + BlockRows - 1) / BlockRows)];
        rowsOfColumnBlock = [.. Enumerable.Repeat((rows, 0), (columns + BlockColumns - 1) / BlockColumns)];
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<float> entries = values.AsSpan(row * columns, columns);
            (int first, int end) = (entries.IndexOfAnyExcept(0), entries.LastIndexOfAnyExcept(0) + 1);
            if (end == 0)
                continue;
            Widen(ref columnsOfRowBlock[row / BlockRows], first, end);
            for (int block = first / BlockColumns; block * BlockColumns < end; block++)
                Widen(ref rowsOfColumnBlock[block], row, row + 1);
        }
    }

    /// <summary>Writes this · right, where right has <paramref name="width"/> columns.</summary>
    public void MultiplyFromLeft(ReadOnlySpan<float> right, int width, Span<float> product) =>
        Multiply(values, right, (rows, columns, width), product, isLeft: true);

    /// <summary>Writes left · this, where left has <paramref name="height"/> rows.</summary>
    public void MultiplyFromRight(ReadOnlySpan<float> left, int height, Span<float> product) =>
        Multiply(left, values, (height, rows, columns), product, isLeft: false);

    private static void Widen(ref (int First, int End) span, int first, int end) =>
        span = (Math.Min(span.First, first), Math.Max(span.End, end));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(
        float weight,
        Vector256<float> low,
        Vector256<float> high,
        ref Vector256<float> lowSum,
        ref Vector256<float> highSum
    )
    {
        Vector256<float> weights = Vector256.Create(weight);
        lowSum = Vector256.MultiplyAddEstimate(weights, low, lowSum);
        highSum = Vector256.MultiplyAddEstimate(weights, high, highSum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector256<float> low, Vector256<float> high, ref float product, nint at, nint apart)
    {
        low.StoreUnsafe(ref Unsafe.Add(ref product, at));
        high.StoreUnsafe(ref Unsafe.Add(ref product, at + apart));
    }

    /// <summary>
    /// One block of the product. A short one does its last row, or its one vector, several times over.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Block(
        ref float left,
        nint inner,
        ref float right,
        nint width,
        int steps,
        ref float product,
        int lastRow,
        nint apart
    )
    {
        (nint row1, nint row2, nint row3) = (Math.Min(1, lastRow), Math.Min(2, lastRow), Math.Min(3, lastRow));
        (nint left1, nint left2, nint left3) = (row1 * inner, row2 * inner, row3 * inner);
        Vector256<float> a0 = default,
            b0 = default,
            a1 = default,
            b1 = default,
            a2 = default,
            b2 = default,
            a3 = default,
            b3 = default;
        for (nint at = 0; steps > 0; steps--, at += width, left = ref Unsafe.Add(ref left, 1))
        {
            Vector256<float> low = Vector256.LoadUnsafe(ref Unsafe.Add(ref right, at));
            Vector256<float> high = Vector256.LoadUnsafe(ref Unsafe.Add(ref right, at + apart));
            Add(left, low, high, ref a0, ref b0);
            Add(Unsafe.Add(ref left, left1), low, high, ref a1, ref b1);
            Add(Unsafe.Add(ref left, left2), low, high, ref a2, ref b2);
            Add(Unsafe.Add(ref left, left3), low, high, ref a3, ref b3);
        }

        Store(a0, b0, ref product, 0, apart);
        Store(a1, b1, ref product, row1 * width, apart);
        Store(a2, b2, ref product, row2 * width, apart);
        Store(a3, b3, ref product, row3 * width, apart);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(
        ReadOnlySpan<float> left,
        ReadOnlySpan<float> right,
        (int Height, int Inner, int Width) size,
        Span<float> product,
        bool isLeft
    )
    {
        (int height, int inner, int width) = size;
        ArgumentOutOfRangeException.ThrowIfNotEqual(width % Lanes, 0);
        ref float leftStart = ref Unsafe.AsRef(in left[..(height * inner)][0]);
        ref float rightStart = ref Unsafe.AsRef(in right[..(inner * width)][0]);
        ref float productStart = ref product[..(height * width)][0];
        for (int row = 0; row < height; row += BlockRows)
        {
            for (int column = 0; column < width; column += BlockColumns)
            {
                (int first, int end) = isLeft
                    ? columnsOfRowBlock[row / BlockRows]
                    : rowsOfColumnBlock[column / BlockColumns];
                first = Math.Min(first, end);
                Block(
                    ref Unsafe.Add(ref leftStart, row * inner + first),
                    inner,
                    ref Unsafe.Add(ref rightStart, first * width + column),
                    width,
                    steps: end - first,
                    ref Unsafe.Add(ref productStart, row * width + column),
                    lastRow: height - 1 - row,
                    apart: column + Lanes < width ? Lanes : 0
                );
            }
        }
    }
}
