using Centile.Dose;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Courses;

namespace Centile.Optimization;

/// <summary>Each goal's excess in Gy in each calibration course, for a deliverable plan.</summary>
internal delegate double[][] Calibration(IPlanDose plan, IReadOnlyList<GoalTerm> goals);

/// <summary>
/// Plans from the goals alone: each is a constraint on its own metric, in order of priority, and the rest is
/// preference.
/// </summary>
internal sealed class GoalOptimizer(
    IReadOnlyList<Requirement> requirements,
    IReadOnlyList<Term> preferences,
    Calibration calibration,
    IReadOnlyList<Term> firstFit,
    CourseWeights courses,
    int iterationLimit,
    Job job
) : StagedOptimizer(firstFit, courses, iterationLimit, job)
{
    private const int RoundIterations = 20;
    private const int LeastFirstRounds = 3;
    private const int LandingIterations = 15;
    private const int Landings = 7;
    private const double SettledChange = 0.01;

    // In percent of the prescription.
    private const double Tolerance = 0.1,
        RoomBeyondDoubt = 5;

    // A priority may pull this many times harder than all lower ones together and the preferences, which pull with
    // about 1.
    private const double PriorityRatio = 20;

    private readonly Multiplier[] multipliers =
    [
        .. requirements
            .OrderByDescending(requirement => requirement.Priority)
            .Select(requirement => new Multiplier(requirement)),
    ];
    private readonly GoalTerm[] goals = [.. requirements.SelectMany(requirement => requirement.Members)];
    private readonly Workers workers = job.Workers;
    private readonly Checkpoints checkpoints = job.Checkpoints;
    private int calibrations;

    /// <summary>The goal that holds and costs the plan most; null when none costs anything.</summary>
    public StructureGoal? LimitingGoal =>
        Limiting
            ?.Requirement.Members.MaxBy(member => member.Term.Values.Average() / member.PercentGy + member.Offset)
            ?.Goal;

    /// <summary>
    /// For each goal that binds or was given up, the goals that pull against it, the strongest first.
    /// </summary>
    public Dictionary<StructureGoal, string[]> Conflicts { get; private set; } = [];

    protected override IReadOnlyList<Term> Terms => [.. goals.Select(goal => goal.Term), .. preferences];

    protected override IReadOnlyList<ConstraintReport> Constraints =>
        [
            .. requirements.Select(held => new ConstraintReport(
                held.Name,
                held.Excess * held.Members[0].PercentGy,
                !Holds(held)
            )),
        ];

    /// <summary>
    /// A weak force can swing to zero in the last round, so a requirement that is still at its limit counts by its
    /// recent one.
    /// </summary>
    private Multiplier? Limiting =>
        multipliers
            .Where(held => !held.IsGivenUp && Holds(held.Requirement))
            .Where(held => held.Force > 0 || (held.RecentForce > 0 && held.Requirement.Excess > -5 * Tolerance))
            .OrderByDescending(held => held.Force)
            .ThenByDescending(held => held.RecentForce)
            .FirstOrDefault();

    protected override double Combine() => Sum(preferences) + multipliers.Sum(held => held.Cost());

    protected override void Solve(
        OptimizationStage stage,
        PlanObjective objective,
        BoundedLbfgs solver,
        double[] variables
    )
    {
        Align(objective);
        SetCeilings();
        double last = double.PositiveInfinity;
        Reason = StopReason.IterationLimit;
        for (int round = 0; round == 0 || (IterationsLeft > 0 && Reason == StopReason.IterationLimit); round++)
        {
            // The first plan of all is too far from the last for its gaps to carry over.
            if (IsFirstStage ? IsLastStage && round == LeastFirstRounds : round == 0)
                Calibrate(stage, variables);
            Descend(solver, objective, variables, Math.Min(RoundIterations, IterationsLeft));
            Align(objective);
            foreach (Multiplier held in multipliers)
                held.Update(Tolerance);
            SetCeilings();

            // The Lagrangian, which does not swing when a requirement overshoots one way or the other.
            double cost =
                preferences.Sum(term => term.States[0].Value)
                + multipliers.Sum(held => held.Force * held.Requirement.Excess);
            Record(cost, Constraints.Select(constraint => constraint.ExcessGy).DefaultIfEmpty().Max());
            bool areHeld = multipliers.All(held =>
                held.IsGivenUp || held.Force == 0 || Math.Abs(held.Requirement.Excess) <= Tolerance
            );
            bool isSettled = Math.Abs(last - cost) <= SettledChange * cost;
            if (areHeld && isSettled && round >= (IsFirstStage ? LeastFirstRounds : 1))
                Reason = multipliers.Any(held => held.IsGivenUp) ? StopReason.ConstraintsNotMet : StopReason.Converged;
            last = cost;
        }

        if (!IsLastStage)
            return;
        Conflicts = GoalConflicts.Find(multipliers, stage, objective, variables);
        Land(stage, objective, variables);
    }

    /// <summary>
    /// Calibration may accept a plan that is a little short of the aim, which lies above the request.
    /// </summary>
    private static bool Holds(Requirement requirement) =>
        requirement.Excess <= (requirement.IsSafe ? 5 * Tolerance : Tolerance);

    private void SetCeilings()
    {
        foreach (Multiplier held in multipliers)
        {
            IEnumerable<Multiplier> later = multipliers.Where(other =>
                other.Requirement.Priority > held.Requirement.Priority
            );
            held.Ceiling = PriorityRatio * (1 + later.Sum(other => other.Force));
        }
    }

    /// <summary>Reads every goal without smoothing from the last forward pass.</summary>
    private void Align(PlanObjective objective)
    {
        foreach (TermBank bank in objective.Banks)
        {
            foreach (TermGroup group in bank.Groups)
            {
                GoalTerm[] members = [.. goals.Where(goal => group.Terms.Contains(goal.Term))];
                if (members.Length == 0)
                    continue;
                DoseHistogram[] histograms = workers.Scratch(() => new DoseHistogram(group.Points));
                foreach (GoalTerm member in members)
                    member.SharpExcesses = new double[member.Term.States.Length];
                bank.Visit(group, (course, dosesGy, worker) =>
                {
                    DoseHistogram histogram = histograms[worker].Fill(dosesGy);
                    foreach (GoalTerm member in members)
                        member.SharpExcesses[course] = member.Bound.ExcessGy(histogram) / member.PercentGy;
                });
            }
        }

        foreach (Requirement requirement in requirements)
            requirement.Align();
    }

    private void Calibrate(OptimizationStage stage, double[] variables)
    {
        Requirement[] close =
        [
            .. requirements.Where(requirement => requirement.Excess > -RoomBeyondDoubt || !requirement.IsSafe),
        ];
        if (stage.Deliver is null || close.Length == 0)
            return;
        GoalTerm[] members = [.. close.SelectMany(requirement => requirement.Members)];
        IPlanDose plan = stage.Deliver(variables);
        Lazy<double[][]> found = new(() => calibration(plan, members));

        // A sampling engine builds on its earlier doses, so a resumed run must ask it again. It keeps checkpoints of
        // its own.
        Checkpoints kept = plan.SampledParts.Count > 0 ? Checkpoints.None : checkpoints;
        double[][] excessesGy =
        [
            .. members.Select((_, i) => kept.Keep($"calibration-{++calibrations}", () => found.Value[i])),
        ];
        foreach (Requirement requirement in close)
            requirement.Calibrate([
                .. requirement.Members.Select(member => excessesGy[Array.IndexOf(members, member)]),
            ]);
    }

    /// <summary>
    /// One point of probability can be a hundredth of a gray, finer than the rounds settle. So the last steps leave the
    /// preferences out and only bring the binding requirements to zero: a small least-squares problem, and a small
    /// move.
    /// </summary>
    private void Land(OptimizationStage stage, PlanObjective objective, double[] variables)
    {
        Requirement[] reachable =
        [
            .. multipliers
                .Where(held => !held.IsGivenUp && held.Requirement.Excess < 5 * Tolerance)
                .Select(held => held.Requirement),
        ];
        Landing landing = new(reachable, Limiting?.Requirement);
        (objective.Combine, objective.Penalty) = (landing.Cost, null);
        (double[] Variables, double Shortfall) best = (variables, double.PositiveInfinity);
        for (int attempt = 0; attempt < Landings; attempt++)
        {
            if (attempt > 0 || stage.Deliver is null)
            {
                Descend(stage.NewSolver(), objective, variables, LandingIterations, _ => landing.IsDone);
                Align(objective);
            }

            Calibrate(stage, variables);
            if (stage.Deliver is null || landing.IsGood)
                return;
            if (landing.Shortfall <= best.Shortfall)
                best = ([.. variables], landing.Shortfall);
            landing.Learn(attempt);
        }

        if (best.Shortfall == landing.Shortfall)
            return;
        best.Variables.CopyTo(variables, 0);
        objective.Value(variables);
        Align(objective);
        Calibrate(stage, variables);
    }
}
