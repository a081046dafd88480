using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Extending;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Optimization;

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
        return Plan(patient, protocol, JobOf(progress, cancellation));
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
        return Run(patient, own, context => new OwnTechnique(context, dose), JobOf(progress, cancellation));
    }

    internal static PlanResult Plan(
        PatientCase patient,
        Protocol protocol,
        Job job
    )
    {
        if (protocol.Delivery is null)
        {
            throw new InputException(
                $"{protocol.Source}: planning needs delivery, with the technique and its beams or arcs. "
                    + "Add it, or use evaluate for a plan that exists."
            );
        }

        return Run(patient, protocol, TechniqueFor, job);
    }

    internal static PlanningContext Prepare(PatientCase patient, Protocol protocol, Job job)
    {
        patient.RequireCt();
        StructureSet structures = StructureSet.Resolve(patient, protocol, job.Workers);
        PatientModel model = new(patient, protocol.CtCalibration, job.Workers);
        foreach (NamedRegion target in structures.Targets)
            PlanChecks.RequireInsideBody(target, model, patient.Source, job.Workers);
        PlanningContext context = new(protocol, structures, model, job);
        return context with { Protocol = protocol with { GridMm = context.GridMm } };
    }

    internal static ITechnique TechniqueFor(PlanningContext context) =>
        context.Protocol.Delivery switch
        {
            PbsSettings pbs => new PbsTechnique(context, pbs, pbs.ProtonMachine),
            VmatSettings vmat => new VmatTechnique(context, vmat),
            _ => throw new NotSupportedException(context.Protocol.Delivery?.GetType().Name),
        };

    private static Job JobOf(IProgress<PlanningProgress>? progress, CancellationToken cancellation) =>
        new(Environment.ProcessorCount, cancellation) { Progress = progress };

    private static PlanResult Run(
        PatientCase patient,
        Protocol protocol,
        Func<PlanningContext, ITechnique> techniqueFor,
        Job job
    )
    {
        StageClock clock = new();
        job.Progress?.Report(new("Preparing", 0));
        PlanningContext context = Prepare(patient, protocol, job);
        StructureSet structures = context.Structures;
        VoxelGrid doseGrid = PlanDoses.GridOf(context.Patient, context.GridMm);
        PlanEvaluation evaluation = new(structures, context.Protocol, context.GridMm, job);
        ITechnique technique = techniqueFor(context);
        job.Progress?.Report(new("Preparing", 0.6));
        PlanProblem problem = new(context, evaluation);
        evaluation.CheckMemory();
        job.Progress?.Report(new("Preparing", 1));
        clock.Lap("preparation");

        TreatmentPlan plan = technique.Plan(problem.Optimizer);
        clock.Lap("optimization");
        IPlanDose dose = technique.DoseOf(plan);
        EvaluationResult result = evaluation.Run(dose, isExact: false, job.Progress);
        clock.Lap("evaluation");
        Volume nominalGy = dose.OnGrid(doseGrid, Scenario.Nominal);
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
