using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>One direction's convolved fluence, which a point reads under each of a set of shifts.</summary>
internal sealed class PencilMap
{
    private const int Lanes = PointLanes.Count;

    /// <summary>Placing this many shifts before reading them keeps the divisions' latency out of the reads.</summary>
    private const int Batch = 128;

    private readonly Vector4[] map;
    private readonly PointLanes[] shifts;
    private readonly Attenuator patient;

    public PencilMap(Exposure exposure, PencilConvolver convolver, Vec3[] shiftsMm, Attenuator patient)
    {
        (Frame, Convolver, this.patient) = (exposure.Frame, convolver, patient);
        map = new Vector4[convolver.Nodes];
        convolver.Convolve(exposure.FluenceMu, new float[convolver.ScratchLength], map);
        shifts = PointLanes.Of(Array.ConvertAll(shiftsMm, exposure.Frame.Rotate));
    }

    public BeamFrame Frame { get; }

    public PencilConvolver Convolver { get; }

    /// <summary>The dose without a shift is the sum of the lanes.</summary>
    public Vector128<float> Read(in PencilTap tap) =>
        tap.Weights.AsVector128()
        * PencilConvolver.Read(map, Convolver.X.NodesMm.Length, tap.Node, tap.AlongX, tap.AlongY);

    /// <summary>Adds a point's dose under each shift, as eight lanes whose sum it is.</summary>
    /// <remarks>
    /// A wide load holds the four shapes of two neighbouring nodes. Two rows are blended with the inverse square, and
    /// the shapes' weights w enter as (w (1 − x), w x).
    /// </remarks>
    /// <param name="weights">Of the four shapes, at the point's depth.</param>
    /// <param name="beamMm">The point in beam axes.</param>
    /// <param name="sums">One for each shift, in whole groups of eight.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    [SkipLocalsInit]
    public void AddShifted(Vector4 weights, Vector3 beamMm, Span<Vector256<float>> sums)
    {
        Span<Places> batch = stackalloc Places[Batch / Lanes];
        Vector256<float> atNode = Vector256.Create(weights.AsVector128(), Vector128<float>.Zero);
        Vector256<float> perStep = Vector256.Create(-weights.AsVector128(), weights.AsVector128());
        ref float nodes = ref Unsafe.As<Vector4, float>(ref map[0]);
        ref float nextRow = ref Unsafe.As<Vector4, float>(ref map[Convolver.X.NodesMm.Length]);
        for (int first = 0; first < shifts.Length; first += batch.Length)
        {
            Span<Places> places = batch[..Math.Min(batch.Length, shifts.Length - first)];
            Place(beamMm, shifts.AsSpan(first, places.Length), places);
            ref Vector256<float> sum = ref sums.Slice(first * Lanes, places.Length * Lanes)[0];
            foreach (ref Places group in places)
            {
                for (nuint lane = 0; lane < Lanes; lane++, sum = ref Unsafe.Add(ref sum, 1))
                {
                    nuint offset = Unsafe.Add(ref Unsafe.As<Vector256<int>, uint>(ref group.Offset), lane);
                    Vector256<float> rows = Vector256.MultiplyAddEstimate(
                        Vector256.LoadUnsafe(ref nodes, offset),
                        Broadcast(ref group.Near, lane),
                        Vector256.LoadUnsafe(ref nextRow, offset) * Broadcast(ref group.Far, lane)
                    );
                    Vector256<float> across = Vector256.MultiplyAddEstimate(
                        Broadcast(ref group.AlongX, lane),
                        perStep,
                        atNode
                    );
                    sum = Vector256.MultiplyAddEstimate(rows, across, sum);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Broadcast(ref Vector256<float> lanes, nuint lane) =>
        Vector256.Create(Unsafe.Add(ref Unsafe.As<Vector256<float>, float>(ref lanes), lane));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(Vector3 beamMm, ReadOnlySpan<PointLanes> someShifts, Span<Places> places)
    {
        (MapAxis axisX, MapAxis axisY) = (Convolver.X, Convolver.Y);
        float width = axisX.NodesMm.Length;
        for (int i = 0; i < places.Length; i++)
        {
            ref readonly PointLanes shift = ref someShifts[i];
            Vector256<float> shrink = Vector256<float>.One / patient.Scale(Vector256.Create(beamMm.Z) + shift.Z);
            Vector256<float> x = axisX.Locate((Vector256.Create(beamMm.X) + shift.X) * shrink);
            Vector256<float> y = axisY.Locate((Vector256.Create(beamMm.Y) + shift.Y) * shrink);
            Vector256<float> column = Vector256.Floor(x);
            Vector256<float> row = Vector256.Floor(y);
            Vector256<float> inverseSquare = shrink * shrink;
            ref Places group = ref places[i];
            group.Offset = Vector256.ConvertToInt32Native(row * width + column) << 2;
            group.AlongX = x - column;
            group.Far = inverseSquare * (y - row);
            group.Near = inverseSquare - group.Far;
        }
    }

    /// <summary>Where eight shifts read the map, in floats from its start, and the weights of the two rows.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Places
    {
        public Vector256<int> Offset;
        public Vector256<float> AlongX;
        public Vector256<float> Near;
        public Vector256<float> Far;
    }
}
