using Centile.Dose;
using Centile.Numerics;
using Centile.Optimization.Objective;

namespace Centile.Optimization;

/// <summary>One stage of a technique's way to a deliverable plan.</summary>
/// <param name="Model">Dose from this stage's variables.</param>
/// <param name="Start">Where the stage starts, inside the bounds.</param>
/// <param name="Lower">Least values.</param>
/// <param name="Upper">Greatest values; may be infinite.</param>
/// <param name="Share">The stage's share of the iterations; the shares of a technique sum to 1.</param>
internal sealed record OptimizationStage(IDoseModel Model, double[] Start, double[] Lower, double[] Upper, double Share)
{
    /// <summary>
    /// A step in each variable that changes the dose about equally; null when they are alike already.
    /// </summary>
    public double[]? Scale { get; init; }

    /// <summary>Added to the objective, in which a dose error of 1 % of the prescription at weight 1 costs 1.</summary>
    public IVariableCost? VariableCost { get; init; }

    /// <summary>
    /// The dose, as evaluation will compute it, of the deliverable plan that these variables give. Bias correction
    /// calls it once early in the stage, and in the last stage a few times more. Null where the variables are no plan
    /// yet, or too far from the final one to be worth it.
    /// </summary>
    public Func<double[], IPlanDose>? Deliver { get; init; }

    public BoundedLbfgs NewSolver() => new(Lower, Upper, Scale ?? [.. Start.Select(_ => 1.0)]);
}

/// <summary>
/// Solves the protocol's problem on whatever variables a technique brings, carrying its multipliers from stage to
/// stage.
/// </summary>
internal interface IPlanOptimizer
{
    double[] Optimize(OptimizationStage stage);
}
