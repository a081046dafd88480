using System.Runtime.Intrinsics;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.Photons;

/// <summary>
/// The radiological depth of points from each direction. Tracing costs more than the dose does, and one plan after
/// another asks for the same points, so the latest sets of them are kept.
/// </summary>
internal sealed class PointDepths(Attenuator patient, Workers workers)
{
    private const long MostKeptBytes = 200 << 20;

    /// <summary>The most recently used comes last.</summary>
    private readonly List<(Vec3[] PointsMm, Dictionary<Direction, float[]> DepthsMm)> kept = [];

    /// <summary>For each direction, the depth of each point, filled up to whole groups of lanes.</summary>
    public float[][] Of((BeamFrame Frame, PencilConvolver Convolver)[] directions, Vec3[] pointsMm)
    {
        lock (kept)
            return Find(directions, pointsMm);
    }

    private float[][] Find((BeamFrame Frame, PencilConvolver Convolver)[] directions, Vec3[] pointsMm)
    {
        Dictionary<Direction, float[]> known = KnownOf(pointsMm);
        Direction[] keys = [.. directions.Select(each => new Direction(each.Frame, each.Convolver.Layout.Jaws))];
        int[] missing =
            [.. Enumerable.Range(0, keys.Length).Where(i => !known.ContainsKey(keys[i])).DistinctBy(i => keys[i])];
        PointLanes[] groups = missing.Length == 0 ? [] : PointLanes.Of(pointsMm);
        Box bounds = Box.Around(pointsMm);
        DepthMap[] maps = workers.Scratch(() => new DepthMap(patient));
        float[][] traced = new float[missing.Length][];
        workers.For(missing.Length, (task, worker) =>
        {
            (BeamFrame frame, PencilConvolver convolver) = directions[missing[task]];
            maps[worker].Trace(frame, convolver, bounds);
            traced[task] = Read(maps[worker], frame, convolver, groups);
        });
        foreach ((int direction, float[] depthsMm) in missing.Zip(traced))
            known[keys[direction]] = depthsMm;

        float[][] found = [.. keys.Select(key => known[key])];
        while (kept.Sum(set => (long)sizeof(float) * set.PointsMm.Length * set.DepthsMm.Count) > MostKeptBytes)
            kept.RemoveAt(0);
        return found;
    }

    private Dictionary<Direction, float[]> KnownOf(Vec3[] pointsMm)
    {
        int index = kept.FindIndex(set => set.PointsMm.AsSpan().SequenceEqual(pointsMm));
        kept.Add(index < 0 ? (pointsMm, []) : kept[index]);
        if (index >= 0)
            kept.RemoveAt(index);
        return kept[^1].DepthsMm;
    }

    private float[] Read(DepthMap map, BeamFrame frame, PencilConvolver convolver, PointLanes[] groups)
    {
        float[] depthsMm = new float[groups.Length * PointLanes.Count];
        for (int group = 0; group < groups.Length; group++)
        {
            PointLanes beamMm = groups[group].ToBeam(frame);
            Vector256<float> shrink = Vector256<float>.One / patient.Scale(beamMm.Z);
            PointLanes onMap = new(
                convolver.X.Locate(beamMm.X * shrink),
                convolver.Y.Locate(beamMm.Y * shrink),
                beamMm.Z
            );
            map.DepthMm(onMap).CopyTo(depthsMm, group * PointLanes.Count);
        }

        return depthsMm;
    }

    /// <summary>The jaws decide which rays are traced.</summary>
    private readonly record struct Direction(BeamFrame Frame, Jaws Jaws);
}
