using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Extending;
using Centile.Geometry;
using Centile.Goals;
using Centile.Numerics;
using Centile.Optimization;
using Centile.Planning.Pbs;
using Centile.Planning.Vmat;

namespace Centile.Planning;

/// <summary>From a case and a protocol to a deliverable plan, with the probability that each goal holds.</summary>
public static class Planner
{
    /// <summary>Plans and evaluates on all cores. The same inputs give the same result on any number of them.</summary>
    /// <exception cref="InputException">The case and the protocol cannot be planned; the message says why.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static PlanResult Plan(
        PatientCase patient,
        Protocol protocol,
        IProgress<PlanningProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(patient);
        ArgumentNullException.ThrowIfNull(protocol);
        return Plan(patient, protocol, new Workers(Environment.ProcessorCount, cancellation), progress);
    }

    /// <summary>
    /// Optimises a dose model of your own in place of the protocol's <c>delivery</c>, and evaluates the result.
    /// </summary>
    /// <exception cref="InputException">The case and the protocol do not fit, or a dose is not finite.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static PlanResult Optimize(
        PatientCase patient,
        Protocol protocol,
        IAdjustableDose dose,
        IProgress<PlanningProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(patient);
        ArgumentNullException.ThrowIfNull(protocol);
        ArgumentNullException.ThrowIfNull(dose);

        Protocol own = protocol with { Delivery = null, Engine = default };
        Workers workers = new(Environment.ProcessorCount, cancellation);
        return Run(patient, own, context => new OwnTechnique(context, dose), workers, progress);
    }

    internal static PlanResult Plan(
        PatientCase patient,
        Protocol protocol,
        Workers workers,
        IProgress<PlanningProgress>? progress
    )
    {
        if (protocol.Delivery is null)
        {
            throw new InputException(
                $"{protocol.Source}: planning needs delivery, with the technique and its beams or arcs. "
                    + "Add it, or use evaluate for a plan that exists."
            );
        }

        return Run(patient, protocol, TechniqueFor, workers, progress);
    }

    internal static PlanningContext Prepare(PatientCase patient, Protocol protocol, Workers workers)
    {
        patient.RequireCt();
        StructureSet structures = StructureSet.Resolve(patient, protocol, workers);
        PatientModel model = new(patient, protocol.CtCalibration, workers);
        foreach (NamedRegion target in structures.Targets)
            PlanChecks.RequireInsideBody(target, model, patient.Source);
        PlanningContext context = new(protocol, structures, model, workers);
        return context with { Protocol = protocol with { GridMm = context.GridMm } };
    }

    internal static ITechnique TechniqueFor(PlanningContext context) =>
        context.Protocol.Delivery switch
        {
            PbsSettings pbs => new PbsTechnique(context, pbs, pbs.ProtonMachine),
            VmatSettings vmat => new VmatTechnique(context, vmat),
            _ => throw new NotSupportedException(context.Protocol.Delivery?.GetType().Name),
        };

    private static PlanResult Run(
        PatientCase patient,
        Protocol protocol,
        Func<PlanningContext, ITechnique> techniqueFor,
        Workers workers,
        IProgress<PlanningProgress>? progress
    )
    {
        StageClock clock = new();
        progress?.Report(new("Preparing", 0));
        PlanningContext context = Prepare(patient, protocol, workers) with { Progress = progress };
        StructureSet structures = context.Structures;
        VoxelGrid doseGrid = PlanDoses.GridOf(context.Patient, context.GridMm);
        PlanEvaluation evaluation = new(structures, context.Protocol, context.GridMm, workers);
        ITechnique technique = techniqueFor(context);
        progress?.Report(new("Preparing", 0.6));
        PlanProblem problem = new(context, evaluation);
        evaluation.CheckMemory();
        progress?.Report(new("Preparing", 1));
        clock.Lap("preparation");

        TreatmentPlan plan = technique.Plan(problem.Optimizer);
        clock.Lap("optimization");
        IPlanDose dose = technique.DoseOf(plan);
        EvaluationResult result = evaluation.Run(dose, isExact: false, progress);
        clock.Lap("evaluation");
        Volume nominalGy = dose.OnGrid(doseGrid, Vec3.Zero, 0);
        clock.Lap("dose");
        MonteCarloCheck? check = technique.Check(plan, nominalGy);
        if (check is not null)
            clock.Lap("monte-carlo");

        return new(context.Protocol, plan, nominalGy, problem.Optimizer.Report, result)
        {
            Warnings =
            [
                .. PlanEvaluation.Misses(structures.Goals, result, problem.CauseOfMiss),
                .. patient.Warnings,
                .. context.Patient.Warnings,
                .. structures.Warnings,
                .. technique.Warnings,
                .. evaluation.Warnings.Union(problem.Warnings),
                .. result.Warnings,
                .. check?.Warnings ?? [],
                .. PlanChecks.HotSpot(nominalGy, context),
            ],
            Functions = [.. problem.Functions.Select(function => function.Definition)],
            LimitingGoal = (problem.Optimizer as GoalOptimizer)?.LimitingGoal?.Label,
            Structures = [.. structures.Judged.Union(structures.Functions.Select(function => function.Structure))],
            Ptvs = [.. problem.Ptvs],
            MonteCarloCheck = check,
            Engine = dose.Engine,
            CaseFingerprint = patient.Fingerprint,
            Timings = clock.Timings,
        };
    }
}
