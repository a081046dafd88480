namespace Centile.Optimization.GoalSolver;

/// <summary>
/// The constraints of one priority, and how far their multipliers may rise above those of later ones.
/// </summary>
internal sealed class PriorityLevel(Multiplier[] multipliers)
{
    /// <summary>Enough for nearly every goal, and small enough to leave the problem well conditioned.</summary>
    public const double FirstCapRatio = 20;

    private const double CapGrowth = 10;

    /// <summary>Beyond this the later priorities are lost in the rounding of single-precision doses.</summary>
    private const double GreatestCapRatio = 2e6;

    private double capRatio = FirstCapRatio;

    public IReadOnlyList<Multiplier> Multipliers => multipliers;

    /// <summary>The sum of the excesses of the goals that do not hold.</summary>
    public double Shortfall => multipliers.Sum(multiplier => Math.Max(0, multiplier.Constraint.Excess));

    /// <summary>
    /// The least shortfall that was found while the earlier priorities held; null until it is needed. A later stage has
    /// less freedom, so it stays a lower bound there.
    /// </summary>
    public double? LeastShortfall { get; set; }

    public bool IsAtCap => multipliers.Any(multiplier => multiplier.IsAtCap);

    /// <summary>Whether its goals cannot all be met, and it is as close as its priority entitles it to be.</summary>
    public bool IsGivenUp =>
        LeastShortfall is { } least
        && (capRatio >= GreatestCapRatio || (least > 0 && Shortfall <= least + Tolerances.PriorityPercent));

    /// <summary>Whether each of its constraints is at its limit, does not bind, or is given up.</summary>
    public bool IsResolved => IsResolvedWithin(Tolerances.ConstraintPercent);

    public bool IsNearlyResolved => IsResolvedWithin(Tolerances.TrustRegionPercent);

    /// <summary>
    /// Sets the caps from the sum of the multipliers of all later priorities. The preferences count as 1.
    /// </summary>
    public void SetCaps(double laterMultipliers)
    {
        foreach (Multiplier multiplier in multipliers)
            multiplier.Cap = capRatio * (1 + laterMultipliers);
    }

    public void RaiseCaps() => capRatio = Math.Min(GreatestCapRatio, CapGrowth * capRatio);

    private bool IsResolvedWithin(double tolerancePercent) =>
        multipliers.All(
            each => each.IsAtCap ? IsGivenUp : each.Value == 0 || Math.Abs(each.Violation) <= tolerancePercent
        );
}
