using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>Radiological depth along the rays of one direction's pencil beam map.</summary>
/// <remarks>
/// A ray keeps only the stretch over which its depth grows, in two bytes a step. So the maps of whole arcs fit in
/// memory, and every later set of points reads them without tracing.
/// </remarks>
internal sealed class DepthMap
{
    private const double StepMm = 2.5;

    /// <summary>Two bytes then reach past a metre, where the pencil kernel ends.</summary>
    private const float UnitsPerMm = 64;

    private readonly int firstX;
    private readonly int firstY;
    private readonly int columns;
    private readonly int rows;
    private readonly float firstZMm;

    /// <summary>Where each ray's depths start, and where the last one's end. Each begins and ends with two alike.</summary>
    private readonly int[] starts;
    private readonly int[] firstPlanes;
    private readonly ushort[] depths;

    /// <summary>Traces the rays.</summary>
    /// <param name="patient">What they cross.</param>
    /// <param name="frame">The direction.</param>
    /// <param name="map">Has a ray through each node.</param>
    /// <param name="wanted">Holds all points that will be read, in patient axes; null for any.</param>
    /// <param name="scratch">Replaced if it is too short.</param>
    public DepthMap(Attenuator patient, BeamFrame frame, PencilConvolver map, Box? wanted, ref float[] scratch)
    {
        Box matter = patient.FanBounds(frame);
        double lastZMm = matter.Max.Z;
        (columns, rows) = (map.X.NodesMm.Length, map.Y.NodesMm.Length);
        if (wanted is { } points)
        {
            Box fan = Box.Around(points.Corners.Select(corner => patient.ToFan(frame, corner)));
            (firstX, firstY) = ((int)map.X.Locate(fan.Min.X), (int)map.Y.Locate(fan.Min.Y));
            columns = SeparableBlur.Padded((int)map.X.Locate(fan.Max.X) + 2 - firstX);
            firstX = Math.Min(firstX, map.X.NodesMm.Length - columns);
            rows = (int)map.Y.Locate(fan.Max.Y) + 2 - firstY;
            lastZMm = Math.Min(fan.Max.Z, lastZMm);
        }

        double[] uMm = map.X.NodesMm[firstX..(firstX + columns)];
        double[] vMm = map.Y.NodesMm[firstY..(firstY + rows)];
        firstZMm = (float)((Math.Floor(matter.Min.Z / StepMm) - 0.5) * StepMm);
        int planes = Math.Max(1, (int)((lastZMm - firstZMm) / StepMm) + 2);
        int rays = columns * rows;
        if (scratch.Length < planes * rays)
            scratch = new float[rays * (planes + planes / 4)];
        Span<float> tracedMm = scratch.AsSpan(0, planes * rays);
        for (int z = 0; z < planes; z++)
            patient.SamplePlane(frame, uMm, vMm, firstZMm + z * StepMm, tracedMm.Slice(z * rays, rays));
        patient.Integrate(uMm, vMm, StepMm, tracedMm, tracedMm);
        (firstPlanes, starts) = Stretches(tracedMm, rays);
        depths = Packed(tracedMm, rays);
    }

    public long Bytes => (long)sizeof(ushort) * depths.Length + 2L * sizeof(int) * starts.Length;

