using Centile.Numerics;
using Centile.Optimization.Objective;

namespace Centile.Optimization.GoalSolver;

/// <summary>
/// The lexicographic subproblem of one priority: how close can its goals come if only the earlier priorities count,
/// each held where it is? It is solved on a copy of the variables, with multipliers of its own.
/// </summary>
internal static class LeastShortfall
{
    public const int Iterations = Rounds * RoundIterations;

    private const int Rounds = 3;
    private const int RoundIterations = 15;

    /// <summary>
    /// ρ of the earlier constraints over the priority's own multipliers: pulled on one for one, they give way by a
    /// tenth of a percent in the first round, and their multipliers then take that back.
    /// </summary>
    private const double HoldingPenalty = 10;

    /// <summary>Zero if the priority's goals can all be met.</summary>
    public static double Of(
        PriorityLevel level,
        IEnumerable<PriorityLevel> earlier,
        StageProblem problem,
        double[] variables
    )
    {
        double cap = level.Multipliers[0].Cap;
        Multiplier[] own =
        [
            .. level.Multipliers.Select(each => new Multiplier(each.Constraint, each.Value, cap) { Cap = cap }),
        ];
        Multiplier[] held =
        [
            .. earlier
                .SelectMany(other => other.Multipliers)
                .Select(each => new Multiplier(each.Constraint, each.Value, HoldingPenalty * cap)
                {
                    Limit = Math.Max(0, each.Constraint.Excess),
                }),
        ];

        // What the earlier goals have given way is charged at their multipliers, which is right to first order.
        double Estimate() => level.Shortfall + held.Sum(each => each.Value * Math.Max(0, each.Violation)) / cap;

        double[] trial = [.. variables];
        BoundedLbfgs solver = problem.Stage.NewSolver();
        double least = level.Shortfall;
        double estimate = least;
        for (int round = 0; round < Rounds && estimate > 0; round++)
        {
            problem.Descend(solver, new CostSum([.. own, .. held]), variableCost: null, trial, RoundIterations);
            foreach (Multiplier multiplier in own.Concat(held))
                multiplier.Update();
            estimate = Estimate();
        }

        problem.MoveTo(variables);
        return Math.Min(least, estimate);
    }
}
