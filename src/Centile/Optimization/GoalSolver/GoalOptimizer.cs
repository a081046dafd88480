using Centile.Courses;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Optimization.Objective;

namespace Centile.Optimization.GoalSolver;

/// <summary>
/// Plans from the goals alone: each is a constraint, in order of priority, and the rest is preference.
/// </summary>
/// <remarks>
/// <para>
/// The problem is to minimise the preferences P(x) subject to cᵢ(x) ≤ 0, where cᵢ is a percentile over the courses of
/// how far goal i is on the wrong side of its limit (<see cref="GoalConstraint"/>).
/// </para>
/// <para>
/// The method of multipliers (Nocedal and Wright 2006, chapter 17) solves it in rounds. A round takes some quasi-Newton
/// steps on P + Σ ψᵢ(cᵢ), and then moves each multiplier λᵢ by its penalty ρᵢ times cᵢ (<see cref="Multiplier"/>).
/// </para>
/// <para>
/// The steps see a smooth stand-in for cᵢ, on few courses and points. Two corrections close the gap. After every round
/// the stand-in is shifted to equal the exact metric. Now and then the plan is judged as evaluation will judge it, on
/// courses of its own, and the difference is kept as the goal's bias.
/// </para>
/// <para>
/// Goals may conflict, and then multipliers would grow without end. So each is capped at a multiple of those of all
/// later priorities. A cap alone would trade priorities at that multiple. When a priority reaches its cap, we therefore
/// find the least shortfall that it can have if only earlier priorities count (<see cref="LeastShortfall"/>), and raise
/// its cap until it gets there. That makes the order lexicographic, within <see cref="Tolerances.PriorityPercent"/>.
/// </para>
/// <para>The last stage ends with a <see cref="FeasibilityRestoration"/>.</para>
/// </remarks>
internal sealed class GoalOptimizer : StagedOptimizer
{
    /// <summary>Enough for the quasi-Newton steps to answer a change of the multipliers.</summary>
    private const int RoundIterations = 20;

    /// <summary>From zero, the multipliers take this many rounds to find their size.</summary>
    private const int RoundsFromCold = 3;

    /// <summary>The rounds have settled when one changes the Lagrangian by less than this share.</summary>
    private const double SettledChange = 0.01;

    private const double ObjectiveRangePercent = 10;

    /// <summary>
    /// An objective can go on falling until the iterations run out. These are kept from it, for the limits that the
    /// last bias correction moves.
    /// </summary>
    private const int IterationsForLimits = 3 * RoundIterations;

    /// <summary>Each time the rounds go on after a bias correction, they move the plan and its bias less.</summary>
    private const int MostResumptions = 3;

    private readonly IReadOnlyList<GoalConstraint> constraints;
    private readonly IReadOnlyList<Term> preferences;
    private readonly IReadOnlyList<GoalObjective> objectives;
    private readonly AccurateExcesses? accurateExcesses;
    private readonly PriorityLevel[] levels;
    private readonly Multiplier[] multipliers;
    private readonly bool isWarm;

    /// <summary>Sets the problem up.</summary>
    /// <param name="problem">The goals and preferences.</param>
    /// <param name="warmStart">What an earlier solve learnt of these goals; null to start cold.</param>
    /// <param name="courses">What the goals are optimised on.</param>
    /// <param name="iterationLimit">Over all stages.</param>
    /// <param name="job">Hears of each iteration, and keeps checkpoints.</param>
    public GoalOptimizer(
        GoalProblem problem,
        IReadOnlyList<GoalState>? warmStart,
        CourseWeights courses,
        int iterationLimit,
        Job job
    )
        : base(warmStart is null ? problem.FirstFit : [], courses, iterationLimit, job)
    {
        (constraints, preferences, _, accurateExcesses) = problem;
        (objectives, isWarm) = (problem.Objectives, warmStart is not null);
        multipliers = [.. constraints.Select(constraint => Start(constraint, warmStart ?? []))];
        levels =
        [
            .. multipliers
                .GroupBy(multiplier => multiplier.Constraint.Priority)
                .OrderBy(level => level.Key)
                .Select(level => new PriorityLevel([.. level])),
        ];
    }

    /// <summary>The goal that holds and costs the plan most; null when none costs anything.</summary>
    public StructureGoal? LimitingGoal => Limiting?.Members.MaxBy(member => member.SmoothExcesses.Average())?.Goal;