    /// <summary>X and Y are counted in the map's nodes, and Z in mm past the isocentre.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector256<float> DepthMm(in PointLanes points)
    {
        Vector256<int> column = Cell(points.X - Vector256.Create<float>(firstX), columns, out Vector256<float> alongX);
        Vector256<int> row = Cell(points.Y - Vector256.Create<float>(firstY), rows, out Vector256<float> alongY);
        Vector256<float> steps = (points.Z - Vector256.Create(firstZMm)) * (float)(1 / StepMm);
        Vector256<int> plane = Cell(steps, short.MaxValue, out Vector256<float> alongZ);
        Vector256<int> ray = row * columns + column;
        Vector256<float> near = Lerp(Along(ray, plane, alongZ), Along(ray + Vector256<int>.One, plane, alongZ), alongX);
        ray += Vector256.Create(columns);
        Vector256<float> far = Lerp(Along(ray, plane, alongZ), Along(ray + Vector256<int>.One, plane, alongZ), alongX);
        return Lerp(near, far, alongY) * (1 / UnitsPerMm);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Lerp(Vector256<float> from, Vector256<float> to, Vector256<float> share) =>
        Vector256.MultiplyAddEstimate(to - from, share, from);

    /// <summary>The unsigned minimum keeps the cell on the map whatever the position, so loads need no check.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Cell(Vector256<float> at, int count, out Vector256<float> along)
    {
        at = Vector256.ClampNative(at, Vector256<float>.Zero, Vector256.Create(count - 1f));
        Vector256<uint> last = Vector256.Create((uint)count - 2);
        Vector256<int> cell = Vector256.Min(Vector256.ConvertToInt32Native(at).AsUInt32(), last).AsInt32();
        along = at - Vector256.ConvertToSingle(cell);
        return cell;
    }

    /// <summary>Four bytes from each of eight places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Gather<T>(T[] values, Vector256<int> places)
    {
        ref T first = ref MemoryMarshal.GetArrayDataReference(values);
        return Vector256.Create(
            At(ref first, places[0]),
            At(ref first, places[1]),
            At(ref first, places[2]),
            At(ref first, places[3]),
            At(ref first, places[4]),
            At(ref first, places[5]),
            At(ref first, places[6]),
            At(ref first, places[7])
        );

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static int At(ref T first, int place) =>
            Unsafe.ReadUnaligned<int>(ref Unsafe.As<T, byte>(ref Unsafe.Add(ref first, (uint)place)));
    }

    /// <summary>Each ray's stretch starts two planes before its first matter, and ends two planes past its last.</summary>
    private static (int[] FirstPlanes, int[] Starts) Stretches(ReadOnlySpan<float> tracedMm, int rays)
    {
        int[] firstPlanes = new int[rays];
        int[] growing = new int[rays];
        Array.Fill(firstPlanes, -2);
        ReadOnlySpan<Vector256<float>> traced = MemoryMarshal.Cast<float, Vector256<float>>(tracedMm);
        Span<Vector256<int>> firsts = MemoryMarshal.Cast<int, Vector256<int>>(firstPlanes.AsSpan());
        Span<Vector256<int>> counts = MemoryMarshal.Cast<int, Vector256<int>>(growing.AsSpan());
        ReadOnlySpan<Vector256<float>> final = traced[^firsts.Length..];
        for (int plane = 0; plane < traced.Length; plane += firsts.Length)
        {
            for (int group = 0; group < firsts.Length; group++)
            {
                // A true comparison is −1.
                Vector256<int> isBefore = Vector256.Equals(traced[plane + group], Vector256<float>.Zero).AsInt32();
                firsts[group] -= isBefore;
                counts[group] -= Vector256.LessThan(traced[plane + group], final[group]).AsInt32() & ~isBefore;
            }
        }

        int[] starts = new int[rays + 1];
        for (int ray = 0; ray < rays; ray++)
            starts[ray + 1] = starts[ray] + growing[ray] + 4;
        return (firstPlanes, starts);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ushort[] Packed(ReadOnlySpan<float> tracedMm, int rays)
    {
        ushort[] packed = new ushort[starts[^1]];
        int lastPlane = tracedMm.Length / rays - 1;
        for (int ray = 0; ray < rays; ray++)
        {
            for (int place = starts[ray] + 2, plane = firstPlanes[ray] + 2; place < starts[ray + 1]; place++, plane++)
            {
                float units = tracedMm[Math.Min(plane, lastPlane) * rays + ray] * UnitsPerMm + 0.5f;
                packed[place] = (ushort)float.ConvertToIntegerNative<int>(float.MinNative(units, ushort.MaxValue));
            }
        }

        return packed;
    }

    /// <summary>Eight rays' depths between a plane and the next, which lie side by side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<float> Along(Vector256<int> rays, Vector256<int> planes, Vector256<float> share)
    {
        Vector256<int> first = Gather(starts, rays);
        Vector256<int> last = Gather(starts, rays + Vector256<int>.One) - Vector256.Create(2);
        Vector256<int> places = Vector256.Min(Vector256.Max(first + planes - Gather(firstPlanes, rays), first), last);
        Vector256<int> pairs = Gather(depths, places);
        Vector256<float> before = Vector256.ConvertToSingle(pairs & Vector256.Create<int>(ushort.MaxValue));
        return Lerp(before, Vector256.ConvertToSingle(pairs >>> 16), share);
    }
}
