using Centile.Goals;

namespace Centile.Optimization;

/// <summary>
/// What a finished optimisation has learnt. Planning again from it, after a goal's limit, probability or priority has
/// changed, takes a few rounds of the last stage.
/// </summary>
/// <param name="Variables">Where the last stage ended.</param>
/// <param name="Goals">Empty with weighted functions.</param>
internal sealed record SolverState(PlanVariables Variables, IReadOnlyList<GoalState> Goals);

/// <summary>A technique's variables, with whatever gives them their meaning. Each technique has its own kind.</summary>
internal abstract record PlanVariables;

/// <summary>What the solver knows of one goal. Its bias does not depend on the goal's limit.</summary>
/// <param name="Goal">As it was planned for.</param>
/// <param name="Multiplier">The Lagrange multiplier of its constraint.</param>
/// <param name="Bias">In percent of the prescription; null if it was never measured.</param>
/// <param name="IsMissed">Whether the plan missed it.</param>
internal sealed record GoalState(ClinicalGoal Goal, double Multiplier, double? Bias, bool IsMissed);
