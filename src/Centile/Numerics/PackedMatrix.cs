using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Centile.Numerics;

/// <summary>The left factor of matrix products, laid out for the product kernel.</summary>
/// <remarks>
/// Rows are interleaved in bands of six. The kernel keeps 6 rows by 2 vectors of the product in registers: each step
/// loads 8 values for 12 multiply-adds, so arithmetic is the limit, and it fits the 16 registers of AVX2. Columns
/// before a band's first non-zero entry and after its last are skipped. While one panel is used, the next is fetched
/// into the cache.
/// </remarks>
internal sealed class PackedMatrix
{
    public const int BandRows = 6;

    /// <summary>The columns of the right factor that one call takes.</summary>
    public const int PanelWidth = 32;

    private float[] values = [];
    private (int First, int End)[] spans = [];

    public PackedMatrix(int rows, int columns) => Reset(rows, columns);

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The rows that a product writes; those past <see cref="Rows"/> are zero.</summary>
    public int PaddedRows => RoundUp(Rows, BandRows);

    /// <summary>The multiply-adds for each column of the right factor.</summary>
    public long Work =>
        spans.Take(PaddedRows / BandRows).Sum(span => (long)Math.Max(0, span.End - span.First) * BandRows);

    public float this[int row, int column]
    {
        get => values[Offset(row, column)];
        set
        {
            values[Offset(row, column)] = value;
            ref (int First, int End) span = ref spans[row / BandRows];
            if (value != 0)
                span = (Math.Min(span.First, column), Math.Max(span.End, column + 1));
        }
    }

    public static int RoundUp(int count, int multiple) => (count + multiple - 1) / multiple * multiple;

    /// <summary>Makes this a zero matrix of the given size, keeping the storage where it is large enough.</summary>
    public void Reset(int rows, int columns)
    {
        (Rows, Columns) = (rows, columns);
        if (values.Length < PaddedRows * columns)
            values = new float[PaddedRows * columns];
        if (spans.Length < PaddedRows / BandRows)
            spans = new (int, int)[PaddedRows / BandRows];
        Array.Clear(values, 0, PaddedRows * columns);
        Array.Fill(spans, (columns, 0));
    }

    public void SetRow(int row, ReadOnlySpan<float> entries)
    {
        int first = entries.IndexOfAnyExcept(0),
            end = entries.LastIndexOfAnyExcept(0) + 1;
        if (end == 0)
            return;
        for (int column = first, offset = Offset(row, first); column < end; column++, offset += BandRows)
            values[offset] = entries[column];
        ref (int First, int End) span = ref spans[row / BandRows];
        span = (Math.Min(span.First, first), Math.Max(span.End, end));
    }

    public void SetTransposeOf(PackedMatrix other)
    {
        Reset(other.Columns, other.Rows);
        for (int row = 0; row < other.Rows; row++)
        {
            (int first, int end) = other.spans[row / BandRows];
            for (int column = first; column < end; column++)
                this[column, row] = other[row, column];
        }
    }

