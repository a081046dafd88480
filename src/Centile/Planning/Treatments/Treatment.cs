using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Extending;
using Centile.Geometry;
using Centile.Goals;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>What a patient is given: a plan or only its dose, optimised here or made elsewhere.</summary>
/// <param name="Dose">Of the whole course, under any error.</param>
/// <param name="Fractions">How many the course has.</param>
/// <param name="NominalGy">The dose without errors, on the grid that is saved.</param>
internal sealed record Treatment(IPlanDose Dose, int Fractions, Lazy<Volume> NominalGy)
{
    /// <summary>Null when there is only a dose.</summary>
    public TreatmentPlan? Plan { get; init; }

    /// <summary>What the plan is computed on; null for the generic one.</summary>
    public TreatmentMachine? Machine { get; init; }

    /// <summary>The plan's beams with the patient as they meet it. There are several where boluses differ.</summary>
    public IReadOnlyList<PlanPart> Parts { get; init; } = [];

    /// <summary>The engine's own nominal dose, where normalising or anchoring has changed it since.</summary>
    public Volume? UnadjustedGy { get; init; }

    /// <summary>Null when the treatment was made elsewhere.</summary>
    public OptimizationOutcome? Optimization { get; init; }

    /// <summary>
    /// What planning again can start from, once the treatment has been evaluated; null if it was imported.
    /// </summary>
    public Func<WarmStart>? WarmStart { get; init; }

    /// <summary>Why a goal that evaluation finds missed was not met, as a sentence to append; or nothing.</summary>
    public Func<StructureGoal, string> CauseOfMiss { get; init; } = _ => "";

    public ImportSources Sources { get; init; } = new();

    /// <summary>What was assumed or found and is no cause for worry, such as a normalisation.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

internal sealed record PlanPart(TreatmentPlan Plan, PatientModel Patient);

/// <summary>All that is needed to plan again for changed goals.</summary>
internal sealed record WarmStart(PreparedCase Prepared, SolverState State, IAdjustableDose? OwnDose);

/// <summary>How a plan was found.</summary>
internal sealed record OptimizationOutcome(SolverReport Solver)
{
    /// <summary>The functions that were optimised, listed or derived.</summary>
    public IReadOnlyList<FunctionDefinition> Functions { get; init; } = [];

    /// <summary>
    /// The structure and text of the goal that holds and costs the plan most; null when none does, or with weighted
    /// functions.
    /// </summary>
    public string? LimitingGoal { get; init; }

    /// <summary>Those that the margin method made.</summary>
    public IReadOnlyList<NamedRegion> Ptvs { get; init; } = [];
}

/// <summary>What an imported treatment was read from, so that a saved run can refer to it.</summary>
/// <param name="Plan">The plan that was recomputed.</param>
/// <param name="Dose">The dose that was evaluated, or that the plan was compared with.</param>
/// <param name="Machine">The machine that was asked for in place of the plan's own.</param>
internal sealed record ImportSources(CasePlan? Plan = null, CaseDose? Dose = null, TreatmentMachine? Machine = null);
