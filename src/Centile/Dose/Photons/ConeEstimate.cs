using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>
/// What collapsed cone would give at a shift, for checking a pencil beam dose: that dose, plus what the two engines
/// differ by there. The difference is taken with an arc's fluence gathered into a dozen directions, which cross the
/// same tissues at a tenth of the cost.
/// </summary>
/// <param name="pencilBeam">The whole plan by the pencil beam at each shift.</param>
/// <param name="isCorrected">Whether that holds the difference without errors already.</param>
/// <param name="engines">Hold the patient and the linac.</param>
/// <param name="exposures">The plan's.</param>
internal sealed class ConeEstimate(
    IPlanDose pencilBeam,
    bool isCorrected,
    PhotonEngines engines,
    IReadOnlyList<Exposure> exposures
) : IPlanDose
{
    private const double SectorDegrees = 30;

    private readonly List<Exposure> sectors = Exposure.Gathered(exposures, SectorDegrees);
    private (Vec3[] PointsMm, float[] Gy)? nominal;

    public string Engine => "collapsed cone";

    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        float[] dosesGy = pencilBeam.AtPoints(pointsMm, scenarios);
        if (isCorrected && nominal?.PointsMm != pointsMm)
            nominal = (pointsMm, DifferencesGy(pointsMm, Vec3.Zero));
        for (int scenario = 0; scenario < scenarios.Count; scenario++)
        {
            Span<float> row = dosesGy.AsSpan(scenario * pointsMm.Length, pointsMm.Length);
            TensorPrimitives.Add(row, DifferencesGy(pointsMm, scenarios[scenario].ShiftMm), row);
            if (nominal is { } included)
                TensorPrimitives.Subtract(row, included.Gy, row);
            TensorPrimitives.Max(row, 0, row);
        }

        return dosesGy;
    }

    public Volume OnGrid(VoxelGrid grid, Scenario scenario) =>
        new(grid, AtPoints([.. Enumerable.Range(0, grid.Count).Select(grid.Centre)], ScenarioSet.Of(scenario)));

    private float[] DifferencesGy(Vec3[] pointsMm, Vec3 shiftMm)
    {
        float[] differencesGy = engines.CollapsedCone.DoseGy(sectors, pointsMm, [shiftMm]);
        TensorPrimitives.Subtract(differencesGy, engines.Svd.DoseGy(sectors, pointsMm, [shiftMm]), differencesGy);
        return differencesGy;
    }
}
