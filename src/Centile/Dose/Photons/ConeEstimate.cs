using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.Photons;

/// <summary>
/// Collapsed cone at each shift: the pencil beam there, plus what the two engines differ by. That difference is small,
/// and how it changes with the shift is taken from an arc's sectors instead of all its directions.
/// </summary>
/// <remarks>
/// Few directions leave streaks. A course sums many shifts, so those take turns among sectors that start at different
/// directions, and the streaks average out.
/// </remarks>
/// <param name="engines">Hold the patient and the linac.</param>
/// <param name="exposures">The plan's.</param>
/// <param name="pencilBeamGy">Gives its pencil beam dose at points in scenarios.</param>
/// <param name="nominalGy">Gives the difference without errors; null to take that from the sectors too.</param>
/// <param name="checkpoints">Keep each scenario's difference.</param>
internal sealed class ConeEstimate(
    PhotonEngines engines,
    IReadOnlyList<Exposure> exposures,
    Func<Vec3[], ScenarioSet, float[]> pencilBeamGy,
    Func<Vec3[], float[]>? nominalGy,
    Checkpoints checkpoints
) : IPlanDose
{
    /// <summary>
    /// For the scenario doses of courses. It holds this many steps of 4°, each of which starts it in turn.
    /// </summary>
    public const double NarrowSectorDegrees = 19;
    public const int Turns = 5;

    /// <summary>What each set of sectors misses of the difference without errors, by the checkpoints' key.</summary>
    private readonly Dictionary<string, float[]> missedGy = [];

    private readonly Lazy<string> planKey = new(() =>
        Checkpoints.Digest<float>([.. exposures.SelectMany(each => each.FluenceMu)])
        + Checkpoints.Digest<BeamFrame>([.. exposures.Select(each => each.Frame)])
    );

    public string Engine => "collapsed cone";

    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        float[] dosesGy = pencilBeamGy(pointsMm, scenarios);
        List<Exposure>[] turns =
            scenarios.Count == 1
                ? [Exposure.InSectors(exposures)]
                :
                [
                    .. Enumerable
                        .Range(0, Turns)
                        .Select(turn => Exposure.InSectors(exposures, NarrowSectorDegrees, turn)),
                ];
        string key = $"cones-{planKey.Value}-{Checkpoints.Digest<Vec3>(pointsMm)}-{turns.Length}";
        Lazy<float[]> accurateGy = new(() => checkpoints.Keep(key, () => nominalGy!(pointsMm)));
        foreach ((int index, Scenario scenario) in scenarios.Listed.Index())
        {
            int turn = index % turns.Length;
            string ownKey = $"{key}-{turn}-{Checkpoints.Digest<double>(scenario.Errors)}";
            if (checkpoints.Has(ownKey))
                engines.Svd.Workers.Meter?.Revise(
                    PhotonEffort.OfDifference(turns[turn], pointsMm.Length),
                    Workload.None
                );
            float[] differencesGy = checkpoints.Keep(
                ownKey,
                () =>
                {
                    float[] foundGy = engines.DifferencesGy(turns[turn], pointsMm, scenario);

                    // Static fields are their own sectors.
                    if (nominalGy is not null && turns[turn].Count < exposures.Count)
                        TensorPrimitives.Add(
                            foundGy,
                            MissedGy($"{key}-{turn}", turns[turn], pointsMm, accurateGy),
                            foundGy
                        );
                    return foundGy;
                }
            );
            Span<float> row = dosesGy.AsSpan(index * pointsMm.Length, pointsMm.Length);
            TensorPrimitives.Add(row, differencesGy, row);
            TensorPrimitives.Max(row, 0, row);
        }

        return dosesGy;
    }

    public Volume OnGrid(VoxelGrid grid, Scenario scenario) =>
        new(grid, AtPoints([.. Enumerable.Range(0, grid.Count).Select(grid.Centre)], ScenarioSet.Of(scenario)));

    private float[] MissedGy(string key, List<Exposure> sectors, Vec3[] pointsMm, Lazy<float[]> accurateGy)
    {
        if (missedGy.TryGetValue(key, out float[]? knownGy))
            return knownGy;
        float[] foundGy = engines.DifferencesGy(sectors, pointsMm, Scenario.Nominal);
        TensorPrimitives.Subtract(accurateGy.Value, foundGy, foundGy);
        return missedGy[key] = foundGy;
    }
}
