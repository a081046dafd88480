using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Extending;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Optimization;
using Centile.Optimization.GoalSolver;

namespace Centile.Planning;

/// <summary>
/// The step from a prepared case to a treatment. The constructor refuses what cannot be planned, before any long work.
/// </summary>
internal sealed class PlanOptimization
{
    private readonly PreparedCase prepared;
    private readonly IAdjustableDose? ownDose;
    private readonly SolverState? warmStart;
    private readonly VoxelGrid doseGrid;
    private readonly ITechnique technique;
    private readonly PlanProblem problem;

    /// <summary>Sets up the beams and the problem.</summary>
    /// <param name="prepared">With its CT.</param>
    /// <param name="evaluation">What will judge the plan. The solver corrects its bias at the same points.</param>
    /// <param name="ownDose">A user's model, in place of the protocol's delivery.</param>
    /// <param name="warmStart">From a plan of this case for other limits, probabilities or priorities; or null.</param>
    /// <param name="job">Runs the optimisation.</param>
    public PlanOptimization(
        PreparedCase prepared,
        PlanEvaluation evaluation,
        IAdjustableDose? ownDose,
        SolverState? warmStart,
        Job job
    )
    {
        if (prepared.TargetsOutsideBody is [string outside, ..])
            throw new InputException(outside);

        if (ownDose is not null)
            CaseChecks.RequireOnlyShifts(prepared, ownDose.GetType().Name);
        (this.prepared, this.ownDose, this.warmStart) = (prepared, ownDose, warmStart);
        doseGrid = PlanDoses.GridOf(prepared.Model, prepared.GridMm);
        PlanningContext context = prepared.ContextFor(job);
        technique = ownDose is null ? TechniqueFor(context) : new OwnTechnique(context, ownDose);
        problem = new(context, evaluation, warmStart);
        if (job.Meter is { } meter)
            (problem.Optimizer.Forecast, EvaluationForecast) = new PlanForecast(prepared, evaluation, meter).OfPlanning(
                technique.Outline(isWarm: warmStart is not null),
                context,
                problem.Optimizer,
                correctsBias: GoalSolver is not null && prepared.Protocol.Optimization.CorrectsBias
            );
    }

    /// <summary>
    /// Whether the plan that was run misses a goal which its warm start did not. Arcs keep their jaws and much of their
    /// shape from a warm start, so such a miss says nothing about what a plan from the start can do.
    /// </summary>
    public bool HasNewMiss =>
        warmStart is not null
        && GoalSolver?.Misses.Any(
            miss => !warmStart.Goals.Any(known => known.IsMissed && known.Goal == miss.Goal.Goal)
        ) == true;

    /// <summary>Of the plan that will come of it; null where the job has no meter.</summary>
    public EvaluationForecast? EvaluationForecast { get; }

    private GoalOptimizer? GoalSolver => problem.Optimizer as GoalOptimizer;

    public Treatment Run()
    {
        (TreatmentPlan plan, IPlanDose dose, Func<PlanVariables> variables) =
            technique.Plan(problem.Optimizer, warmStart?.Variables);
        return new(dose, plan.Fractions, new(() => dose.OnGrid(doseGrid, Scenario.Nominal)))
        {
            Plan = plan,
            Machine = prepared.Protocol.Delivery?.MachineData,
            Parts = [new(plan, prepared.Model)],
            Optimization = new(problem.Optimizer.Report)
            {
                Functions = [.. problem.Functions.Select(function => function.Definition)],
                LimitingGoal = GoalSolver?.LimitingGoal?.Label,
                Ptvs = [.. problem.Ptvs],
            },
            WarmStart = () => new(prepared, new(variables(), GoalSolver?.GoalStates ?? []), ownDose),
            CauseOfMiss = problem.CauseOfMiss,
            Warnings = [.. technique.Warnings, .. problem.Warnings],
        };
    }

    private static ITechnique TechniqueFor(PlanningContext context) =>
        context.Protocol.Delivery switch
        {
            PbsSettings pbs => new PbsTechnique(context, pbs, pbs.ProtonMachine),
            IPhotonDelivery photons => new VmatTechnique(context, photons),
            _ => throw new NotSupportedException(context.Protocol.Delivery?.GetType().Name),
        };
}
