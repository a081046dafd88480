using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Centile.Courses;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;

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

    /// <summary>So that the points' displacements in all scenarios stay in the core's cache.</summary>
    private const int PosedGroupsPerTask = 8;

    /// <summary>
    /// With one shift a point costs so little that fetching each direction's maps needs more to share it.
    /// </summary>
    private const int OneShiftGroupsPerTask = 512;

    private readonly ConcurrentDictionary<PhotonBeamData, PencilKernel> kernels = [];
    private readonly DepthMaps depths = new(patient, workers);

    public PencilConvolver Convolver(FluenceLayout layout) =>
        new(layout, kernels.GetOrAdd(layout.Beam, beam => new(beam, Linac.SourceAxisDistanceMm)));

    /// <summary>
    /// All that the dose at each point needs to know of each direction, without errors or with a shift for each point.
    /// The weights give Gy.
    /// </summary>
    public TapTable[] Taps(
        (BeamFrame Frame, PencilConvolver Convolver)[] directions,
        Vec3[] pointsMm,
        Vec3[]? shiftsMm = null
    )
    {
        const int Together = TapTable.Directions;

        // The taps of an earlier stage are as large as these.
        LargeTables.Collect(4.0 * pointsMm.Length * directions.Length);
        TapTable[] tables = [.. directions.Chunk(Together).Select(_ => new TapTable(pointsMm.Length))];
        if (pointsMm.Length == 0)
            return tables;
        PointLanes[] groups = PointLanes.Of(pointsMm);
        PointLanes[]? shifts = shiftsMm is null ? null : PointLanes.Of(shiftsMm);
        float[] gyPerUnit = Array.ConvertAll(directions, each => (float)GyPerUnit(each.Convolver.Layout.Beam));
        DepthMap[] traced = depths.Of(directions, pointsMm);
        PencilTap[][] scratches = Workers.Scratch(() => new PencilTap[groups.Length * Lanes]);
        Workers.For(
            tables.Length,
            (table, worker) =>
            {
                for (int i = table * Together; i < Math.Min(directions.Length, (table + 1) * Together); i++)
                {
                    (BeamFrame frame, PencilConvolver convolver) = directions[i];
                    for (int group = 0; group < groups.Length; group++)
                        Tap(
                            convolver,
                            traced[i],
                            groups[group].ToBeam(frame),
                            shifts?[group].ToBeam(frame with { IsocentreMm = Vec3.Zero }),
                            gyPerUnit[i],
                            scratches[worker].AsSpan(group * Lanes, Lanes)
                        );
                    tables[table].Set(i % Together, scratches[worker].AsSpan(0, pointsMm.Length));
                }
            }
        );
        return tables;
    }

    /// <summary>Doses laid out as in <see cref="IDoseOperator"/>. Each point keeps its depth, also in a pose.</summary>
    public float[] AtPlannedDepthsGy(IReadOnlyList<Exposure> exposures, Vec3[] pointsMm, ScenarioSet scenarios)
    {
        Vec3[] shiftsMm = [.. scenarios.Listed.Select(scenario => scenario.ShiftMm)];
        Displacements? moves = scenarios.Motion is null ? null : new(scenarios);
        return Calibrated(
            exposures,
            checked(shiftsMm.Length * pointsMm.Length),
            ofBeam => Uncalibrated(Patient, ofBeam, pointsMm, shiftsMm, moves)
        );
    }

    protected override float[] Uncalibrated(
        Attenuator matter,
        IReadOnlyList<Exposure> exposures,
        Vec3[] pointsMm,
        Vec3[] shiftsMm
    ) => Uncalibrated(matter, exposures, pointsMm, shiftsMm, moves: null);

    /// <summary>With <paramref name="moves"/>, each point has shifts of its own.</summary>
    private float[] Uncalibrated(
        Attenuator matter,
        IReadOnlyList<Exposure> exposures,
        Vec3[] pointsMm,
        Vec3[] shiftsMm,
        Displacements? moves
    )
    {
        using WorkSpan work = Workers.Start(
            WorkKind.PhotonPencil,
            PhotonEffort.PencilCost(exposures.Count, pointsMm.Length, shiftsMm.Length)
        );
        Dictionary<FluenceLayout, PencilConvolver> convolvers = exposures
            .Select(exposure => exposure.Layout)
            .Distinct()
            .ToDictionary(layout => layout, Convolver);
        PointLanes[] groups = PointLanes.Of(pointsMm);
        DepthMap[] traced = (matter == Patient ? depths : new(matter, Workers)).Of(
            [.. exposures.Select(exposure => (exposure.Frame, convolvers[exposure.Layout]))],
            pointsMm
        );
        bool areSeveral = shiftsMm.Length > 1 || moves is not null;
        PencilMap[] maps = new PencilMap[exposures.Count];
        Workers.For(
            maps.Length,
            i =>
                maps[i] = new(
                    exposures[i],
                    convolvers[exposures[i].Layout],
                    areSeveral && moves is null ? shiftsMm : [],
                    matter
                )
        );

        float[] doses = LargeTables.New<float>(checked(shiftsMm.Length * pointsMm.Length));
        int perTask =
            moves is not null ? PosedGroupsPerTask
            : areSeveral ? GroupsPerTask
            : OneShiftGroupsPerTask;
        Workers.For(
            (groups.Length + perTask - 1) / perTask,
            task =>
            {
                int first = task * perTask;
                ReadOnlySpan<PointLanes> own = groups.AsSpan(first, Math.Min(perTask, groups.Length - first));
                int count = Math.Min(own.Length * Lanes, pointsMm.Length - first * Lanes);
                if (areSeveral)
                    WriteSeveral(
                        maps,
                        traced,
                        own,
                        count,
                        doses.AsSpan(first * Lanes),
                        pointsMm.Length,
                        shiftsMm.Length,
                        moves
                    );
                else
                    WriteOne(maps, traced, own, shiftsMm[0], doses.AsSpan(first * Lanes, count));
                work.Advance((double)count / pointsMm.Length);
            }
        );
        return doses;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteOne(
        PencilMap[] maps,
        DepthMap[] traced,
        ReadOnlySpan<PointLanes> groups,
        Vec3 shiftMm,
        Span<float> doses
    )
    {
        Vector128<float>[] sums = new Vector128<float>[groups.Length * Lanes];
        Span<PencilTap> taps = stackalloc PencilTap[Lanes];
        for (int i = 0; i < maps.Length; i++)
        {
            BeamFrame frame = maps[i].Frame;
            PointLanes? beamShiftMm = shiftMm == Vec3.Zero ? null : PointLanes.Of([frame.Rotate(shiftMm)])[0];
            for (int group = 0; group < groups.Length; group++)
            {
                Tap(maps[i].Convolver, traced[i], groups[group].ToBeam(frame), beamShiftMm, factor: 1, taps);
                for (int lane = 0; lane < Lanes; lane++)
                    sums[group * Lanes + lane] += maps[i].Read(taps[lane]);
            }
        }

        for (int point = 0; point < doses.Length; point++)
            doses[point] = Vector128.Sum(sums[point]);
    }

    /// <summary>Writes the first points of each shift's row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteSeveral(
        PencilMap[] maps,
        DepthMap[] traced,
        ReadOnlySpan<PointLanes> groups,
        int count,
        Span<float> doses,
        int rowLength,
        int shifts,
        Displacements? moves
    )
    {
        // Each point's shifts lie side by side in the sums.
        int stride = SeparableBlur.Padded(shifts);
        float[] sums = new float[groups.Length * Lanes * stride];
        int ownLength = moves?.GroupCount ?? 0;
        PointLanes[] ownShiftsMm = new PointLanes[groups.Length * Lanes * ownLength];
        for (int point = 0; point < groups.Length * Lanes; point++)
            moves?.Write(groups[point / Lanes][point % Lanes], ownShiftsMm.AsSpan(point * ownLength, ownLength));
        for (int i = 0; i < maps.Length; i++)
        {
            BeamFrame frame = maps[i].Frame;
            PencilKernel kernel = maps[i].Convolver.Kernel;
            for (int group = 0; group < groups.Length; group++)
            {
                PointLanes beamMm = groups[group].ToBeam(frame);
                Vector256<float> scale = Patient.Scale(beamMm.Z);
                Vector256<float> depthMm = traced[i]
                    .DepthMm(OnMap(maps[i].Convolver, beamMm, Vector256<float>.One / scale));
                for (int lane = 0; lane < Lanes; lane++)
                {
                    maps[i]
                        .AddShifted(
                            kernel.Weights(depthMm[lane], scale[lane]),
                            new(beamMm.X[lane], beamMm.Y[lane], beamMm.Z[lane]),
                            ownShiftsMm.AsSpan((group * Lanes + lane) * ownLength, ownLength),
                            sums.AsSpan((group * Lanes + lane) * stride, stride)
                        );
                }
            }
        }

        for (int shift = 0; shift < shifts; shift++)
        {
            for (int point = 0; point < count; point++)
                doses[shift * rowLength + point] = sums[point * stride + shift];
        }
    }

    /// <summary>X and Y counted in the map's nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static PointLanes OnMap(PencilConvolver convolver, in PointLanes beamMm, Vector256<float> shrink) =>
        new(convolver.X.Locate(beamMm.X * shrink), convolver.Y.Locate(beamMm.Y * shrink), beamMm.Z);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tap(
        PencilConvolver convolver,
        DepthMap traced,
        in PointLanes beamMm,
        in PointLanes? shiftMm,
        float factor,
        Span<PencilTap> taps
    )
    {
        Vector256<float> scale = Patient.Scale(beamMm.Z);
        Vector256<float> shrink = Vector256<float>.One / scale;
        PointLanes onMap = OnMap(convolver, beamMm, shrink);
        Vector256<float> depthMm = traced.DepthMm(onMap);
        if (shiftMm is { } by)
        {
            shrink = Vector256<float>.One / Patient.Scale(beamMm.Z + by.Z);
            onMap = OnMap(convolver, new(beamMm.X + by.X, beamMm.Y + by.Y, beamMm.Z + by.Z), shrink);
        }

        Vector256<float> column = Vector256.Floor(onMap.X);
        Vector256<float> row = Vector256.Floor(onMap.Y);
        Vector256<float> factors = shrink * shrink * factor;
        Vector256<float> alongX = onMap.X - column;
        Vector256<float> alongY = onMap.Y - row;
        Vector256<int> nodes = Vector256.ConvertToInt32Native(row * convolver.X.NodesMm.Length + column);
        for (int lane = 0; lane < taps.Length; lane++)
            taps[lane] = new(
                convolver.Kernel.Weights(depthMm[lane], scale[lane]) * factors[lane],
                nodes[lane],
                alongX[lane],
                alongY[lane]
            );
    }
}
