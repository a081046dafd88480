using Centile.Courses;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose;

/// <summary>
/// A dose that stays where it is in the room while the patient moves through it. A point that a shift carries off the
/// grid gets the value at the edge; one that is off it both before and after gets zero, so callers report the coverage.
/// </summary>
/// <param name="partsGy">The dose is their sum. Each is read on its own grid, so nothing is interpolated twice.</param>
/// <param name="workers">The threads.</param>
internal sealed class DoseCloud(IReadOnlyList<PlacedVolume> partsGy, Workers workers) : IPlanDose
{
    private const int PointsPerTask = 4096;

    private readonly Part[] parts = [.. partsGy.Select(part => new Part(part))];

    public DoseCloud(Volume doseGy, Workers workers)
        : this([new PlacedVolume(doseGy)], workers) { }

    public string Engine => "static dose cloud";

    public DoseCloud Times(double factor) => new([.. partsGy.Select(part => part.Times(factor))], workers);

    /// <summary>The dose without errors, on a grid along the patient's axes.</summary>
    public Volume ToVolume() => PlacedVolume.Sum(partsGy);

    public bool Covers(Vec3 pointMm)
    {
        foreach (Part part in parts)
        {
            if (!part.Covers(part.ToGrid.Apply(pointMm)))
                return false;
        }

        return true;
    }

    public float At(Vec3 pointMm, Vec3 shiftMm)
    {
        float doseGy = 0;
        foreach (Part part in parts)
            doseGy += part.At(part.ToGrid.Apply(pointMm), part.ToGrid.Rotate(shiftMm));
        return doseGy;
    }

    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        if (scenarios.Listed.Any(scenario => scenario.RangeError != 0))
            throw new ArgumentException("A dose cloud has no range.", nameof(scenarios));

        using WorkSpan work = workers.Start(WorkKind.Cloud, DoseEffort.CloudCost(pointsMm.Length, scenarios.Count));

        // A task takes all shifts of neighbouring points, which read the same voxels.
        float[] dosesGy = new float[checked(scenarios.Count * pointsMm.Length)];
        Displacements moves = new(scenarios);
        workers.For((pointsMm.Length + PointsPerTask - 1) / PointsPerTask, task =>
        {
            int first = task * PointsPerTask;
            Vec3[] ownMm = pointsMm[first..Math.Min(first + PointsPerTask, pointsMm.Length)];
            Displacements.Points? posed = moves.IsUniform ? null : moves.Of(ownMm);
            foreach (Part part in parts)
            {
                Vec3[] inGridMm = Array.ConvertAll(ownMm, part.ToGrid.Apply);
                for (int scenario = 0; scenario < scenarios.Count; scenario++)
                {
                    Vec3 shiftMm = part.ToGrid.Rotate(scenarios[scenario].ShiftMm);
                    Span<float> rowGy = dosesGy.AsSpan(scenario * pointsMm.Length + first, inGridMm.Length);
                    for (int point = 0; point < rowGy.Length; point++)
                    {
                        Vec3 movedMm = posed is null ? shiftMm : part.ToGrid.Rotate(posed.OfPointMm(point, scenario));
                        rowGy[point] += part.At(inGridMm[point], movedMm);
                    }
                }
            }

            work.Advance((double)ownMm.Length / pointsMm.Length);
        });
        return dosesGy;
    }

    public Volume OnGrid(VoxelGrid grid, Scenario scenario) =>
        new(grid, AtPoints([.. Enumerable.Range(0, grid.Count).Select(grid.Centre)], ScenarioSet.Of(scenario)));

    /// <summary>One grid. Its methods take points and shifts in its own axes.</summary>
    private sealed class Part(PlacedVolume placed)
    {
        private readonly Volume doseGy = placed.Volume;
        private readonly Box bounds = placed.Volume.Grid.Bounds;

        public RigidTransform ToGrid { get; } = placed.ToPatient?.Inverse() ?? RigidTransform.Identity;

        public bool Covers(Vec3 pointMm) =>
            pointMm.X >= bounds.Min.X
            && pointMm.X <= bounds.Max.X
            && pointMm.Y >= bounds.Min.Y
            && pointMm.Y <= bounds.Max.Y
            && pointMm.Z >= bounds.Min.Z
            && pointMm.Z <= bounds.Max.Z;

        public float At(Vec3 pointMm, Vec3 shiftMm) =>
            Covers(pointMm) ? doseGy.SampleClamped(pointMm + shiftMm) : doseGy.Sample(pointMm + shiftMm);
    }
}
