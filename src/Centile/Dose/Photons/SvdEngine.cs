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
    private const int GroupsPerTask = 32;

    private readonly PencilKernel kernel = new(linac);
    private readonly PointDepths depths = new(patient, workers);

    public PencilConvolver Convolver(FluenceLayout layout) => new(layout, kernel, Linac.Beam);

    /// <summary>
    /// For each direction, all that the nominal dose at each point needs to know of it. The weights give Gy.
    /// </summary>
    public PencilTap[][] Taps((BeamFrame Frame, PencilConvolver Convolver)[] directions, Vec3[] pointsMm)
    {
        PointLanes[] groups = PointLanes.Of(pointsMm);
        float gyPerUnit = (float)GyPerUnit;
        PencilTap[][] taps = Array.ConvertAll(directions, _ => new PencilTap[pointsMm.Length]);
        float[][] depthsMm = groups.Length == 0 ? [] : depths.Of(directions, pointsMm);
        Workers.For(depthsMm.Length, direction =>
        {
            (BeamFrame frame, PencilConvolver convolver) = directions[direction];
            for (int group = 0; group < groups.Length; group++)
            {
                int first = group * Lanes;
                Span<PencilTap> target = taps[direction].AsSpan(first, Math.Min(Lanes, pointsMm.Length - first));
                Vector256<float> depthMm = Vector256.Create(depthsMm[direction], first);
                Tap(convolver, depthMm, groups[group].ToBeam(frame), gyPerUnit, target);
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
        Dictionary<FluenceLayout, PencilConvolver> convolvers = exposures
            .Select(exposure => exposure.Layout)
            .Distinct()
            .ToDictionary(layout => layout, Convolver);
        PointLanes[] groups = PointLanes.Of(pointsMm);
        float[][] depthsMm = (matter == Patient ? depths : new(matter, Workers)).Of(
            [.. exposures.Select(exposure => (exposure.Frame, convolvers[exposure.Layout]))],
            pointsMm
        );
        bool isShifted = shiftsMm is not [{ Length: 0 }];
        PencilMap[] maps = new PencilMap[exposures.Count];
        Workers.For(maps.Length, i =>
            maps[i] = new(exposures[i], convolvers[exposures[i].Layout], isShifted ? shiftsMm : [], matter)
        );

        float[] doses = new float[checked(shiftsMm.Length * pointsMm.Length)];
        Workers.For((groups.Length + GroupsPerTask - 1) / GroupsPerTask, task =>
        {
            // A point's dose under a shift is summed over the directions as a vector, and its lanes only at the end.
            int stride = isShifted ? SeparableBlur.Padded(shiftsMm.Length) : 1;
            Vector256<float>[] sums = new Vector256<float>[Lanes * stride];
            for (int group = task * GroupsPerTask; group < Math.Min((task + 1) * GroupsPerTask, groups.Length); group++)
            {
                Array.Clear(sums);
                for (int i = 0; i < maps.Length; i++)
                    AddDoses(maps[i], groups[group], Vector256.Create(depthsMm[i], group * Lanes), sums);
                int count = Math.Min(Lanes, pointsMm.Length - group * Lanes);
                for (int shift = 0; shift < shiftsMm.Length; shift++)
                {
                    Span<float> row = doses.AsSpan(shift * pointsMm.Length + group * Lanes, count);
                    for (int lane = 0; lane < row.Length; lane++)
                        row[lane] = Math.Max(0, Vector256.Sum(sums[lane * stride + shift]));
                }
            }
        });
        return doses;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tap(
        PencilConvolver convolver,
        Vector256<float> depthMm,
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

    /// <summary>Adds one direction's dose at eight points. Each point's shifts lie side by side in the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDoses(PencilMap map, in PointLanes pointsMm, Vector256<float> depthMm, Span<Vector256<float>> sums)
    {
        PointLanes beamMm = pointsMm.ToBeam(map.Frame);
        int stride = sums.Length / Lanes;
        if (stride == 1)
        {
            Span<PencilTap> taps = stackalloc PencilTap[Lanes];
            Tap(map.Convolver, depthMm, beamMm, factor: 1, taps);
            for (int lane = 0; lane < Lanes; lane++)
                sums[lane] += map.Read(taps[lane]).ToVector256();
            return;
        }

        Vector256<float> scale = Patient.Scale(beamMm.Z);
        for (int lane = 0; lane < Lanes; lane++)
        {
            Vector4 weights = kernel.Weights(depthMm[lane], scale[lane]);
            map.AddShifted(
                weights,
                new(beamMm.X[lane], beamMm.Y[lane], beamMm.Z[lane]),
                sums.Slice(lane * stride, stride)
            );
        }
    }
}
