using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Centile.Courses;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// An analytic dose as a dose on voxels is read: computed at their centres, and interpolated between those. That is how
/// Monte Carlo's dose and an exported one are judged, and at the edge of a target it differs by tenths of a gray.
/// </summary>
internal sealed class VoxelReadDose(PencilBeamDose analytic, VoxelMatter matter, Workers workers)
{
    /// <summary>Bounds the table of their doses under all scenarios.</summary>
    private const int MostDosesAtOnce = 16 << 20;

    private const int Corners = PointSampler.Corners;

    /// <inheritdoc cref="IPlanDose.AtPoints"/>
    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        using WorkSpan work = analytic.StartWork(pointsMm.Length, scenarios.Count);
        float[] dosesGy = LargeTables.New<float>(checked(pointsMm.Length * scenarios.Count));
        PointSampler sampler = new(matter, pointsMm, _ => 1);
        (int Place, float Weight)[] corners = new (int, float)[Corners * pointsMm.Length];
        int mostVoxels = Math.Min(MostDosesAtOnce / scenarios.Count, corners.Length);
        float[] ofVoxelsGy = new float[(mostVoxels + Corners) * scenarios.Count];
        for (int first = 0, end; first < pointsMm.Length; first = end)
        {
            // Neighbouring points share most of their voxels.
            Dictionary<int, int> places = [];
            for (end = first; end < pointsMm.Length && places.Count <= mostVoxels; end++)
            {
                for (int corner = 0; corner < Corners; corner++)
                {
                    if (sampler[end, corner] is (int voxel, not 0 and float weight))
                        corners[Corners * end + corner] = (PlaceOf(voxel, places), weight);
                }
            }

            if (places.Count == 0)
                continue;
            Vec3[] centresMm = new Vec3[places.Count];
            foreach ((int voxel, int place) in places)
                centresMm[place] = matter.Grid.Centre(voxel);
            analytic.Write(centresMm, scenarios, ofVoxelsGy);
            (int start, int count) = (first, end - first);
            workers.For(scenarios.Count, scenario =>
                Interpolate(
                    ofVoxelsGy.AsSpan(scenario * centresMm.Length, centresMm.Length),
                    corners.AsSpan(Corners * start, Corners * count),
                    dosesGy.AsSpan(scenario * pointsMm.Length + start, count)
                )
            );
            work.Advance((double)count / pointsMm.Length);
        }

        return dosesGy;
    }

    private static int PlaceOf(int voxel, Dictionary<int, int> places)
    {
        ref int place = ref CollectionsMarshal.GetValueRefOrAddDefault(places, voxel, out bool isKnown);
        return isKnown ? place : place = places.Count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Interpolate(
        ReadOnlySpan<float> ofVoxelsGy,
        ReadOnlySpan<(int Place, float Weight)> corners,
        Span<float> dosesGy
    )
    {
        for (int point = 0; point < dosesGy.Length; point++)
        {
            ReadOnlySpan<(int Place, float Weight)> own = corners.Slice(Corners * point, Corners);
            float near = 0;
            float far = 0;
            for (int corner = 0; corner < Corners / 2; corner++)
            {
                near += own[corner].Weight * ofVoxelsGy[own[corner].Place];
                far += own[corner + Corners / 2].Weight * ofVoxelsGy[own[corner + Corners / 2].Place];
            }

            dosesGy[point] = near + far;
        }
    }
}
