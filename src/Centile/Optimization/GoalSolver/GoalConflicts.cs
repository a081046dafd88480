using System.Numerics.Tensors;
using Centile.Optimization.Objective;

namespace Centile.Optimization.GoalSolver;

/// <summary>
/// At a solution the gradients λ ∇c balance, so a goal is held back by those whose gradient opposes its own.
/// </summary>
internal static class GoalConflicts
{
    /// <summary>Of a goal's own λ ∇c. Less than this is not worth a user's attention.</summary>
    private const double LeastOpposingShare = 0.1;

    /// <summary>
    /// For each constraint that binds, the names of those that oppose it, the strongest first. Later priorities are
    /// left out, since they cannot be why it is missed.
    /// </summary>
    public static Dictionary<GoalConstraint, string[]> Find(
        IEnumerable<Multiplier> multipliers,
        StageProblem problem,
        double[] variables
    )
    {
        (GoalConstraint Constraint, double[] Gradient)[] binding =
        [
            .. multipliers
                .Where(multiplier => multiplier.Value > 0)
                .Select(multiplier => (multiplier.Constraint, FreeGradient(multiplier, problem, variables))),
        ];

        Dictionary<GoalConstraint, string[]> conflicts = [];
        foreach ((GoalConstraint constraint, double[] gradient) in binding)
        {
            double own = TensorPrimitives.SumOfSquares<double>(gradient);
            double Opposing(double[] other) => -TensorPrimitives.Dot<double>(other, gradient) / own;
            string[] opponents =
            [
                .. binding
                    .Where(other => other.Constraint.Priority <= constraint.Priority)
                    .Where(other => Opposing(other.Gradient) > LeastOpposingShare)
                    .OrderByDescending(other => Opposing(other.Gradient))
                    .Select(other => other.Constraint.Name),
            ];
            conflicts[constraint] = opponents;
        }

        return conflicts;
    }

    /// <summary>λ ∇c in the stage's scale, on the variables that are not at a bound.</summary>
    private static double[] FreeGradient(Multiplier multiplier, StageProblem problem, double[] variables)
    {
        TermSlopes slopes = new();
        multiplier.Constraint.AddSlopes(multiplier.Value, slopes);
        double[] gradient = new double[variables.Length];
        problem.Model.AddGradient(slopes, gradient);
        OptimizationStage stage = problem.Stage;
        for (int i = 0; i < gradient.Length; i++)
        {
            bool isFree = variables[i] > stage.Lower[i] && variables[i] < stage.Upper[i];
            gradient[i] = isFree ? gradient[i] * (stage.Scale?[i] ?? 1) : 0;
        }

        return gradient;
    }
}
