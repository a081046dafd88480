using Centile.Delivery;
using Centile.Dose;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>A way to deliver dose. Its constructor refuses what it cannot plan, before any long work.</summary>
internal interface ITechnique
{
    /// <summary>What the user should know about the plan.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>The work that <see cref="Plan"/> will take, with a warm start or without.</summary>
    TechniqueOutline Outline(bool isWarm);

    /// <summary>
    /// Leads the optimiser through the technique's stages. The last one sets <see cref="OptimizationStage.Deliver"/>.
    /// </summary>
    /// <param name="optimizer">Solves each stage.</param>
    /// <param name="warmStart">This technique's variables from an earlier plan of the same case; null for none.</param>
    FinishedPlan Plan(IPlanOptimizer optimizer, PlanVariables? warmStart);
}

/// <summary>What a technique ends with.</summary>
/// <param name="Plan">Deliverable.</param>
/// <param name="Dose">What evaluation judges.</param>
/// <param name="Variables">For a warm start. Asking for them may compute the dose, so it comes last.</param>
internal sealed record FinishedPlan(TreatmentPlan Plan, IPlanDose Dose, Func<PlanVariables> Variables);
