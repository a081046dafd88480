using Centile.Jobs;
using Centile.Numerics;
using Centile.Courses;

namespace Centile.Optimization;

/// <summary>
/// What both formulations share: a first fit on the nominal dose, the iteration budget, progress and the report.
/// </summary>
/// <param name="firstFit">
/// Nominal terms whose sum gives a sensible dose from any start, at a fraction of the cost.
/// </param>
/// <param name="courses">What the terms that are not nominal see.</param>
/// <param name="iterationLimit">Over all stages.</param>
/// <param name="job">Hears of each iteration, and keeps checkpoints.</param>
internal abstract class StagedOptimizer(
    IReadOnlyList<Term> firstFit,
    CourseWeights courses,
    int iterationLimit,
    Job job
) : IPlanOptimizer
{
    private const int FirstFitIterations = 150;

    private readonly List<SolverRound> history = [];
    private double shareDone,
        stageShare;
    private int iterations,
        evaluations,
        descents,
        stageStart;

    public SolverReport Report => new(Reason, iterations, evaluations, history[^1].Objective, Constraints, history);

    protected StopReason Reason { get; set; }

    protected abstract IReadOnlyList<Term> Terms { get; }

    protected abstract IReadOnlyList<ConstraintReport> Constraints { get; }

    protected bool IsFirstStage => shareDone == 0;

    protected bool IsLastStage => shareDone + stageShare > 1 - 1e-6;

    protected int IterationsLeft => Math.Max(0, StageBudget - (iterations - stageStart));

    private int StageBudget => Math.Max(1, (int)(stageShare * iterationLimit));

    public double[] Optimize(OptimizationStage stage)
    {
        (stageShare, stageStart) = (stage.Share, iterations);
        double[] variables = [.. stage.Start];
        if (IsFirstStage && firstFit.Count > 0)
        {
            PlanObjective fit =
                new(firstFit, CourseWeights.Nominal, stage, job.Workers) { Combine = () => Sum(firstFit) };
            Descend(stage.NewSolver(), fit, variables, Math.Min(FirstFitIterations, StageBudget / 4));
        }

        PlanObjective objective = new(Terms, courses, stage, job.Workers) { Combine = Combine };
        objective.Value(variables);
        objective.Refit();
        Solve(stage, objective, stage.NewSolver(), variables);
        shareDone += stage.Share;
        if (IsLastStage)
            job.Progress?.Report(new("Optimising", Math.Min(1, shareDone)));
        return variables;
    }

    /// <summary>The plain sum of nominal terms, with their slopes.</summary>
    protected static double Sum(IEnumerable<Term> nominalTerms) =>
        nominalTerms.Sum(term =>
        {
            term.Slopes[0] += 1;
            return term.States[0].Value;
        });

    /// <inheritdoc cref="PlanObjective.Combine"/>
    protected abstract double Combine();

    /// <summary>Improves the variables in place, in rounds.</summary>
    protected abstract void Solve(
        OptimizationStage stage,
        PlanObjective objective,
        BoundedLbfgs solver,
        double[] variables
    );

    /// <summary>
    /// One run of the solver, and a checkpoint. It leaves the terms measured at the result, in bases fitted to it.
    /// </summary>
    protected void Descend(
        BoundedLbfgs solver,
        PlanObjective objective,
        double[] variables,
        int steps,
        Func<double, bool>? isDone = null
    )
    {
        Checkpoints kept = job.Checkpoints;
        string key = $"descent-{++descents}",
            curvatureKey = $"curvature-{descents}";
        if (kept.Load<double>(key) is [var keptIterations, var keptEvaluations, .. var keptVariables])
        {
            (iterations, evaluations) = ((int)keptIterations, (int)keptEvaluations);
            keptVariables.CopyTo(variables, 0);
            solver.Curvature = kept.Load<double>(curvatureKey) ?? [];
            objective.Value(variables);
        }
        else
        {
            int before = objective.Evaluations;
            int taken = solver
                .Minimize(objective, variables, steps, reached =>
                {
                    iterations++;
                    job.Progress?.Report(
                        new(
                            "Optimising",
                            shareDone + stageShare * Math.Min(1, (double)(iterations - stageStart) / StageBudget)
                        )
                    );
                    return isDone?.Invoke(reached) == true;
                })
                .Iterations;

            // A round that finds no step still uses up the budget, so that every loop ends.
            iterations += taken == 0 ? 1 : 0;
            evaluations += objective.Evaluations - before;

            // Only the last descent's curvature is ever needed, and it is saved first so that it is there when the
            // descent is.
            kept.Save(curvatureKey, solver.Curvature);
            kept.Save<double>(key, [iterations, evaluations, .. variables]);
            kept.Remove($"curvature-{descents - 1}");
        }

        objective.Refit();
    }

    protected void Record(double objective, double worstExcessGy) =>
        history.Add(new(iterations, objective, worstExcessGy));
}
