using Centile.Optimization.Objective;

namespace Centile.Optimization.GoalSolver;

/// <summary>
/// The final steps. One point of probability can be a hundredth of a gray, finer than the rounds settle. So these leave
/// the preferences out and minimise the squared violations alone, which is a small move, and measure the bias after
/// each try until every constraint in the trust region is accepted.
/// </summary>
internal sealed class FeasibilityRestoration
{
    /// <summary>Each costs a bias correction. Two or three nearly always do.</summary>
    private const int MostAttempts = 7;

    /// <summary>After these, a priority that is still not accepted no longer waits for later ones.</summary>
    private const int AttemptsForAll = 4;

    private const int Steps = 15;

    /// <summary>Well below what a tenth of a point of probability usually takes.</summary>
    private const double TolerancePercent = 0.003;

    /// <summary>A constraint has stalled when an attempt leaves more than this share of its excess.</summary>
    private const double Stalled = 0.7;

    /// <summary>
    /// A step does more at the optimiser's points than between them, so what fell short aims further by this share.
    /// </summary>
    private const double Overshoot = 0.5;

    /// <summary>A priority's violations weigh this much more than the next one's, over at most four of them.</summary>
    private const double PriorityWeight = 4;
    private const int MostWeightSteps = 4;

    private readonly StageProblem problem;
    private readonly GoalConstraint[] wanted;
    private readonly Violation[] missed;
    private readonly GoalConstraint? limiting;
    private readonly int[] priorities;

    /// <summary>Prepares the steps.</summary>
    /// <param name="problem">The last stage.</param>
    /// <param name="multipliers">Of all constraints, after the rounds.</param>
    /// <param name="limiting">
    /// The constraint that costs the plan most. It alone is eased when it is overfulfilled.
    /// </param>
    public FeasibilityRestoration(StageProblem problem, IReadOnlyList<Multiplier> multipliers, GoalConstraint? limiting)
    {
        (this.problem, this.limiting) = (problem, limiting);
        priorities = [.. multipliers.Select(each => each.Constraint.Priority).Distinct().Order()];
        wanted =
        [
            .. multipliers
                .Where(each => !each.IsAtCap && each.Constraint.Excess < Tolerances.TrustRegionPercent)
                .Select(each => each.Constraint),
        ];

        // Goals that are missed anyway must not pay for later ones.
        missed =
        [
            .. multipliers
                .Select(each => each.Constraint)
                .Except(wanted)
                .Select(each => new Violation(each, each.Excess + Tolerances.ConstraintPercent, Weight(each), false)),
        ];
    }

    private bool IsFinished =>
        wanted.All(constraint => constraint.IsAccepted) && !(limiting is { IsOverfulfilled: true });

    /// <summary>Moves the variables in place. Their bias has just been corrected.</summary>
    public void Run(double[] variables)
    {
        if (!problem.CorrectsBias)
        {
            Step(variables, wanted, overshoot: 0);
            return;
        }

        (double[] Variables, double[] Shortfalls)? best = null;
        Dictionary<GoalConstraint, double> lastExcesses = [];
        for (int attempt = 1; ; attempt++)
        {
            if (IsFinished)
                return;
            bool isBest = best is null || Shortfalls().AsSpan().SequenceCompareTo(best.Value.Shortfalls) <= 0;
            if (isBest)
                best = ([.. variables], Shortfalls());
            if (attempt == MostAttempts)
            {
                if (!isBest)
                    ReturnTo(best!.Value.Variables, variables);
                return;
            }

            bool HasStalled(GoalConstraint each) =>
                attempt > AttemptsForAll
                || (attempt > 2 && lastExcesses[each] > 0 && each.Excess > Stalled * lastExcesses[each]);
            int lastPriority = wanted
                .Where(each => !each.IsAccepted && HasStalled(each))
                .Select(each => each.Priority)
                .DefaultIfEmpty(int.MaxValue)
                .Min();
            lastExcesses = wanted.ToDictionary(each => each, each => each.Excess);
            Step(variables, wanted.Where(each => each.Priority <= lastPriority), attempt > 1 ? Overshoot : 0);
            problem.CorrectBias(variables);
        }
    }

    private void ReturnTo(double[] best, double[] variables)
    {
        best.CopyTo(variables, 0);
        problem.MoveTo(variables);
        problem.CorrectBias(variables);
    }

    private void Step(double[] variables, IEnumerable<GoalConstraint> constraints, double overshoot)
    {
        double Aim(GoalConstraint each) => each.IsAccepted ? 0 : -overshoot * Math.Max(0, each.Excess);
        int firstOpen = wanted.Where(each => !each.IsAccepted).Min(each => (int?)each.Priority) ?? int.MaxValue;
        Violation[] violations =
        [
            .. missed.Where(each => each.Priority < firstOpen),
            .. constraints.Select(each => new Violation(each, Aim(each), Weight(each), each == limiting)),
        ];
        problem.Descend(problem.Stage.NewSolver(), new CostSum(violations), variableCost: null, variables, Steps, () =>
            violations.All(each => Math.Abs(each.Size) < TolerancePercent)
        );
    }

    /// <summary>For each priority in order, so that plans compare lexicographically.</summary>
    private double[] Shortfalls() =>
        [
            .. priorities.Select(priority =>
                wanted
                    .Where(each => each.Priority == priority && !each.IsAccepted)
                    .Sum(each => TolerancePercent + Math.Abs(each.Excess))
            ),
        ];

    private double Weight(GoalConstraint constraint) =>
        Math.Pow(PriorityWeight, Math.Min(MostWeightSteps, priorities.Count(later => later > constraint.Priority)));

    /// <summary>
    /// The weighted square of an excess above its aim. For an equality, one below it counts too, unweighted.
    /// </summary>
    private sealed class Violation(GoalConstraint constraint, double aim, double weight, bool isEquality) : ITermCost
    {
        public int Priority => constraint.Priority;

        public double Size =>
            isEquality ? constraint.SmoothExcess() - aim : Math.Max(0, constraint.SmoothExcess() - aim);

        public double Value() => Size * Weighted(Size);

        public void AddSlopes(TermSlopes slopes) => constraint.AddSlopes(2 * Weighted(Size), slopes);

        private double Weighted(double size) => size > 0 ? weight * size : size;
    }
}
