using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>The trilinear interpolation of <see cref="Volume"/>, for eight points at a time.</summary>
internal sealed class LaneSampler
{
    private readonly float[] values;
    private readonly Axis x;
    private readonly Axis y;
    private readonly Axis z;

    public LaneSampler(VoxelGrid grid, float[] values)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(values.Length, grid.Count);

        // A grid one voxel wide reads a neighbour that it gives no weight.
        this.values = grid.CountX > 1 ? values : [.. values, 0];
        x = new(grid, 0, grid.CountX, 1);
        y = new(grid, 1, grid.CountY, grid.CountX);
        z = new(grid, 2, grid.CountZ, grid.CountX * grid.CountY);
    }

    /// <summary>All bits set in the lanes whose x and y lie within the faces of the outermost voxels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<float> HoldsColumn(in PointLanes pointsMm) => x.Holds(pointsMm.X) & y.Holds(pointsMm.Y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<float> Sample(in PointLanes pointsMm)
    {
        Vector256<float> isInside = HoldsColumn(pointsMm) & z.Holds(pointsMm.Z);
        return isInside.AsInt32() == Vector256<int>.Zero ? isInside : isInside & SampleClamped(pointsMm);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector256<float> SampleClamped(in PointLanes pointsMm)
    {
        Vector256<int> corners =
            x.Cell(pointsMm.X, out Vector256<float> alongX)
            + y.Cell(pointsMm.Y, out Vector256<float> alongY)
            + z.Cell(pointsMm.Z, out Vector256<float> alongZ);
        ReadOnlySpan<uint> at = MemoryMarshal.CreateReadOnlySpan(
            ref Unsafe.As<Vector256<int>, uint>(ref corners),
            PointLanes.Count
        );
        Vector256<int> lower = Vector256.Create(0, 0, 1, 1, 2, 2, 3, 3);
        Vector256<int> upper = Vector256.Create(4, 4, 5, 5, 6, 6, 7, 7);
        Vector256<int> apart = Vector256.Create(0, 2, 4, 6, 1, 3, 5, 7);
        Vector256<float> first = Edges(at[..4], Vector256.Shuffle(alongY, lower), Vector256.Shuffle(alongZ, lower));
        Vector256<float> second = Edges(at[4..], Vector256.Shuffle(alongY, upper), Vector256.Shuffle(alongZ, upper));
        (first, second) = (Vector256.Shuffle(first, apart), Vector256.Shuffle(second, apart));
        return Lerp(
            Vector256.Create(first.GetLower(), second.GetLower()),
            Vector256.Create(first.GetUpper(), second.GetUpper()),
            alongX
        );
    }

    /// <summary>Interpolates eight lanes between the value at each place and the next. Nothing is checked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Linear(ref float row, Vector256<int> places, Vector256<float> along)
    {
        // Lanes are paired so that taking the even and the odd values of each half restores their order.
        ref uint at = ref Unsafe.As<Vector256<int>, uint>(ref places);
        return WithinPairs(
            Pairs(ref row, at, Unsafe.Add(ref at, 1), Unsafe.Add(ref at, 4), Unsafe.Add(ref at, 5)),
            Pairs(ref row, Unsafe.Add(ref at, 2), Unsafe.Add(ref at, 3), Unsafe.Add(ref at, 6), Unsafe.Add(ref at, 7)),
            along
        );
    }

    /// <summary><see cref="Linear"/> in two rows, and then between them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Bilinear(
        ref float nearRow,
        ref float farRow,
        Vector256<int> places,
        Vector256<float> alongX,
        Vector256<float> alongY
    ) => Lerp(Linear(ref nearRow, places, alongX), Linear(ref farRow, places, alongX), alongY);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> WithinPairs(Vector256<float> one, Vector256<float> other, Vector256<float> share) =>
        Avx.IsSupported
            ? Lerp(Avx.Shuffle(one, other, 0b10_00_10_00), Avx.Shuffle(one, other, 0b11_01_11_01), share)
            : Lerp(
                Vector256.Create(one[0], one[2], other[0], other[2], one[4], one[6], other[4], other[6]),
                Vector256.Create(one[1], one[3], other[1], other[3], one[5], one[7], other[5], other[7]),
                share
            );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Lerp(Vector256<float> from, Vector256<float> to, Vector256<float> share) =>
        Vector256.MultiplyAddEstimate(to - from, share, from);

    /// <summary>Two neighbours along x for each of four lanes. They are adjacent, so one load fetches both.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Pairs(ref float first, nuint a, nuint b, nuint c, nuint d) =>
        Vector256.Create(Pair(ref first, a), Pair(ref first, b), Pair(ref first, c), Pair(ref first, d)).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Pair(ref float first, nuint at) =>
        Unsafe.ReadUnaligned<double>(ref Unsafe.As<float, byte>(ref Unsafe.Add(ref first, at)));

    /// <summary>Interpolates four lanes in y and z, and leaves each with its two values along x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<float> Edges(ReadOnlySpan<uint> corners, Vector256<float> alongY, Vector256<float> alongZ)
    {
        (nuint a, nuint b, nuint c, nuint d) = (corners[0], corners[1], corners[2], corners[3]);
        ref float near = ref MemoryMarshal.GetArrayDataReference(values);
        ref float far = ref Unsafe.Add(ref near, z.Step);
        return Lerp(
            Lerp(Pairs(ref near, a, b, c, d), Pairs(ref Unsafe.Add(ref near, y.Step), a, b, c, d), alongY),
            Lerp(Pairs(ref far, a, b, c, d), Pairs(ref Unsafe.Add(ref far, y.Step), a, b, c, d), alongY),
            alongZ
        );
    }

    private readonly struct Axis(VoxelGrid grid, int axis, int count, int stride)
    {
        private readonly float originMm = (float)grid.OriginMm[axis];
        private readonly float perMm = (float)(1 / grid.SpacingMm[axis]);
        private readonly float last = count - 1;
        private readonly float middleMm = (float)grid.Bounds.Centre[axis];
        private readonly float halfMm = (float)(grid.Bounds.Size[axis] / 2);
        private readonly uint lastCell = (uint)Math.Max(0, count - 2);

        public int Step { get; } = count > 1 ? stride : 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> Holds(Vector256<float> mm) =>
            Vector256.LessThanOrEqual(Vector256.Abs(mm - Vector256.Create(middleMm)), Vector256.Create(halfMm));

        /// <summary>
        /// The unsigned minimum keeps the cell on the grid whatever the position, so the loads need no check.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<int> Cell(Vector256<float> mm, out Vector256<float> along)
        {
            Vector256<float> at = Vector256.MinNative(
                Vector256.MaxNative((mm - Vector256.Create(originMm)) * perMm, Vector256<float>.Zero),
                Vector256.Create(last)
            );
            Vector256<int> cell = Vector256
                .Min(Vector256.ConvertToInt32Native(at).AsUInt32(), Vector256.Create(lastCell))
                .AsInt32();
            along = at - Vector256.ConvertToSingle(cell);
            return cell * Step;
        }
    }
}
