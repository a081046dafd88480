using Centile.Delivery;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>A deliverable plan and its evaluation.</summary>
public sealed class PlanResult
{
    internal PlanResult(
        Protocol protocol,
        TreatmentPlan plan,
        Volume nominalDoseGy,
        SolverReport solver,
        EvaluationResult evaluation
    )
    {
        Protocol = protocol;
        Plan = plan;
        NominalDoseGy = nominalDoseGy;
        Solver = solver;
        Evaluation = evaluation;
    }

    /// <summary>How likely each goal is to hold.</summary>
    public EvaluationResult Evaluation { get; }

    /// <summary>What the user should know before trusting the plan, in plain words.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The optimised variables of your own dose model, in its order; empty for Centile's techniques.</summary>
    public IReadOnlyList<double> Variables => Plan is OwnPlan own ? own.Variables : [];

    /// <summary>The protocol as it was run, with the method and the grid filled in.</summary>
    internal Protocol Protocol { get; }

    internal TreatmentPlan Plan { get; }

    internal string CaseFingerprint { get; init; } = "";

    internal bool UsesOwnCode =>
        Plan is OwnPlan
        || Protocol.Optimization.OwnRisk is not null
        || Protocol.Functions.Any(function => function.OwnCost is not null);

    /// <summary>Of the whole course, with the RBE for protons.</summary>
    internal Volume NominalDoseGy { get; }

    internal SolverReport Solver { get; }

    /// <summary>The functions that were optimised, listed or derived.</summary>
    internal IReadOnlyList<FunctionDefinition> Functions { get; init; } = [];

    /// <summary>
    /// The structure and text of the goal that holds and costs the plan most; null when none does, or with weighted
    /// functions.
    /// </summary>
    internal string? LimitingGoal { get; init; }

    /// <summary>The targets, and the structures of goals and functions.</summary>
    internal IReadOnlyList<NamedRegion> Structures { get; init; } = [];

    /// <summary>Those that the margin method made.</summary>
    internal IReadOnlyList<NamedRegion> Ptvs { get; init; } = [];

    /// <summary>Null unless the engine was the proton pencil beam.</summary>
    internal MonteCarloCheck? MonteCarloCheck { get; init; }

    internal string Engine { get; init; } = "";

    internal IReadOnlyList<(string Stage, double Seconds)> Timings { get; init; } = [];
}
