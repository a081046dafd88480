using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Centile.Numerics;

namespace Centile.Dose.Photons;

/// <summary>The taps of some points on four directions' maps.</summary>
/// <remarks>
/// Each iteration streams all taps from memory, so they are packed into 16 bytes: a point's four fill one cache line,
/// while the four maps stay in the core's cache. Weights are rounded to 2⁻¹⁶ of their direction's greatest.
/// </remarks>
internal sealed class TapTable(int pointCount)
{
    public const int Directions = 4;
    private const float Units = short.MaxValue;
    private const int FloatsPerTap = 4;

    private readonly AlignedFloats storage = new(pointCount * Directions * FloatsPerTap);

    /// <summary>For each direction, the weight of one unit of each shape. Zero where the table has fewer.</summary>
    private readonly Vector4[] steps = new Vector4[Directions];

    private Span<PackedTap> Taps => MemoryMarshal.Cast<float, PackedTap>(storage.Span);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int direction, ReadOnlySpan<PencilTap> taps)
    {
        Vector4 greatest = new(1e-20f);
        foreach (ref readonly PencilTap tap in taps)
            greatest = Vector4.MaxNative(greatest, Vector4.Abs(tap.Weights));
        steps[direction] = greatest / Units;
        Vector256<float> toUnits = Vector256.Create(
            (Units * Vector4.One / greatest).AsVector128(),
            Vector128.Create(Units)
        );
        Span<PackedTap> packed = Taps;
        for (int point = 0; point < taps.Length; point++)
        {
            PencilTap tap = taps[point];
            Vector256<float> values = Vector256.Create(
                tap.Weights.AsVector128(),
                Vector128.Create(tap.AlongX, tap.AlongY, 0, 0)
            );
            Vector256<int> units = Vector256.ConvertToInt32Native(Vector256.Round(values * toUnits));
            Vector128<short> narrow = Vector128.Narrow(units.GetLower(), units.GetUpper());
            packed[point * Directions + direction] = new(narrow.AsInt32().WithElement(3, tap.Node).AsInt16());
        }
    }

    /// <summary>Writes the dose of these directions at each wanted point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<Map> maps, ReadOnlySpan<int> wanted, Span<float> dosesGy)
    {
        Reader first = new(maps[0], steps[0]);
        Reader second = new(maps[1], steps[1]);
        Reader third = new(maps[2], steps[2]);
        Reader fourth = new(maps[3], steps[3]);
        Span<PackedTap> all = Taps;
        for (int i = 0; i < wanted.Length; i++)
        {
            Prefetch(all, wanted, i);
            Span<PackedTap> taps = all.Slice(wanted[i] * Directions, Directions);
            dosesGy[i] = Vector256.Sum(
                first.Read(ref taps[0])
                    + second.Read(ref taps[1])
                    + (third.Read(ref taps[2]) + fourth.Read(ref taps[3]))
            );
        }
    }

    /// <summary>The transpose of <see cref="Read"/>, added to the maps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter(ReadOnlySpan<Map> byMaps, ReadOnlySpan<int> points, ReadOnlySpan<float> slopes)
    {
        Reader first = new(byMaps[0], steps[0]);
        Reader second = new(byMaps[1], steps[1]);
        Reader third = new(byMaps[2], steps[2]);
        Reader fourth = new(byMaps[3], steps[3]);
        Span<PackedTap> all = Taps;
        for (int i = 0; i < points.Length; i++)
        {
            Prefetch(all, points, i);
            Span<PackedTap> taps = all.Slice(points[i] * Directions, Directions);
            Vector256<float> slope = Vector256.Create(slopes[i]);
            first.Add(ref taps[0], slope);
            second.Add(ref taps[1], slope);
            third.Add(ref taps[2], slope);
            fourth.Add(ref taps[3], slope);
        }
    }

    /// <summary>A working set skips points, and the processor does not foresee where it goes on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Prefetch(Span<PackedTap> all, ReadOnlySpan<int> points, int now)
    {
        const int PointsAhead = 32;
        if (Sse.IsSupported && now + PointsAhead < points.Length)
            Sse.Prefetch0(Unsafe.AsPointer(ref all[points[now + PointsAhead] * Directions]));
    }

    /// <summary>The four shapes at each node, row by row.</summary>
    public readonly record struct Map(Vector4[] Nodes, int Width);

    /// <summary>Four weights and the places along x and y in two bytes each, then the node in four.</summary>
    private readonly record struct PackedTap(Vector128<short> Fields);

    /// <summary>A wide load holds the shapes of two neighbouring nodes, whose weights are w (1 − x) and w x.</summary>
    private readonly ref struct Reader
    {
        private readonly ref float near;
        private readonly ref float far;
        private readonly Vector256<float> atNode;
        private readonly Vector256<float> perUnit;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Reader(Map map, Vector4 step)
        {
            near = ref Unsafe.As<Vector4, float>(ref map.Nodes[0]);
            far = ref Unsafe.As<Vector4, float>(ref map.Nodes[map.Width]);
            atNode = Vector256.Create(step.AsVector128(), Vector128<float>.Zero);
            perUnit = Vector256.Create(-step.AsVector128(), step.AsVector128()) / Units;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> Read(ref PackedTap tap)
        {
            nuint offset = Unpack(ref tap, out Vector256<float> weights, out Vector256<float> alongY);
            Vector256<float> row = Vector256.LoadUnsafe(ref near, offset);
            return weights * Vector256.MultiplyAddEstimate(Vector256.LoadUnsafe(ref far, offset) - row, alongY, row);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(ref PackedTap tap, Vector256<float> slope)
        {
            nuint offset = Unpack(ref tap, out Vector256<float> weights, out Vector256<float> alongY);
            weights *= slope;
            Vector256<float> toFar = weights * alongY;
            AddTo(ref Unsafe.Add(ref near, offset), weights - toFar);
            AddTo(ref Unsafe.Add(ref far, offset), toFar);
        }

        /// <summary>Node by node: a load that overlaps half of an earlier store would have to wait for it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void AddTo(ref float nodes, Vector256<float> values)
        {
            (Vector128.LoadUnsafe(ref nodes) + values.GetLower()).StoreUnsafe(ref nodes);
            (Vector128.LoadUnsafe(ref nodes, 4) + values.GetUpper()).StoreUnsafe(ref nodes, 4);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private nuint Unpack(ref PackedTap tap, out Vector256<float> weights, out Vector256<float> alongY)
        {
            Vector256<float> fields = Vector256.ConvertToSingle(Vector256.WidenLower(tap.Fields.ToVector256Unsafe()));
            Vector256<float> across = Vector256.MultiplyAddEstimate(
                Vector256.Shuffle(fields, Vector256.Create(4)),
                perUnit,
                atNode
            );
            weights = Vector256.Shuffle(fields, Vector256.Create(0, 1, 2, 3, 0, 1, 2, 3)) * across;
            alongY = Vector256.Shuffle(fields, Vector256.Create(5)) * (1 / Units);
            return (nuint)Unsafe.Add(ref Unsafe.As<PackedTap, uint>(ref tap), 3) * 4;
        }
    }
}
