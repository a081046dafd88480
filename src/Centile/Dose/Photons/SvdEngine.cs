using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.Photons;

/// <summary>Where one point reads one direction's map, and the weight of each shape there.</summary>
internal readonly record struct PencilTap(Vector4 Weights, int Node, float AlongX, float AlongY);

/// <summary>
/// The fast engine: a pencil beam on radiological depth. Under a shift a point moves through the fluence and along the
/// inverse square but keeps its depth, since a shift of 10 mm turns its ray by only 0.6°.
/// </summary>
internal sealed class SvdEngine(Linac linac, Attenuator patient, Workers workers)
    : PhotonEngine(linac, patient, workers)
{
    private const int Lanes = PointLanes.Count;
    private const int GroupsPerTask = 128;

    private readonly PencilKernel kernel = new(linac);

    public PencilConvolver Convolver(FluenceLayout layout) => new(layout, kernel, Linac.Beam);

    /// <summary>
    /// For each direction, all that the nominal dose at each point needs to know of it. The weights give Gy.
    /// </summary>
    public PencilTap[][] Taps((BeamFrame Frame, PencilConvolver Convolver)[] directions, Vec3[] pointsMm)
    {
        PointLanes[] groups = PointLanes.Of(pointsMm);
        Box bounds = Box.Around(pointsMm);
        float gyPerUnit = (float)GyPerUnit;
        PencilTap[][] taps = Array.ConvertAll(directions, _ => new PencilTap[pointsMm.Length]);
        DepthMap[] depths = Workers.Scratch(() => new DepthMap(Patient, new Workers(1)));
        Workers.For(groups.Length == 0 ? 0 : directions.Length, (direction, worker) =>
        {
            (BeamFrame frame, PencilConvolver convolver) = directions[direction];
            depths[worker].Trace(frame, convolver, bounds);
            for (int group = 0; group < groups.Length; group++)
            {
                int first = group * Lanes;
                Span<PencilTap> target = taps[direction].AsSpan(first, Math.Min(Lanes, pointsMm.Length - first));
                Tap(convolver, depths[worker], groups[group].ToBeam(frame), gyPerUnit, target);
            }
        });
        return taps;
    }

    protected override float[] Uncalibrated(
        Attenuator matter,
        IReadOnlyList<Exposure> exposures,
        Vec3[] pointsMm,
        Vec3[] shiftsMm
    )
    {
        // While they are summed, a point's doses lie side by side.
        int stride = shiftsMm is [{ Length: 0 }] ? 1 : SeparableBlur.Padded(shiftsMm.Length);
        PointLanes[] groups = PointLanes.Of(pointsMm);
        Box bounds = Box.Around(pointsMm);
        DepthMap depths = new(matter, Workers);
        float[] sums = new float[checked(stride * Lanes * groups.Length)];
        foreach (IGrouping<FluenceLayout, Exposure> beam in exposures.GroupBy(exposure => exposure.Layout))
        {
            PencilConvolver convolver = Convolver(beam.Key);
            float[] scratch = new float[convolver.ScratchLength];
            Vector4[] map = new Vector4[convolver.Nodes];
            foreach ((BeamFrame frame, _, float[] fluence) in beam)
            {
                convolver.Convolve(fluence, scratch, map);
                depths.Trace(frame, convolver, bounds);
                PointLanes[] shifts = stride == 1 ? [] : PointLanes.Of(Array.ConvertAll(shiftsMm, frame.Rotate));
                ForEachGroup(groups.Length, group =>
                {
                    Span<float> groupSums = sums.AsSpan(group * Lanes * stride, Lanes * stride);
                    AddDoses(convolver, map, depths, groups[group].ToBeam(frame), shifts, groupSums);
                });
            }
        }

        float[] doses = new float[shiftsMm.Length * pointsMm.Length];
        ForEachGroup(groups.Length, group =>
        {
            for (int shift = 0; shift < shiftsMm.Length; shift++)
            {
                for (int point = group * Lanes; point < Math.Min((group + 1) * Lanes, pointsMm.Length); point++)
                    doses[shift * pointsMm.Length + point] = Math.Max(0, sums[point * stride + shift]);
            }
        });
        return doses;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tap(
        PencilConvolver convolver,
        DepthMap depths,
        in PointLanes beamMm,
        float factor,
        Span<PencilTap> taps
    )
    {
        Vector256<float> scale = Patient.Scale(beamMm.Z);
        Vector256<float> shrink = Vector256<float>.One / scale;
        Vector256<float> x = convolver.X.Locate(beamMm.X * shrink);
        Vector256<float> column = Vector256.Floor(x);
        Vector256<float> y = convolver.Y.Locate(beamMm.Y * shrink);
        Vector256<float> row = Vector256.Floor(y);
        Vector256<float> depthMm = depths.DepthMm(new(x, y, beamMm.Z));
        Vector256<float> factors = shrink * shrink * factor;
        Vector256<float> alongX = x - column;
        Vector256<float> alongY = y - row;
        Vector256<int> nodes = Vector256.ConvertToInt32Native(row * convolver.X.NodesMm.Length + column);
        for (int lane = 0; lane < taps.Length; lane++)
            taps[lane] = new(
                kernel.Weights(depthMm[lane], scale[lane]) * factors[lane],
                nodes[lane],
                alongX[lane],
                alongY[lane]
            );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDoses(
        PencilConvolver convolver,
        Vector4[] map,
        DepthMap depths,
        in PointLanes beamMm,
        PointLanes[] shifts,
        Span<float> sums
    )
    {
        Span<PencilTap> taps = stackalloc PencilTap[Lanes];
        Tap(convolver, depths, beamMm, factor: 1, taps);
        for (int lane = 0, stride = shifts.Length * Lanes; lane < Lanes; lane++)
        {
            ref readonly PencilTap tap = ref taps[lane];
            if (shifts.Length == 0)
                sums[lane] += Vector128.Sum(
                    tap.Weights.AsVector128()
                        * PencilConvolver.Read(map, convolver.X.NodesMm.Length, tap.Node, tap.AlongX, tap.AlongY)
                );
            else
                AddShifted(
                    convolver,
                    map,
                    tap.Weights.AsVector128(),
                    new(beamMm.X[lane], beamMm.Y[lane], beamMm.Z[lane]),
                    shifts,
                    sums.Slice(lane * stride, stride)
                );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddShifted(
        PencilConvolver convolver,
        Vector4[] map,
        Vector128<float> weights,
        Vector3 beamMm,
        PointLanes[] shifts,
        Span<float> sums
    )
    {
        const int Batch = 128;
        (MapAxis axisX, MapAxis axisY) = (convolver.X, convolver.Y);
        int width = axisX.NodesMm.Length;
        Vector256<float> nominalScale = Patient.Scale(Vector256.Create(beamMm.Z));
        Span<int> nodes = stackalloc int[Batch];
        Span<float> alongX = stackalloc float[Batch];
        Span<float> alongY = stackalloc float[Batch];
        Span<float> inverseSquares = stackalloc float[Batch];

        // Placing a whole batch before reading it keeps the divisions' latency out of the reads.
        for (int first = 0; first < sums.Length; first += Batch)
        {
            Span<float> target = sums.Slice(first, Math.Min(Batch, sums.Length - first));
            for (int i = 0; i < target.Length; i += Lanes)
            {
                ref readonly PointLanes shift = ref shifts[(first + i) / Lanes];
                Vector256<float> shrink = Vector256<float>.One / Patient.Scale(Vector256.Create(beamMm.Z) + shift.Z);
                Vector256<float> nearer = shrink * nominalScale;
                Vector256<float> x = axisX.Locate((Vector256.Create(beamMm.X) + shift.X) * shrink);
                Vector256<float> column = Vector256.Floor(x);
                Vector256<float> y = axisY.Locate((Vector256.Create(beamMm.Y) + shift.Y) * shrink);
                Vector256<float> row = Vector256.Floor(y);
                Vector256.ConvertToInt32Native(row * width + column).CopyTo(nodes[i..]);
                (x - column).CopyTo(alongX[i..]);
                (y - row).CopyTo(alongY[i..]);
                (nearer * nearer).CopyTo(inverseSquares[i..]);
            }

            for (int i = 0; i < target.Length; i++)
                target[i] +=
                    inverseSquares[i]
                    * Vector128.Sum(weights * PencilConvolver.Read(map, width, nodes[i], alongX[i], alongY[i]));
        }
    }

    private void ForEachGroup(int count, Action<int> body) =>
        Workers.For((count + GroupsPerTask - 1) / GroupsPerTask, task =>
        {
            for (int group = task * GroupsPerTask, end = Math.Min(group + GroupsPerTask, count); group < end; group++)
                body(group);
        });
}