    /// <summary>The goals that the final plan does not meet on the solver's own terms.</summary>
    public IReadOnlyList<GoalMiss> Misses { get; private set; } = [];

    public IReadOnlyList<GoalState> GoalStates =>
        [
            .. multipliers.SelectMany(
                multiplier => multiplier.Constraint.Members,
                (multiplier, member) =>
                    new GoalState(member.Goal.Goal, multiplier.Value, member.Bias, !Holds(multiplier.Constraint))
            ),
        ];

    protected override IReadOnlyList<Term> Terms =>
        [
            .. Percentiles.SelectMany(each => each.Members).SelectMany(member => member.Parts, (_, part) => part.Term),
            .. preferences,
        ];

    protected override IReadOnlyList<ConstraintReport> Constraints =>
        [
            .. constraints.Select(each => new ConstraintReport(
                each.Name,
                each.Excess * each.Members[0].PercentGy,
                IsViolated: !Holds(each)
            )),
        ];

    /// <summary>All that is read from the courses.</summary>
    private GoalConstraint[] Percentiles => [.. constraints, .. objectives.Select(objective => objective.Percentile)];

    /// <summary>
    /// A small multiplier can swing to zero in the last round, so one at its limit counts by its recent value.
    /// </summary>
    private GoalConstraint? Limiting =>
        multipliers
            .Where(each => !each.IsAtCap && Holds(each.Constraint))
            .Where(each =>
                each.Value > 0 || (each.RecentValue > 0 && each.Constraint.Excess > -Tolerances.TrustRegionPercent)
            )
            .OrderByDescending(each => each.Value)
            .ThenByDescending(each => each.RecentValue)
            .FirstOrDefault()
            ?.Constraint;

    /// <summary>
    /// Unlike the augmented one, it does not swing when a constraint overshoots one way or the other.
    /// </summary>
    private double Lagrangian =>
        new NominalSum(preferences).Value()
        + multipliers.Sum(each => each.Value * each.Constraint.Excess)
        + objectives.Sum(each => each.Value());

    /// <summary>
    /// What a change of the Lagrangian is measured against. An objective has no natural zero, so it counts by the
    /// range in which it usually moves.
    /// </summary>
    private double LagrangianSize =>
        Lagrangian + objectives.Sum(each => each.Weight * ObjectiveRangePercent - each.Value());

    /// <summary>
    /// Whether the bias has moved a goal further than the final steps can make up without the preferences.
    /// </summary>
    private bool HasLeftTrustRegion =>
        multipliers.Any(each => !each.IsAtCap && each.Violation > Tolerances.TrustRegionPercent / 2);

    protected override void Solve(OptimizationStage stage, TermModel model, double[] variables)
    {
        StageProblem problem = new(stage, model, Percentiles, accurateExcesses, Descents);
        problem.ReadConstraints();
        SetCaps();
        RunRounds(problem, variables, isResumed: false);
        if (!Descents.IsLastStage)
            return;

        problem.CorrectBias(variables);
        for (int resumed = 0; resumed < MostResumptions && HasLeftTrustRegion && Descents.IterationsLeft > 0; resumed++)
        {
            RunRounds(problem, variables, isResumed: true);
            problem.CorrectBias(variables);
        }

        new FeasibilityRestoration(problem, multipliers, Limiting).Run(variables);
        Misses = constraints.All(Holds) ? [] : [.. FindMisses(GoalConflicts.Find(multipliers, problem, variables))];
    }

    private IEnumerable<GoalMiss> FindMisses(Dictionary<GoalConstraint, string[]> opponents) =>
        from level in levels
        from multiplier in level.Multipliers
        where !Holds(multiplier.Constraint)
        from member in multiplier.Constraint.Members
        select new GoalMiss(member.Goal, level.IsGivenUp, opponents.GetValueOrDefault(multiplier.Constraint, []));

    /// <summary>A plan may be accepted a little short of the aim, which lies above the request.</summary>
    private static bool Holds(GoalConstraint constraint) =>
        constraint.Excess <= (constraint.IsAccepted ? Tolerances.TrustRegionPercent : Tolerances.ConstraintPercent);

