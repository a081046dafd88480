using System.Numerics.Tensors;
using Centile.Goals;

namespace Centile.Optimization;

/// <summary>At a solution the forces balance, so a goal is held back by those whose gradient opposes its own.</summary>
internal static class GoalConflicts
{
    // Of a goal's own force.
    private const double LeastOpposingShare = 0.1;

    /// <summary>For each goal that has a force, the names of those that pull against it, the strongest first.</summary>
    public static Dictionary<StructureGoal, string[]> Find(
        IEnumerable<Multiplier> multipliers,
        OptimizationStage stage,
        PlanObjective objective,
        double[] variables
    )
    {
        List<(Requirement Requirement, double[] Force)> pulling = [];
        foreach (Multiplier held in multipliers.Where(held => held.Force > 0))
            pulling.Add((held.Requirement, ForceOnFreeVariables(held, stage, objective, variables)));

        Dictionary<StructureGoal, string[]> conflicts = [];
        foreach ((Requirement requirement, double[] force) in pulling)
        {
            double own = TensorPrimitives.SumOfSquares<double>(force);
            double Opposing(double[] other) => -TensorPrimitives.Dot<double>(other, force) / own;
            string[] opponents =
            [
                .. pulling
                    .Where(other => Opposing(other.Force) > LeastOpposingShare)
                    .OrderByDescending(other => Opposing(other.Force))
                    .Select(other => other.Requirement.Name),
            ];
            foreach (GoalTerm member in requirement.Members)
                conflicts[member.Goal] = opponents;
        }

        return conflicts;
    }

    private static double[] ForceOnFreeVariables(
        Multiplier held,
        OptimizationStage stage,
        PlanObjective objective,
        double[] variables
    )
    {
        double[] force = new double[variables.Length];
        objective.ClearSlopes();
        held.Requirement.Evaluate(_ => held.Force);
        objective.Gradient(force);
        for (int i = 0; i < force.Length; i++)
        {
            bool isFree = variables[i] > stage.Lower[i] && variables[i] < stage.Upper[i];
            force[i] = isFree ? force[i] * (stage.Scale?[i] ?? 1) : 0;
        }

        return force;
    }
}
