using Centile.Jobs;
using Centile.Numerics;
using Centile.Optimization.Objective;

namespace Centile.Optimization;

/// <summary>
/// The runs of the quasi-Newton solver within one optimisation. They are counted against its iterations, reported as
/// progress, and kept as checkpoints: all else that a solver knows follows from their results.
/// </summary>
/// <param name="iterationLimit">Over all stages.</param>
/// <param name="job">Hears of each iteration, and keeps the checkpoints.</param>
internal sealed class Descents(int iterationLimit, Job job)
{
    private double shareDone;
    private double stageShare;
    private int stageStart;
    private int count;
    private int runStart;
    private WorkSpan work = WorkSpan.None;

    /// <summary>Is told of each step, and tells the job's meter what is left.</summary>
    public SolverForecast? Forecast { get; set; }

    public int Iterations { get; private set; }

    public int Evaluations { get; private set; }

    public bool IsLastStage => shareDone + stageShare > 1 - 1e-6;

    /// <summary>What earlier stages did not need is handed on.</summary>
    public int IterationsLeft => Math.Max(0, StageEnd - Iterations);

    private int StageEnd => Math.Max(stageStart + 1, (int)((shareDone + stageShare) * iterationLimit + 1e-6));

    /// <summary>The stage's time is the solver's until the span ends.</summary>
    public WorkSpan BeginStage(double share)
    {
        (stageShare, stageStart) = (share, Iterations);
        return work = job.Workers.Start(WorkKind.Solver, units: 0);
    }

    public void EndSetup() => CountWork(Forecast?.EndSetup());

    public void EndBiasCorrection()
    {
        Forecast?.EndCorrection();
        CountWork(units: null);
    }

    public void EndStage()
    {
        shareDone += stageShare;
        Forecast?.EndStage();
        CountWork(units: null);
    }

    /// <summary>
    /// Lowers the costs by improving the variables in place. The terms must be measured anew after it.
    /// </summary>
    public void Run(
        BoundedLbfgs solver,
        TermModel model,
        ITermCost cost,
        IVariableCost? variableCost,
        double[] variables,
        int steps,
        Func<bool>? isDone = null
    )
    {
        runStart = Iterations;
        Checkpoints kept = job.Checkpoints;
        string key = $"descent-{++count}";
        string curvatureKey = $"curvature-{count}";
        if (kept.Load<double>(key) is [var iterations, var evaluations, .. var reached])
        {
            (Iterations, Evaluations) = ((int)iterations, (int)evaluations);
            reached.CopyTo(variables, 0);
            solver.Curvature = kept.Load<double>(curvatureKey) ?? [];
        }
        else
        {
            int before = model.Evaluations;
            (_, int taken) = solver.Minimize(model.Objective(cost, variableCost), variables, steps, _ =>
            {
                CountIteration();
                return isDone?.Invoke() == true;
            });

            // A run that finds no step still uses up an iteration, so that every loop ends.
            Iterations += taken == 0 ? 1 : 0;
            Evaluations += model.Evaluations - before;

            // Only the last descent's curvature is ever needed. It is saved first, to be there when the descent is.
            kept.Save(curvatureKey, solver.Curvature);
            kept.Save<double>(key, [Iterations, Evaluations, .. variables]);
            kept.Remove($"curvature-{count - 1}");
        }
    }

    /// <summary>A run whose result is thrown away uses up no iterations.</summary>
    public void TakeBackLastRun() => Iterations = runStart;

    private void CountIteration()
    {
        Iterations++;
        CountWork(Forecast?.EndIteration());
    }

    private void CountWork(double? units)
    {
        if (units > 0)
            work.Count(units.Value);
        if (Forecast is not null)
            job.Meter?.Expect(Forecast.Left);
        job.Meter?.Pulse();
    }
}
