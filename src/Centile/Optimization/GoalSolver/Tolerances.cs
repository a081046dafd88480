namespace Centile.Optimization.GoalSolver;

/// <summary>How exactly the goal solver works, in percent of the prescription. docs/method.md states them.</summary>
internal static class Tolerances
{
    /// <summary>The rounds end once every binding constraint is this close to its limit.</summary>
    public const double ConstraintPercent = 0.1;

    /// <summary>
    /// The most that later priorities may add to the miss of a priority that cannot be met. The last tenths of a
    /// percent would cost the rest of the plan without bound.
    /// </summary>
    public const double PriorityPercent = 0.5;

    /// <summary>
    /// The trust region. A bias is measured at one plan and holds only near it, so the final steps take on no
    /// constraint that is further than this from its limit.
    /// </summary>
    public const double TrustRegionPercent = 0.5;

    /// <summary>No bias is this large, so a goal with more to spare needs none measured.</summary>
    public const double BeyondDoubtPercent = 5;

    /// <summary>Within the last stage no bias changes this much.</summary>
    public const double BeyondRemeasuringPercent = 1.5;
}
