using Centile.Optimization.Objective;

namespace Centile.Optimization.GoalSolver;

/// <summary>
/// One constraint's part of the augmented Lagrangian: ψ(c) = λ̂ c − (λ̂ − λ)² / 2ρ, where λ̂ = λ + ρ c is kept between
/// zero and the cap. Its derivative is λ̂, which is also the next multiplier.
/// </summary>
/// <remarks>
/// Below the cap the constraint is met exactly. At the cap ψ goes on as a straight line (an ℓ₁ penalty), so a goal that
/// cannot be met does not spread its miss over goals that can.
/// </remarks>
/// <param name="constraint">Gives c.</param>
/// <param name="start">The first λ.</param>
/// <param name="leastPenalty">
/// The first ρ. At 1, an excess of a percent weighs about as much as the preferences.
/// </param>
internal sealed class Multiplier(GoalConstraint constraint, double start = 0, double leastPenalty = 1) : ITermCost
{
    /// <summary>
    /// With ρ above this many λ, a constraint that is nearly met slows the solver on everything else.
    /// </summary>
    private const double MostPenaltyPerMultiplier = 2;

    /// <summary>
    /// ρ doubles after a round that leaves more than this share of a violation, and twice if that is far.
    /// </summary>
    private const double SlowProgress = 0.4;
    private const double FarPercent = 2;

    /// <summary>The caps follow other multipliers, so they move a little from round to round.</summary>
    private const double NearCap = 0.9;

    private double penalty = leastPenalty + start;
    private double lastExcess = double.PositiveInfinity;

    public GoalConstraint Constraint => constraint;

    /// <summary>λ: what one percent of the prescription less excess costs the rest of the objective.</summary>
    public double Value { get; private set; } = start;

    /// <summary>λ of the last round in which it was not zero, halved for each round since.</summary>
    public double RecentValue { get; private set; } = start;

    public double Cap { get; set; } = double.PositiveInfinity;

    /// <summary>The excess that the constraint is held to.</summary>
    public double Limit { get; init; }

    public double Violation => constraint.Excess - Limit;

    public bool IsAtCap => Value >= NearCap * Cap && Violation > 0;

    double ITermCost.Value()
    {
        double excess = constraint.SmoothExcess() - Limit;
        double estimate = EstimateAt(excess);
        return estimate * excess - (estimate - Value) * (estimate - Value) / (2 * penalty);
    }

    public void AddSlopes(TermSlopes slopes) =>
        constraint.AddSlopes(EstimateAt(constraint.SmoothExcess() - Limit), slopes);

    /// <summary>The step of the method of multipliers, after a round.</summary>
    public void Update()
    {
        Value = EstimateAt(Violation);
        RecentValue = Value > 0 ? Value : RecentValue / 2;
        if (Violation > Tolerances.ConstraintPercent && Violation > SlowProgress * lastExcess)
            penalty *= Violation > FarPercent ? 4 : 2;
        penalty = Math.Min(penalty, leastPenalty + MostPenaltyPerMultiplier * Value);
        lastExcess = Violation;
    }

    private double EstimateAt(double excess) => Math.Clamp(Value + penalty * excess, 0, Cap);
}
