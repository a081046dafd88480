using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Photons;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Planning;

/// <summary>
/// How to compute a plan's dose. Null takes the technique's generic machine, and its own engine and grid.
/// </summary>
internal sealed record DoseRequest(
    TreatmentMachine? Machine,
    string? Engine,
    double? GridMm,
    Vec3 ShiftMm,
    double RangeError
)
{
    public CtCalibration CtCalibration { get; init; } = Machine?.CtCalibration ?? CtCalibration.Generic;

    /// <summary>For a photon plan, when no engine is named.</summary>
    public PhotonDoseMode PhotonDose { get; init; }

    public MonteCarloSettings MonteCarlo { get; init; } = MonteCarloSettings.Default;

    /// <summary>Where Monte Carlo meets its uncertainty; null for where the dose is above half its maximum.</summary>
    public Region? Target { get; init; }

    /// <summary>Whether Monte Carlo scores LET too.</summary>
    public bool ScoresLet { get; init; }

    public IProgress<PlanningProgress>? Progress { get; init; }
}

/// <summary>Picks the dose engine for a finished plan.</summary>
internal static class PlanDoses
{
    private const double ProtonGridMm = 2;

    public static ComputedDose Recompute(
        PatientCase patient,
        TreatmentPlan plan,
        DoseRequest request,
        Workers workers,
        List<string>? warnings = null
    )
    {
        PatientModel model = new(patient, request.CtCalibration, workers);
        warnings?.AddRange(model.Warnings);
        VoxelGrid grid = GridOf(model, request.GridMm ?? (plan is PbsPlan ? ProtonGridMm : 3));
        return For(model, plan, request, workers) switch
        {
            MonteCarloDose sampled => sampled.Compute(grid, request.ShiftMm, request.RangeError, request.ScoresLet),
            var dose => new(dose.OnGrid(grid, request.ShiftMm, request.RangeError)),
        };
    }

    public static IPlanDose For(PatientModel patient, TreatmentPlan plan, DoseRequest request, Workers workers) =>
        plan switch
        {
            PhotonPlan photons => new PhotonPlanDose(
                photons,
                new((Linac?)request.Machine ?? Linac.Generic, patient.DensityGPerCc, workers),
                PhotonMode(request)
            ),
            _ => ProtonDose(patient, (PbsPlan)plan, request, workers),
        };

    /// <summary>The grid of exported doses: the scanned body.</summary>
    public static VoxelGrid GridOf(PatientModel patient, double spacingMm)
    {
        Box box = patient.Body.Bounds.Intersect(patient.CtBounds);
        double voxels = box.Size.X * box.Size.Y * box.Size.Z / Math.Pow(spacingMm, 3);
        return voxels <= Limits.DoseGridVoxels
            ? VoxelGrid.Covering(box, spacingMm)
            : throw new InputException(
                Invariant(
                    $"A grid of {spacingMm} mm over this body has {voxels / 1e6:0} million voxels, "
                        + $"and the limit is {Limits.DoseGridVoxels / 1e6:0} million. Use a coarser grid."
                )
            );
    }

    public static MonteCarloEngine MonteCarloFor(PatientModel patient, DoseRequest request, Workers workers) =>
        new(patient, GridOf(patient, request.GridMm ?? ProtonGridMm), request.MonteCarlo, request.Target, workers)
        {
            Progress = request.Progress,
        };

    private static IPlanDose ProtonDose(PatientModel patient, PbsPlan plan, DoseRequest request, Workers workers)
    {
        ProtonMachine machine = (ProtonMachine?)request.Machine ?? ProtonMachine.Generic;
        PencilBeamDose pencilBeam = new(plan, machine, patient, workers);
        return request.Engine?.ToLowerInvariant() switch
        {
            null or PencilBeamDose.Name => pencilBeam,
            MonteCarloDose.Name => new MonteCarloDose(
                MonteCarloFor(patient, request, workers),
                SpotSource.Of(plan, machine),
                pencilBeam
            ),
            _ => throw new InputException(
                $"'{request.Engine}' is no engine for a proton plan. Use --engine pencil-beam or monte-carlo."
            ),
        };
    }

    private static PhotonDoseMode PhotonMode(DoseRequest request) =>
        request.Engine?.ToLowerInvariant() switch
        {
            null => request.PhotonDose,
            "svd" => PhotonDoseMode.Svd,
            "collapsed-cone" => PhotonDoseMode.CollapsedCone,
            _ => throw new InputException(
                $"'{request.Engine}' is no engine for a photon plan. Use --engine collapsed-cone or svd."
            ),
        };
}