    private static Multiplier Start(GoalConstraint constraint, IReadOnlyList<GoalState> known)
    {
        double multiplier = 0;
        foreach (GoalTerm member in constraint.Members)
        {
            ClinicalGoal goal = member.Goal.Goal;
            GoalState? state = known
                .Where(each => each.Goal.Structure == goal.Structure && each.Goal.Metric == goal.Metric)
                .Where(each => each.Goal.DoseKind == goal.DoseKind && each.Goal.Limit?.Bound == goal.Limit?.Bound)
                .MinBy(each => (each.Goal != goal, each.Goal.Text != goal.Text));
            member.Bias = state?.Goal.Probability is null == goal.Probability is null ? state?.Bias : null;
            multiplier = Math.Max(multiplier, state?.Multiplier ?? 0);
        }

        // A multiplier above the first cap belongs to a conflict that the change may have ended.
        return new(constraint, Math.Min(multiplier, PriorityLevel.FirstCapRatio));
    }

    private void RunRounds(StageProblem problem, double[] variables, bool isResumed)
    {
        bool isCold = IsFirstStage && !isWarm && !isResumed;
        CostSum augmented = new([new NominalSum(preferences), .. objectives, .. multipliers]);
        BoundedLbfgs solver = problem.Stage.NewSolver();
        double last = isResumed ? Lagrangian : double.PositiveInfinity;
        Reason = StopReason.IterationLimit;
        for (int round = 0; round == 0 || (Descents.IterationsLeft > 0 && Reason == StopReason.IterationLimit); round++)
        {
            // The first plan of all is too far from the last for its biases to carry over.
            bool isBiasDue = isCold
                ? Descents.IsLastStage && round == RoundsFromCold
                : round == 0 && !isResumed && NeedsBias(problem);
            if (isBiasDue)
                problem.CorrectBias(variables);

            int steps = Math.Min(RoundIterations, Descents.IterationsLeft);
            problem.Descend(solver, augmented, problem.Stage.VariableCost, variables, steps);
            foreach (Multiplier multiplier in multipliers)
                multiplier.Update();
            SetCaps();
            double lagrangian = Lagrangian;
            Record(lagrangian, Constraints.Select(constraint => constraint.ExcessGy).DefaultIfEmpty().Max());
            if (!isCold || round >= RoundsFromCold)
                problem.ForeseeCorrection();

            bool isSettled = Math.Abs(last - lagrangian) <= SettledChange * LagrangianSize;
            if (objectives.Count > 0 && Descents.IsLastStage && Descents.IterationsLeft <= IterationsForLimits)
            {
                if (!isResumed && !isSettled)
                    return;
                isSettled = true;
            }

            if (isSettled && levels.All(level => level.IsResolved) && round >= (isCold ? RoundsFromCold : 0))
                Reason = levels.Any(level => level.IsAtCap) ? StopReason.ConstraintsNotMet : StopReason.Converged;
            else if (round > 0 && KeepPrioritiesStrict(problem, variables))
                solver = problem.Stage.NewSolver();
            last = lagrangian;
        }
    }

    /// <summary>A warm start brings the biases of the goals that were close before.</summary>
    private bool NeedsBias(StageProblem problem) =>
        !isWarm || problem.Close.Any(constraint => constraint.Members.Any(member => member.Bias is null));

    /// <summary>
    /// Attends to the earliest priority that its cap holds back, since all later ones depend on it. False if none does.
    /// </summary>
    private bool KeepPrioritiesStrict(StageProblem problem, double[] variables)
    {
        int index = Array.FindIndex(levels, level => level.IsAtCap && !level.IsGivenUp);
        if (index < 0 || !levels[..index].All(earlier => earlier.IsNearlyResolved))
            return false;
        if (Descents.IterationsLeft < LeastShortfall.Iterations + RoundIterations)
            return false;

        PriorityLevel level = levels[index];
        level.LeastShortfall = LeastShortfall.Of(level, levels[..index], problem, variables);
        if (!level.IsGivenUp)
            level.RaiseCaps();
        SetCaps();
        return true;
    }

    private void SetCaps()
    {
        double ofObjectives = objectives.Sum(objective => objective.Weight);
        for (int i = 0; i < levels.Length; i++)
            levels[i]
                .SetCaps(
                    ofObjectives + levels[(i + 1)..].SelectMany(later => later.Multipliers).Sum(each => each.Value)
                );
    }
}
