using Centile.Delivery;
using Centile.Dose;
using Centile.Geometry;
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
