using System.Numerics.Tensors;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Courses;

namespace Centile.Dose.Photons;

/// <summary>The dose of a plan of static fields, IMRT fields or arcs.</summary>
internal sealed class PhotonPlanDose : IPlanDose
{
    /// <summary>The correction is much smoother than the dose, so it needs fewer nodes than the cloud.</summary>
    private const double CorrectionPitchMm = 3;
    private const double CloudPitchMm = 2;

    private readonly PhotonEngines engines;
    private readonly PhotonDoseMode mode;
    private readonly List<Exposure> exposures;
    private readonly Lazy<Func<Vec3, float>> correctionGy;
    private readonly Lazy<Func<Vec3, float>> cloudGy;
    private readonly Lazy<PhotonPlanDose>? quick;

    public PhotonPlanDose(PhotonPlan plan, PhotonEngines engines, PhotonDoseMode mode)
    {
        this.engines = engines;
        this.mode = mode;
        exposures = Exposure.Of(plan, engines.Svd.Linac);
        correctionGy = new(() => Tabulate(CorrectionPitchMm, lessPencilBeam: true));
        cloudGy = new(() => Tabulate(CloudPitchMm, lessPencilBeam: false));
        if (mode == PhotonDoseMode.CollapsedCone)
            quick = new(() => new PhotonPlanDose(plan, engines, PhotonDoseMode.Corrected));
    }

    public string Engine =>
        mode switch
        {
            PhotonDoseMode.Corrected => "SVD pencil beam at each shift, with the nominal collapsed cone correction",
            PhotonDoseMode.CollapsedCone => "collapsed cone",
            PhotonDoseMode.StaticCloud => "static dose cloud of the nominal collapsed cone dose",
            _ => "SVD pencil beam",
        };

    public IPlanDose Quick => quick?.Value ?? this;

    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        Array.ForEach(scenarios.RangeErrors, RefuseRangeError);
        Vec3[] shiftsMm = [.. scenarios.RangeErrors.SelectMany(_ => scenarios.ShiftsMm)];
        if (mode == PhotonDoseMode.StaticCloud)
            return ThroughCloud(pointsMm, shiftsMm);
        PhotonEngine engine = mode == PhotonDoseMode.CollapsedCone ? engines.CollapsedCone : engines.Svd;
        float[] dosesGy = engine.DoseGy(exposures, pointsMm, shiftsMm);
        if (mode == PhotonDoseMode.Corrected)
        {
            float[] correction = [.. pointsMm.Select(correctionGy.Value)];
            for (int shift = 0; shift < shiftsMm.Length; shift++)
            {
                Span<float> row = dosesGy.AsSpan(shift * pointsMm.Length, pointsMm.Length);
                TensorPrimitives.Add(row, correction, row);
                TensorPrimitives.Max(row, 0, row);
            }
        }

        return dosesGy;
    }

    /// <summary>
    /// One dose needs no short cut, so every mode but the plain pencil beam uses collapsed cone. Vacuum gets no dose.
    /// </summary>
    public Volume OnGrid(VoxelGrid grid, Scenario scenario)
    {
        RefuseRangeError(scenario.RangeError);
        PhotonEngine engine = mode == PhotonDoseMode.Svd ? engines.Svd : engines.CollapsedCone;
        int[] voxels =
        [
            .. Enumerable.Range(0, grid.Count).Where(voxel => engine.Patient.HasMatterAt(grid.Centre(voxel))),
        ];
        float[] dosesGy = engine.DoseGy(
            exposures.ConvertAll(exposure => exposure with { Frame = exposure.FrameAfter(scenario.ShiftMm) }),
            Array.ConvertAll(voxels, grid.Centre),
            [Vec3.Zero]
        );
        Volume dose = new(grid);
        for (int i = 0; i < voxels.Length; i++)
            dose.Values[voxels[i]] = dosesGy[i];
        return dose;
    }

    private static void RefuseRangeError(double rangeError)
    {
        if (rangeError != 0)
            throw new InputException(
                "A range error applies only to protons, and this is a photon plan. "
                    + "Leave out range-sd or the option 'range-error'."
            );
    }

    private float[] ThroughCloud(Vec3[] pointsMm, Vec3[] shiftsMm)
    {
        Func<Vec3, float> cloud = cloudGy.Value;
        float[] dosesGy = new float[shiftsMm.Length * pointsMm.Length];
        engines.Svd.Workers.For(shiftsMm.Length, shift =>
        {
            for (int point = 0; point < pointsMm.Length; point++)
                dosesGy[shift * pointsMm.Length + point] = cloud(pointsMm[point] + shiftsMm[shift]);
        });
        return dosesGy;
    }

    /// <summary>
    /// Collapsed cone costs the same for any number of points, so it runs once and later points are interpolated.
    /// </summary>
    private Func<Vec3, float> Tabulate(double pitchMm, bool lessPencilBeam)
    {
        TwoLevelGrid grid = new(engines.Svd, exposures, pitchMm);
        float[] valuesGy = engines.CollapsedCone.DoseGy(exposures, grid.NodesMm, [Vec3.Zero]);
        if (lessPencilBeam)
            TensorPrimitives.Subtract(valuesGy, engines.Svd.DoseGy(exposures, grid.NodesMm, [Vec3.Zero]), valuesGy);
        return grid.Interpolate(valuesGy);
    }
}
