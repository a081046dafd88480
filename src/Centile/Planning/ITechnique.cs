using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Geometry;
using Centile.Numerics;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>A way to deliver dose. Its constructor refuses what it cannot plan, before any long work.</summary>
internal interface ITechnique
{
    /// <summary>What the user should know about the plan.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>
    /// Leads the optimiser through the technique's stages. The last one sets <see cref="OptimizationStage.Deliver"/>.
    /// </summary>
    TreatmentPlan Plan(IPlanOptimizer optimizer);

    /// <summary>The dose that evaluation judges.</summary>
    IPlanDose DoseOf(TreatmentPlan plan);

    /// <summary>The nominal dose against Monte Carlo; null where that is no better an engine.</summary>
    MonteCarloCheck? Check(TreatmentPlan plan, Volume nominalGy) => null;
}

/// <summary>What a technique plans for.</summary>
/// <param name="Protocol">With its grid filled in.</param>
/// <param name="Structures">As contoured: the margin method does not grow them here.</param>
/// <param name="Patient">What the beams cross.</param>
/// <param name="Workers">The threads.</param>
internal sealed record PlanningContext(
    Protocol Protocol,
    StructureSet Structures,
    PatientModel Patient,
    Workers Workers
)
{
    /// <summary>For long work of the technique's own.</summary>
    public IProgress<PlanningProgress>? Progress { get; init; }

    public double GridMm => Protocol.GridMm ?? Protocol.Delivery?.DefaultGridMm ?? Protocol.PlainGridMm;

    /// <summary>The protocol's, or else the centre of the targets to a tenth of a millimetre.</summary>
    public Vec3 IsocentreMm
    {
        get
        {
            Vec3 centre = Structures.AllTargets.Bounds.Centre;
            return Protocol.Delivery?.IsocentreMm
                ?? new(Math.Round(centre.X, 1), Math.Round(centre.Y, 1), Math.Round(centre.Z, 1));
        }
    }

    /// <summary>The recipe of van Herk et al. (2000), 2.5 Σ + 0.7 σ, on each axis.</summary>
    public Vec3 MarginMm => 2.5 * Protocol.Uncertainty.SystematicSdMm + 0.7 * Protocol.Uncertainty.RandomSdMm;
}
