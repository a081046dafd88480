using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.Photons;

/// <summary>
/// Collapsed cone at each shift: the pencil beam there, plus what the two engines differ by. That difference is small,
/// and how it changes with the shift is taken from an arc's sectors instead of all its directions.
/// </summary>
/// <param name="engines">Hold the patient and the linac.</param>
/// <param name="exposures">The plan's.</param>
/// <param name="pencilBeamGy">Gives its pencil beam dose at points and shifts.</param>
/// <param name="nominalGy">
/// Gives the difference without errors, from all directions; null to take the sectors' word.
/// </param>
/// <param name="checkpoints">Keep each shift's difference.</param>
internal sealed class ConeEstimate(
    PhotonEngines engines,
    IReadOnlyList<Exposure> exposures,
    Func<Vec3[], Vec3[], float[]> pencilBeamGy,
    Func<Vec3[], float[]>? nominalGy,
    Checkpoints checkpoints
) : IPlanDose
{
    private readonly List<Exposure> sectors = Exposure.InSectors(exposures);

    /// <summary>What the sectors miss of the difference without errors, at the last points.</summary>
    private (Vec3[] PointsMm, float[] Gy)? missed;

    public string Engine => "collapsed cone";

    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        Vec3[] shiftsMm = [.. scenarios.RangeErrors.SelectMany(_ => scenarios.ShiftsMm)];
        float[] dosesGy = pencilBeamGy(pointsMm, shiftsMm);
        Checkpoints kept = checkpoints.Within($"cones-{Checkpoints.Digest<float>(dosesGy.AsSpan(0, pointsMm.Length))}");
        float[] missedGy = MissedGy(pointsMm, kept);
        foreach ((int shift, Vec3 shiftMm) in shiftsMm.Index())
        {
            Span<float> row = dosesGy.AsSpan(shift * pointsMm.Length, pointsMm.Length);
            string key = Checkpoints.Digest([shiftMm]);
            TensorPrimitives.Add(row, kept.Keep(key, () => engines.DifferencesGy(sectors, pointsMm, shiftMm)), row);
            TensorPrimitives.Add(row, missedGy, row);
            TensorPrimitives.Max(row, 0, row);
        }

        return dosesGy;
    }

    public Volume OnGrid(VoxelGrid grid, Scenario scenario) =>
        new(grid, AtPoints([.. Enumerable.Range(0, grid.Count).Select(grid.Centre)], ScenarioSet.Of(scenario)));

    private float[] MissedGy(Vec3[] pointsMm, Checkpoints kept)
    {
        // Static fields are their own sectors.
        if (nominalGy is null || sectors.Count == exposures.Count)
            return new float[pointsMm.Length];
        if (missed?.PointsMm != pointsMm)
        {
            float[] missedGy = kept.Keep("nominal", () => nominalGy(pointsMm));
            missed = (pointsMm, engines.DifferencesGy(sectors, pointsMm, Vec3.Zero));
            TensorPrimitives.Subtract(missedGy, missed.Value.Gy, missed.Value.Gy);
        }

        return missed.Value.Gy;
    }
}
