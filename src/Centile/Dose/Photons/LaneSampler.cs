using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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
        this.values = values;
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
        Span<int> at = stackalloc int[PointLanes.Count];
        corners.CopyTo(at);
        ref float near = ref MemoryMarshal.GetArrayDataReference(values);
        ref float far = ref Unsafe.Add(ref near, z.Step);
        return Lerp(
            Lerp(Row(ref near, at, alongX), Row(ref Unsafe.Add(ref near, y.Step), at, alongX), alongY),
            Lerp(Row(ref far, at, alongX), Row(ref Unsafe.Add(ref far, y.Step), at, alongX), alongY),
            alongZ
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Lerp(Vector256<float> from, Vector256<float> to, Vector256<float> share) =>
        Vector256.MultiplyAddEstimate(to - from, share, from);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Gather(ref float first, Span<int> at) =>
        Vector256.Create(
            Unsafe.Add(ref first, at[0]),
            Unsafe.Add(ref first, at[1]),
            Unsafe.Add(ref first, at[2]),
            Unsafe.Add(ref first, at[3]),
            Unsafe.Add(ref first, at[4]),
            Unsafe.Add(ref first, at[5]),
            Unsafe.Add(ref first, at[6]),
            Unsafe.Add(ref first, at[7])
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<float> Row(ref float first, Span<int> at, Vector256<float> along) =>
        Lerp(Gather(ref first, at), Gather(ref Unsafe.Add(ref first, x.Step), at), along);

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