    /// <summary>
    /// Writes this matrix times a panel of <see cref="PanelWidth"/> columns. Strides lead from row to row. With
    /// <paramref name="adds"/> the sums go on from what the product holds.
    /// </summary>
    public void Multiply(
        ReadOnlySpan<float> panel,
        int panelStride,
        Span<float> product,
        int productStride,
        bool adds = false
    )
    {
        if (Vector512.IsHardwareAccelerated)
            Multiply<WideSimd, Vector512<float>>(panel, panelStride, product, productStride, adds);
        else
            Multiply<PortableSimd, Vector<float>>(panel, panelStride, product, productStride, adds);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply<TSimd, TVector>(
        ReadOnlySpan<float> panel,
        int panelStride,
        Span<float> product,
        int productStride,
        bool adds = false
    )
        where TSimd : ISimd<TVector>
        where TVector : struct
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(panel.Length, (Columns - 1) * panelStride + PanelWidth);
        ArgumentOutOfRangeException.ThrowIfLessThan(product.Length, (PaddedRows - 1) * productStride + PanelWidth);
        for (int row = 0; row < Rows; row += BandRows)
        {
            (int first, int end) = spans[row / BandRows];
            if (adds && first >= end)
                continue;
            first = Math.Min(first, end);

            // Packed panels follow one another. A row is two cache lines, and the bands take turns to fetch them.
            int ahead = panelStride == PanelWidth ? Columns * PanelWidth + row / BandRows % 2 * PanelWidth / 2 : 0;
            for (int lane = 0; lane < PanelWidth; lane += 2 * TSimd.Count)
            {
                MultiplyBand<TSimd, TVector>(
                    ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(values), row * Columns + first * BandRows),
                    ref Unsafe.Add(ref MemoryMarshal.GetReference(panel), first * panelStride + lane),
                    panelStride,
                    end - first,
                    ref product[row * productStride + lane],
                    productStride,
                    adds,
                    ahead
                );
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyBand<TSimd, TVector>(
        ref float band,
        ref float panel,
        nint panelStride,
        int steps,
        ref float product,
        nint productStride,
        bool adds,
        nint ahead
    )
        where TSimd : ISimd<TVector>
        where TVector : struct
    {
        // The product's rows are more streams than the processor follows, so fetch the next panel's part of each.
        for (nint row = 0; row < BandRows * productStride; row += productStride)
        {
            Prefetch(ref product, row + PanelWidth);
            Prefetch(ref product, row + PanelWidth + TSimd.Count);
        }

        (TVector a0, TVector b0) = LoadRow<TSimd, TVector>(adds, ref product, 0);
        (TVector a1, TVector b1) = LoadRow<TSimd, TVector>(adds, ref product, productStride);
        (TVector a2, TVector b2) = LoadRow<TSimd, TVector>(adds, ref product, 2 * productStride);
        (TVector a3, TVector b3) = LoadRow<TSimd, TVector>(adds, ref product, 3 * productStride);
        (TVector a4, TVector b4) = LoadRow<TSimd, TVector>(adds, ref product, 4 * productStride);
        (TVector a5, TVector b5) = LoadRow<TSimd, TVector>(adds, ref product, 5 * productStride);
        for (nint left = 0, right = 0; steps > 0; steps--, left += BandRows, right += panelStride)
        {
            TVector a = TSimd.Load(ref panel, right),
                b = TSimd.Load(ref panel, right + TSimd.Count);
            Prefetch(ref panel, right + ahead);
            TVector weight = TSimd.Broadcast(Unsafe.Add(ref band, left));
            a0 = TSimd.MultiplyAdd(weight, a, a0);
            b0 = TSimd.MultiplyAdd(weight, b, b0);
            weight = TSimd.Broadcast(Unsafe.Add(ref band, left + 1));
            a1 = TSimd.MultiplyAdd(weight, a, a1);
            b1 = TSimd.MultiplyAdd(weight, b, b1);
            weight = TSimd.Broadcast(Unsafe.Add(ref band, left + 2));
            a2 = TSimd.MultiplyAdd(weight, a, a2);
            b2 = TSimd.MultiplyAdd(weight, b, b2);
            weight = TSimd.Broadcast(Unsafe.Add(ref band, left + 3));
            a3 = TSimd.MultiplyAdd(weight, a, a3);
            b3 = TSimd.MultiplyAdd(weight, b, b3);
            weight = TSimd.Broadcast(Unsafe.Add(ref band, left + 4));
            a4 = TSimd.MultiplyAdd(weight, a, a4);
            b4 = TSimd.MultiplyAdd(weight, b, b4);
            weight = TSimd.Broadcast(Unsafe.Add(ref band, left + 5));
            a5 = TSimd.MultiplyAdd(weight, a, a5);
            b5 = TSimd.MultiplyAdd(weight, b, b5);
        }

        StoreRow<TSimd, TVector>(a0, b0, ref product, 0);
        StoreRow<TSimd, TVector>(a1, b1, ref product, productStride);
        StoreRow<TSimd, TVector>(a2, b2, ref product, 2 * productStride);
        StoreRow<TSimd, TVector>(a3, b3, ref product, 3 * productStride);
        StoreRow<TSimd, TVector>(a4, b4, ref product, 4 * productStride);
        StoreRow<TSimd, TVector>(a5, b5, ref product, 5 * productStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (TVector Low, TVector High) LoadRow<TSimd, TVector>(bool adds, ref float product, nint offset)
        where TSimd : ISimd<TVector>
        where TVector : struct =>
        adds ? (TSimd.Load(ref product, offset), TSimd.Load(ref product, offset + TSimd.Count)) : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreRow<TSimd, TVector>(TVector low, TVector high, ref float product, nint offset)
        where TSimd : ISimd<TVector>
        where TVector : struct
    {
        TSimd.Store(low, ref product, offset);
        TSimd.Store(high, ref product, offset + TSimd.Count);
    }

    /// <summary>Only a hint, so the address need not be valid or stay in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Prefetch(ref float start, nint offset)
    {
        if (Sse.IsSupported)
            Sse.Prefetch1((float*)Unsafe.AsPointer(ref start) + offset);
    }

    private int Offset(int row, int column) => (row / BandRows * Columns + column) * BandRows + row % BandRows;
}
