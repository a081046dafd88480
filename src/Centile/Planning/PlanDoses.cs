using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.Photons;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Planning;

/// <summary>How to compute a plan's dose. Null takes the technique's generic machine, and its own engine and grid.</summary>
internal sealed record DoseRequest(TreatmentMachine? Machine, string? Engine, double? GridMm, Vec3 ShiftMm, double RangeError)
{
    public CtCalibration CtCalibration { get; init; } = Machine?.CtCalibration ?? CtCalibration.Generic;

    /// <summary>For a photon plan, when no engine is named.</summary>
    public PhotonDoseMode PhotonDose { get; init; }
}

/// <summary>Picks the dose engine for a finished plan.</summary>
internal static class PlanDoses
{
    public static Volume Recompute(PatientCase patient, TreatmentPlan plan, DoseRequest request, Workers workers, List<string>? warnings = null)
    {
        PatientModel model = new(patient, request.CtCalibration, workers);
        warnings?.AddRange(model.Warnings);
        return For(model, plan, request, workers).OnGrid(GridOf(model, request.GridMm ?? (plan is PbsPlan ? 2 : 3)), request.ShiftMm, request.RangeError);
    }

    public static IPlanDose For(PatientModel patient, TreatmentPlan plan, DoseRequest request, Workers workers) => plan switch
    {
        PhotonPlan photons => new PhotonPlanDose(photons, new((Linac?)request.Machine ?? Linac.Generic, patient.DensityGPerCc, workers), PhotonMode(request)),
        _ => ProtonDose(patient, (PbsPlan)plan, request, workers),
    };

    /// <summary>The grid of exported doses: the scanned body.</summary>
    public static VoxelGrid GridOf(PatientModel patient, double spacingMm)
    {
        Box box = patient.Body.Bounds.Intersect(patient.CtBounds);
        double voxels = box.Size.X * box.Size.Y * box.Size.Z / Math.Pow(spacingMm, 3);
        return voxels <= Limits.DoseGridVoxels ? VoxelGrid.Covering(box, spacingMm) : throw new InputException(FormattableString.Invariant(
            $"A grid of {spacingMm} mm over this body has {voxels / 1e6:0} million voxels, and the limit is {Limits.DoseGridVoxels / 1e6:0} million. Use a coarser grid."));
    }

    private static PencilBeamDose ProtonDose(PatientModel patient, PbsPlan plan, DoseRequest request, Workers workers) => request.Engine?.ToLowerInvariant() switch
    {
        null or PencilBeamDose.Name => new(plan, (ProtonMachine?)request.Machine ?? ProtonMachine.Generic, patient, workers),
        _ => throw new InputException($"'{request.Engine}' is no engine for a proton plan. Use --engine pencil-beam."),
    };

    private static PhotonDoseMode PhotonMode(DoseRequest request) => request.Engine?.ToLowerInvariant() switch
    {
        null => request.PhotonDose,
        "svd" => PhotonDoseMode.Svd,
        "collapsed-cone" => PhotonDoseMode.CollapsedCone,
        _ => throw new InputException($"'{request.Engine}' is no engine for a photon plan. Use --engine collapsed-cone or svd."),
    };
}
