namespace Centile.Optimization;

internal enum StopReason
{
    /// <summary>The constraints hold and the objective has stopped falling.</summary>
    Converged,

    /// <summary>The iterations ran out first.</summary>
    IterationLimit,

    /// <summary>
    /// Constraints stay violated at the largest penalty: they conflict, or the beams cannot meet them.
    /// </summary>
    ConstraintsNotMet,
}

/// <summary>A constraint at the final plan, on the optimiser's own courses.</summary>
/// <param name="Name">The structure and function.</param>
/// <param name="ExcessGy">How far the dose is on the wrong side of its level; negative when there is room.</param>
/// <param name="IsViolated">Whether the excess is past the solver's tolerance.</param>
internal sealed record ConstraintReport(string Name, double ExcessGy, bool IsViolated);

/// <summary>The state after one round of the solver.</summary>
internal readonly record struct SolverRound(int Iterations, double Objective, double WorstExcessGy);

internal sealed record SolverReport(
    StopReason Reason,
    int Iterations,
    int Evaluations,
    double Objective,
    IReadOnlyList<ConstraintReport> Constraints,
    IReadOnlyList<SolverRound> History
);
