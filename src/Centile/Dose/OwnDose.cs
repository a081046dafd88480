using System.Numerics;
using Centile.Courses;
using Centile.Extending;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose;

/// <summary>A finished plan's dose from a library user's model.</summary>
internal sealed class OwnDose(string name, IScenarioDose dose, Job job) : IPlanDose
{
    public string Engine => name;

    public static Vector3 Narrowed(Vec3 vector) => new((float)vector.X, (float)vector.Y, (float)vector.Z);

    public static void RequireFinite(string name, float[] dosesGy, Vec3[] pointsMm)
    {
        int bad = Array.FindIndex(dosesGy, gy => !float.IsFinite(gy));
        if (bad < 0)
            return;
        Vec3 at = pointsMm[bad % pointsMm.Length];
        throw new InputException(
            Invariant(
                $"{name} gave {dosesGy[bad]} at ({at.X:0.#}, {at.Y:0.#}, {at.Z:0.#}) mm. "
                    + $"Return a finite dose everywhere."
            )
        );
    }

    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        Vector3[] points = Array.ConvertAll(pointsMm, Narrowed);
        float[] dosesGy = new float[checked(scenarios.Count * points.Length)];
        using WorkSpan work = job.Workers.Start(
            WorkKind.OwnModel,
            DoseEffort.CloudCost(points.Length, scenarios.Count)
        );
        for (int scenario = 0; scenario < scenarios.Count; scenario++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            (Vec3 shiftMm, double rangeError) = scenarios[scenario];
            dose.Compute(
                points,
                Narrowed(shiftMm),
                rangeError,
                dosesGy.AsSpan(scenario * points.Length, points.Length)
            );
            work.Advance(1.0 / scenarios.Count);
        }

        RequireFinite(name, dosesGy, pointsMm);
        return dosesGy;
    }

    public Volume OnGrid(VoxelGrid grid, Scenario scenario)
    {
        Vec3[] centresMm = [.. Enumerable.Range(0, grid.Count).Select(grid.Centre)];
        return new(grid, AtPoints(centresMm, ScenarioSet.Of(scenario)));
    }
}
