using Centile.Courses;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose;

/// <summary>
/// A dose that stays where it is in the room while the patient moves through it. A point that a shift carries off the
/// grid gets the value at the edge; one that is off it both before and after gets zero, so callers report the coverage.
/// </summary>
internal sealed class DoseCloud(Volume doseGy, Workers workers) : IPlanDose
{
    private const int PointsPerTask = 4096;

    private readonly Box bounds = doseGy.Grid.Bounds;

    public string Engine => "static dose cloud";

    public bool Covers(Vec3 pointMm) =>
        pointMm.X >= bounds.Min.X
        && pointMm.X <= bounds.Max.X
        && pointMm.Y >= bounds.Min.Y
        && pointMm.Y <= bounds.Max.Y
        && pointMm.Z >= bounds.Min.Z
        && pointMm.Z <= bounds.Max.Z;

    public float At(Vec3 pointMm, Vec3 shiftMm) =>
        Covers(pointMm) ? doseGy.SampleClamped(pointMm + shiftMm) : doseGy.Sample(pointMm + shiftMm);

    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        if (Array.Exists(scenarios.RangeErrors, error => error != 0))
            throw new ArgumentException("A dose cloud has no range.", nameof(scenarios));

        // A task takes all shifts of neighbouring points, which read the same voxels.
        float[] dosesGy = new float[checked(scenarios.Count * pointsMm.Length)];
        workers.For((pointsMm.Length + PointsPerTask - 1) / PointsPerTask, task =>
        {
            for (int scenario = 0; scenario < scenarios.Count; scenario++)
            {
                Vec3 shiftMm = scenarios.ShiftsMm[scenario % scenarios.ShiftsMm.Length];
                for (
                    int point = task * PointsPerTask, end = Math.Min(point + PointsPerTask, pointsMm.Length);
                    point < end;
                    point++
                )
                    dosesGy[scenario * pointsMm.Length + point] = At(pointsMm[point], shiftMm);
            }
        });
        return dosesGy;
    }

    public Volume OnGrid(VoxelGrid grid, Scenario scenario) =>
        new(
            grid,
            AtPoints([.. Enumerable.Range(0, grid.Count).Select(grid.Centre)], ScenarioSet.Of(scenario))
        );
}
