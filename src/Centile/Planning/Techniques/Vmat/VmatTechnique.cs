using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.Photons;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>Modulated arcs or fixed fields for a protocol.</summary>
internal sealed class VmatTechnique : ITechnique
{
    private readonly PhotonEngines engines;
    private readonly PhotonDoseMode mode;
    private readonly VmatPlanner planner;
    private readonly Checkpoints checkpoints;

    /// <exception cref="InputException">The linac cannot treat these targets this way.</exception>
    public VmatTechnique(PlanningContext context, IPhotonDelivery settings)
    {
        Protocol protocol = context.Protocol;
        if (protocol.Uncertainty.RangeSd > 0)
            throw new InputException(
                $"{protocol.Source}: uncertainty has a range-sd, but photons have no range to be wrong about. "
                    + "Remove range-sd, or plan with protons."
            );

        // The worst-case method shifts a little further than the margin recipe, and the penumbra's allowance covers
        // that.
        Vec3 marginMm = context.MarginMm;
        VmatTargets targets = new(
            context.TargetEnvelope,
            context.IsocentreMm,
            protocol.HighestDoseGy,
            protocol.Fractions,
            SetupMarginMm: Math.Max(marginMm.X, Math.Max(marginMm.Y, marginMm.Z))
        )
        {
            AreGrown = protocol.Optimization.Method == PlanningMethod.Margin,
        };
        engines = new(settings.Linac, context.Patient.DensityGPerCc, context.Workers);
        (mode, checkpoints) = (protocol.PhotonDose, context.Job.Checkpoints);
        planner = new(settings, engines, context.Patient.Position, targets)
        {
            Images = context.Images is null ? null : new(context, settings.Linac),
            DoseGrid = mode == PhotonDoseMode.Corrected ? PlanDoses.GridOf(context.Patient, context.GridMm) : null,
        };
    }

    public IReadOnlyList<string> Warnings => planner.Warnings;

    public TechniqueOutline Outline(bool isWarm) => planner.Outline(mode, isWarm);

    public FinishedPlan Plan(IPlanOptimizer optimizer, PlanVariables? warmStart)
    {
        PhotonPlan plan = planner.Plan(optimizer, (PlannedArcs?)warmStart);
        if (new DeliveryCheck(plan, engines.Svd.Linac).Violations is [var first, ..])
            throw new InvalidOperationException($"The planned beams cannot be delivered. {first}");
        IPlanDose dose =
            mode == PhotonDoseMode.Corrected
                ? planner.FinalDose
                : new PhotonPlanDose(plan, engines, mode, checkpoints: checkpoints);
        return new(plan, dose, () => planner.Finished);
    }
}
