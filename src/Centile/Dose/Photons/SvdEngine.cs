using System.Numerics;
using System.Runtime.Intrinsics;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.Photons;

/// <summary>Where one point reads one direction's map, and the weight of each shape there.</summary>
internal readonly record struct PencilTap(Vector4 Weights, int Node, float AlongX, float AlongY);

/// <summary>
/// The fast engine: a pencil beam on radiological depth. Under a shift a point moves through the fluence and along the
/// inverse square but keeps its depth, since a shift of 10 mm turns its ray by only 0.6°.
/// </summary>
internal sealed class SvdEngine(Linac linac, Attenuator patient, Workers workers) : PhotonEngine(linac, patient, workers)
{
    private const int Lanes = 8;
    private const int PointsPerTask = 1024;

    private readonly PencilKernel kernel = new(linac);

    public PencilConvolver Convolver(FluenceLayout layout) => new(layout, kernel, Linac.Beam);

    /// <summary>All that the nominal dose at the points needs to know of one direction. The weights give Gy.</summary>
    public PencilTap[] Taps(BeamFrame frame, PencilConvolver convolver, Vec3[] pointsMm, Box bounds)
    {
        DepthMap depths = new(Patient, frame, convolver, bounds, Workers);
        float gyPerUnit = (float)GyPerUnit;
        PencilTap[] taps = new PencilTap[pointsMm.Length];
        ForEachPoint(pointsMm.Length, point => taps[point] = Tap(Patient, frame, convolver, depths, pointsMm[point], gyPerUnit));
        return taps;
    }

    protected override float[] Uncalibrated(Attenuator matter, IReadOnlyList<Exposure> exposures, Vec3[] pointsMm, Vec3[] shiftsMm)
    {
        // While they are summed, a point's doses lie side by side.
        int stride = shiftsMm is [{ Length: 0 }] ? 1 : SeparableBlur.Padded(shiftsMm.Length);
        float[] sums = new float[checked(stride * pointsMm.Length)];
        Box bounds = Box.Around(pointsMm);
        foreach (IGrouping<FluenceLayout, Exposure> beam in exposures.GroupBy(exposure => exposure.Layout))
        {
            PencilConvolver convolver = Convolver(beam.Key);
            float[] scratch = new float[convolver.ScratchLength];
            Vector4[] map = new Vector4[convolver.Nodes];
            foreach ((BeamFrame frame, _, float[] fluence) in beam)
            {
                convolver.Convolve(fluence, scratch, map);
                DepthMap depths = new(matter, frame, convolver, bounds, Workers);
                ShiftLanes[] shifts = [.. shiftsMm.Select(frame.Rotate).Chunk(Lanes).Select(ShiftLanes.Of)];
                ForEachPoint(pointsMm.Length, point =>
                {
                    PencilTap tap = Tap(matter, frame, convolver, depths, pointsMm[point], 1);
                    if (stride == 1)
                        sums[point] += Vector4.Dot(tap.Weights, PencilConvolver.Read(map, convolver.X.NodesMm.Length, tap.Node, tap.AlongX, tap.AlongY));
                    else
                        AddShifted(convolver, map, tap.Weights, frame.ToBeam(pointsMm[point]), shifts, sums.AsSpan(point * stride, stride));
                });
            }
        }

        float[] doses = new float[shiftsMm.Length * pointsMm.Length];
        ForEachPoint(pointsMm.Length, point =>
        {
            for (int shift = 0; shift < shiftsMm.Length; shift++)
                doses[shift * pointsMm.Length + point] = Math.Max(0, sums[point * stride + shift]);
        });
        return doses;
    }

    private PencilTap Tap(Attenuator matter, in BeamFrame frame, PencilConvolver convolver, DepthMap depths, Vec3 pointMm, float factor)
    {
        Vec3 fan = matter.ToFan(frame, pointMm);
        float x = convolver.X.Locate(fan.X), y = convolver.Y.Locate(fan.Y), scale = (float)matter.Scale(fan.Z);
        Vector4 weights = kernel.Weights(depths.DepthMm(x, y, fan.Z), scale) * (factor / (scale * scale));
        return new(weights, (int)y * convolver.X.NodesMm.Length + (int)x, x - (int)x, y - (int)y);
    }

    private void AddShifted(PencilConvolver convolver, Vector4[] map, Vector4 weights, Vec3 beamMm, ShiftLanes[] shifts, Span<float> sums)
    {
        (MapAxis axisX, MapAxis axisY) = (convolver.X, convolver.Y);
        int width = axisX.NodesMm.Length;
        float perMm = (float)(1 / Linac.SourceAxisDistanceMm), scale = Math.Max(Attenuator.NearestScale, 1 + (float)beamMm.Z * perMm);
        Span<int> nodes = stackalloc int[Lanes];
        Span<float> alongX = stackalloc float[Lanes], alongY = stackalloc float[Lanes], inverseSquares = stackalloc float[Lanes];
        for (int group = 0; group < shifts.Length; group++)
        {
            Vector256<float> shrink = Vector256<float>.One
                / Vector256.MaxNative(Vector256.Create(scale) + shifts[group].Z * perMm, Vector256.Create(Attenuator.NearestScale));
            Vector256<float> x = axisX.Locate((Vector256.Create((float)beamMm.X) + shifts[group].X) * shrink), column = Vector256.Floor(x);
            Vector256<float> y = axisY.Locate((Vector256.Create((float)beamMm.Y) + shifts[group].Y) * shrink), row = Vector256.Floor(y);
            Vector256.ConvertToInt32Native(row * width + column).CopyTo(nodes);
            (x - column).CopyTo(alongX);
            (y - row).CopyTo(alongY);
            (shrink * shrink * (scale * scale)).CopyTo(inverseSquares);
            Span<float> target = sums.Slice(group * Lanes, Lanes);
            for (int lane = 0; lane < Lanes; lane++)
                target[lane] += inverseSquares[lane] * Vector4.Sum(weights * PencilConvolver.Read(map, width, nodes[lane], alongX[lane], alongY[lane]));
        }
    }

    private void ForEachPoint(int count, Action<int> body) => Workers.For((count + PointsPerTask - 1) / PointsPerTask, task =>
    {
        for (int point = task * PointsPerTask, end = Math.Min(point + PointsPerTask, count); point < end; point++)
            body(point);
    });

    /// <summary>Eight shifts in beam axes.</summary>
    private readonly record struct ShiftLanes(Vector256<float> X, Vector256<float> Y, Vector256<float> Z)
    {
        public static ShiftLanes Of(Vec3[] shifts)
        {
            return new(Axis(0), Axis(1), Axis(2));

            Vector256<float> Axis(int axis) =>
                Vector256.Create(Enumerable.Range(0, Lanes).Select(lane => (float)shifts.ElementAtOrDefault(lane)[axis]).ToArray());
        }
    }
}
