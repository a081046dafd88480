using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Photons;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Jobs;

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
}

/// <summary>Picks the dose engine for a finished plan.</summary>
internal static class PlanDoses
{
    private const double ProtonGridMm = 2;

    public static ComputedDose Recompute(
        PatientCase patient,
        TreatmentPlan plan,
        DoseRequest request,
        Job job,
        List<string>? warnings = null
    )
    {
        PatientModel model = new(patient, request.CtCalibration, job.Workers);
        warnings?.AddRange(model.Warnings);
        VoxelGrid grid = GridOf(model, request.GridMm ?? (plan is PbsPlan ? ProtonGridMm : 3));
        return For(model, plan, request, job) switch
        {
            MonteCarloDose sampled =>
                sampled.Compute(grid, new(request.ShiftMm, request.RangeError), request.ScoresLet),
            var dose => new(dose.OnGrid(grid, new(request.ShiftMm, request.RangeError))),
        };
    }

    public static IPlanDose For(PatientModel patient, TreatmentPlan plan, DoseRequest request, Job job) =>
        plan switch
        {
            PhotonPlan photons => new PhotonPlanDose(
                photons,
                new((Linac?)request.Machine ?? Linac.Generic, patient.DensityGPerCc, job.Workers),
                PhotonMode(request)
            ),
            _ => ProtonDose(patient, (PbsPlan)plan, request, job),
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

    public static MonteCarloEngine MonteCarloFor(PatientModel patient, DoseRequest request, Job job) =>
        new(patient, GridOf(patient, request.GridMm ?? ProtonGridMm), request.MonteCarlo, request.Target, job);

    private static IPlanDose ProtonDose(PatientModel patient, PbsPlan plan, DoseRequest request, Job job)
    {
        ProtonMachine machine = (ProtonMachine?)request.Machine ?? ProtonMachine.Generic;
        PencilBeamDose pencilBeam = new(plan, machine, patient, job.Workers);
        return request.Engine?.ToLowerInvariant() switch
        {
            null or PencilBeamDose.Name => pencilBeam,
            MonteCarloDose.Name => new MonteCarloDose(
                MonteCarloFor(patient, request, job),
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
