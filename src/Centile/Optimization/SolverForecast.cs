using Centile.Goals;
using Centile.Jobs;

namespace Centile.Optimization;

/// <summary>What is known of a stage before it runs.</summary>
/// <param name="Share">Of the most iterations.</param>
/// <param name="UsualIterations">Until its rounds have settled.</param>
/// <param name="Weight">What one costs, against one of the last stage.</param>
internal sealed record StageOutline(double Share, double UsualIterations, double Weight = 1)
{
    /// <summary>The doses that it needs before its first iteration.</summary>
    public Workload Before { get; init; } = Workload.None;

    /// <summary>Whether it also needs the accurate dose of its start, at the solver's points and scenarios.</summary>
    public bool IsAnchored { get; init; }
}

/// <summary>
/// The work that an optimisation has left. No one knows how many iterations and bias corrections it will take, so the
/// usual numbers stand in, and more are expected once those are passed.
/// </summary>
/// <param name="stages">In their order.</param>
/// <param name="iterationLimit">Over all stages.</param>
internal sealed class SolverForecast(IReadOnlyList<StageOutline> stages, int iterationLimit)
{
    /// <summary>What a stage's model, and the first fit, cost in iterations.</summary>
    private const double SetupIterations = 25;

    /// <summary>
    /// A stage that has not settled goes on for some iterations, and for a share of those that it has had.
    /// </summary>
    private const double LeastIterationsLeft = 10;
    private const double UnsettledShare = 0.25;

    /// <summary>Each bias correction past the usual number is as likely as not to be the last.</summary>
    private const double LeastCorrectionsLeft = 1;

    /// <summary>Those that answer each correction after the second.</summary>
    private const double IterationsPerCorrection = 15;

    private int stage;
    private int corrections;

    /// <summary>In this stage; null until it is set up.</summary>
    private int? iterations;

    /// <summary>One bias correction that reads these structures, or the usual share of all for null.</summary>
    public Func<IReadOnlySet<NamedRegion>?, Workload> Correction { get; init; } = _ => Workload.None;

    /// <summary>Zero where the bias is not corrected, and otherwise at least two.</summary>
    public double UsualCorrections { get; init; }

    /// <summary>Those whose goals are close to their limits; null until the plan has its shape.</summary>
    public IReadOnlySet<NamedRegion>? CloseStructures { get; set; }

    /// <summary>What the first takes besides.</summary>
    public Workload FirstCorrection { get; init; } = Workload.None;

    public Workload Left =>
        stage >= stages.Count
            ? Workload.None
            : Workload.Sum(stages.Skip(iterations is null ? stage : stage + 1).Select(Whole))
                + WorkKind.Solver.Of(iterations is { } done ? Weight * IterationsLeft(done) : 0)
                + CorrectionsLeft;

    private double Weight => stage < stages.Count ? stages[stage].Weight : 1;

    private Workload CorrectionsLeft
    {
        get
        {
            if (UsualCorrections == 0 || CloseStructures is { Count: 0 })
                return Workload.None;
            double left = Math.Max(UsualCorrections - corrections, LeastCorrectionsLeft);
            return left * Correction(CloseStructures)
                + (corrections == 0 ? FirstCorrection : Workload.None)
                + WorkKind.Solver.Of(IterationsPerCorrection * Math.Min(left, UsualCorrections - 2));
        }
    }

    /// <returns>The solver's work that this was.</returns>
    public double EndSetup()
    {
        iterations = 0;
        return Weight * SetupIterations;
    }

    /// <returns>The solver's work that this was: none in the first fit, which is part of the setup.</returns>
    public double EndIteration() => ++iterations is null ? 0 : Weight;

    public void EndCorrection() => corrections++;

    public void EndStage() => (stage, iterations) = (stage + 1, null);

    private double Usual(StageOutline outline) => Math.Min(outline.UsualIterations, outline.Share * iterationLimit);

    private Workload Whole(StageOutline outline) =>
        outline.Before + WorkKind.Solver.Of(outline.Weight * (SetupIterations + Usual(outline)));

    /// <summary>
    /// After the second correction the rounds have settled, and iterations come only with corrections.
    /// </summary>
    private double IterationsLeft(int done) =>
        corrections >= 2
            ? 0
            : Math.Max(Usual(stages[stage]) - done, Math.Max(LeastIterationsLeft, UnsettledShare * done));
}
