using Centile.Goals;

namespace Centile.Optimization.GoalSolver;

/// <summary>A goal that the solver did not meet, and what it knows of the cause.</summary>
/// <param name="Goal">As it was planned for.</param>
/// <param name="IsUnattainable">Whether its priority stays missed with later ones and the preferences left out.</param>
/// <param name="Opponents">The goals of its own or an earlier priority whose gradients oppose it.</param>
internal sealed record GoalMiss(StructureGoal Goal, bool IsUnattainable, IReadOnlyList<string> Opponents);
