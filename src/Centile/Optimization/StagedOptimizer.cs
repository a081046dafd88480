using Centile.Courses;
using Centile.Jobs;
using Centile.Optimization.Objective;

namespace Centile.Optimization;

/// <summary>
/// What both formulations share: a first fit on the nominal dose, the iterations of each stage, and the report.
/// </summary>
/// <param name="firstFit">
/// Nominal terms whose sum gives a sensible dose from any start, at a fraction of the cost. None for a warm start.
/// </param>
/// <param name="courses">What the terms that are not nominal see.</param>
/// <param name="iterationLimit">Over all stages.</param>
/// <param name="job">Hears of each iteration, and keeps checkpoints.</param>
internal abstract class StagedOptimizer(
    IReadOnlyList<Term> firstFit,
    CourseWeights courses,
    int iterationLimit,
    Job job
)
    : IPlanOptimizer
{
    /// <summary>The nominal dose has settled by then. It never gets more than a quarter of its stage.</summary>
    private const int FirstFitIterations = 150;

    private readonly List<SolverRound> history = [];
    private int stagesDone;

    public SolverReport Report =>
        new(Reason, Descents.Iterations, Descents.Evaluations, history[^1].Objective, Constraints, history);

    /// <summary>Of all terms. The cost of an iteration follows it.</summary>
    public int PointCount => Terms.Select(term => term.Points).Distinct().Sum(points => points.PositionsMm.Length);

    /// <inheritdoc cref="Descents.Forecast"/>
    public SolverForecast? Forecast
    {
        get => Descents.Forecast;
        set => Descents.Forecast = value;
    }

    protected Descents Descents { get; } = new(iterationLimit, job);

    protected StopReason Reason { get; set; }

    protected abstract IReadOnlyList<Term> Terms { get; }

    protected abstract IReadOnlyList<ConstraintReport> Constraints { get; }

    protected bool IsFirstStage => stagesDone == 0;

    public double[] Optimize(OptimizationStage stage)
    {
        using WorkSpan work = Descents.BeginStage(stage.Share);
        double[] variables = [.. stage.Start];
        if (IsFirstStage && firstFit.Count > 0)
        {
            TermModel nominal = new(firstFit, CourseWeights.Nominal, stage.Model, job.Workers);
            int steps = Math.Min(FirstFitIterations, Descents.IterationsLeft / 4);
            Descents.Run(stage.NewSolver(), nominal, new NominalSum(firstFit), stage.VariableCost, variables, steps);
        }

        TermModel model = new(Terms, courses, stage.Model, job.Workers);
        model.MoveTo(variables);
        Descents.EndSetup();
        Solve(stage, model, variables);
        stagesDone++;
        Descents.EndStage();
        return variables;
    }

    /// <summary>Improves the variables in place, in rounds. The terms are measured at them on entry.</summary>
    protected abstract void Solve(OptimizationStage stage, TermModel model, double[] variables);

    protected void Record(double objective, double worstExcessGy) =>
        history.Add(new(Descents.Iterations, objective, worstExcessGy));
}
