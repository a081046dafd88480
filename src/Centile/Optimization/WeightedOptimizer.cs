using Centile.Courses;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Optimization.Functions;
using Centile.Optimization.Objective;
using Centile.Optimization.Risk;

namespace Centile.Optimization;

/// <summary>One function of the paper's formulation.</summary>
/// <param name="Name">For the report.</param>
/// <param name="Term">Its points and function; a constraint's is an <see cref="IPenalty"/>.</param>
/// <param name="Weight">Of an objective.</param>
/// <param name="Percentile">β; 1 for the worst-case method.</param>
/// <param name="IsConstraint">Whether Q(f) ≤ 0 is required.</param>
/// <param name="IsDominant">Whether it orders the courses for the others.</param>
internal sealed record WeightedFunction(
    string Name,
    Term Term,
    double Weight,
    double Percentile,
    bool IsConstraint,
    bool IsDominant
);

/// <summary>
/// The paper's problem (Fredriksson et al. 2025, section 2.4): weighted objectives under constraints Q(f) ≤ 0.
/// </summary>
/// <remarks>
/// A squared penalty has no gradient where it reaches zero, so a multiplier on Q(f) could only approach the limit.
/// Powell's (1969) form of the method of multipliers shifts the penalty's dose level instead, by the excess that is
/// left after each round, and meets it with a finite weight.
/// </remarks>
internal sealed class WeightedOptimizer(
    IReadOnlyList<WeightedFunction> functions,
    RiskSettings risk,
    double prescriptionGy,
    IReadOnlyList<Term> firstFit,
    CourseWeights courses,
    int iterationLimit,
    Job job
) : StagedOptimizer(firstFit, courses, iterationLimit, job)
{
    /// <summary>Enough for the quasi-Newton steps to answer a shift of the levels.</summary>
    private const int RoundIterations = 25;

    private const int ConvexRounds = 3;

    /// <summary>The rounds have settled when one changes the objective by less than this share.</summary>
    private const double SettledChange = 0.01;

    /// <summary>
    /// A constraint starts well above any objective. At the greatest weight the objectives no longer count.
    /// </summary>
    private const double FirstPenaltyWeight = 30;
    private const double GreatestPenaltyWeight = 1e7;
    private const double PenaltyGrowth = 4;

    /// <summary>The weight grows after a round that leaves more than this share of a violation.</summary>
    private const double SlowProgress = 0.5;

    /// <summary>A heavier weight needs less of a shift for the same pull.</summary>
    private const double ShiftKeptOnGrowth = 0.6;

    /// <summary>Of the prescription: when a constraint holds, and how far its level may be shifted.</summary>
    private const double ToleranceShare = 0.001;
    private const double GreatestShiftShare = 0.03;

    private readonly Constraint[] constraints =
    [
        .. functions.Where(function => function.IsConstraint).Select(function => new Constraint(function)),
    ];
    private readonly double toleranceGy = ToleranceShare * prescriptionGy;
    private readonly double greatestTighteningGy = GreatestShiftShare * prescriptionGy;
    private double[]? dominantValues;
    private bool isConvex;

    protected override IReadOnlyList<Term> Terms => [.. functions.Select(function => function.Term)];

    protected override IReadOnlyList<ConstraintReport> Constraints =>
        [
            .. constraints.Select(constraint => new ConstraintReport(
                constraint.Function.Name,
                constraint.ExcessGy,
                constraint.ExcessGy > toleranceGy
            )),
        ];

    private IEnumerable<WeightedFunction> Objectives => functions.Where(function => !function.IsConstraint);

    /// <summary>
    /// What orders the courses under dominant coupling: the marked function, or else the joint objective.
    /// </summary>
    private WeightedFunction[] Dominant =>
        functions.Any(function => function.IsDominant)
            ? [.. functions.Where(function => function.IsDominant)]
            : [.. Objectives.Where(function => !function.Term.IsNominal)];

    /// <summary>The objectives, in the groups that share their courses.</summary>
    private CostSum ObjectiveCost =>
        new CostSum([
            .. Objectives
                .GroupBy(function => (function.Term.IsNominal, function.Percentile, Apart: AreApart ? function : null))
                .Select(group => RiskOf([.. group], member => member.Weight)),
        ]);

    private CostSum PenalizedCost =>
        new CostSum([ObjectiveCost, .. constraints.Select(each => RiskOf([each.Function], _ => each.PenaltyWeight))]);

    protected override void Solve(OptimizationStage stage, TermModel model, double[] variables)
    {
        BoundedLbfgs solver = stage.NewSolver();
        double last = double.PositiveInfinity;
        Reason = StopReason.IterationLimit;
        for (int round = 0; round == 0 || (Descents.IterationsLeft > 0 && Reason == StopReason.IterationLimit); round++)
        {
            isConvex = risk.HasConvexStart && IsFirstStage && round < ConvexRounds;

            // An ordering that followed the dominant function inside a round would make the others jump.
            dominantValues =
                risk.Coupling == Coupling.Dominant && Dominant is [{ Term.IsNominal: false }, ..]
                    ? WeightedRisk.Sum([.. Dominant.Select(member => (member.Term, member.Weight))])
                    : null;
            int steps = Math.Min(RoundIterations, Descents.IterationsLeft);
            Descents.Run(solver, model, PenalizedCost, stage.VariableCost, variables, steps);
            model.MoveTo(variables);
            double cost = ObjectiveCost.Value();
            foreach (Constraint constraint in constraints)
                Update(
                    constraint,
                    model.SetOf(constraint.Function.Term).ExcessesGy(constraint.Function.Term, constraint.Penalty)
                );
            Record(cost, constraints.Select(constraint => constraint.ExcessGy).DefaultIfEmpty().Max());

            Constraint[] violated = [.. constraints.Where(constraint => constraint.ExcessGy > toleranceGy)];
            if (
                !isConvex
                && Math.Abs(last - cost) <= SettledChange * Math.Abs(cost)
                && violated.All(constraint => constraint.PenaltyWeight >= GreatestPenaltyWeight)
            )
                Reason = violated.Length == 0 ? StopReason.Converged : StopReason.ConstraintsNotMet;
            last = cost;
        }
    }

    private bool AreApart =>
        risk.Coupling == Coupling.Separate
        || (risk.Coupling == Coupling.Dominant && functions.Any(other => other.IsDominant));

    private double[]? OrderingFor(WeightedFunction function) =>
        function.Term.IsNominal || Dominant.Contains(function) ? null : dominantValues;

    private RiskMeasure MeasureOf(WeightedFunction function)
    {
        if (isConvex)
            return new ConditionalValueAtRisk(function.Percentile);
        if (function.IsConstraint)
            return risk.OfConstraints(function.Percentile);

        // One course leaves nothing to weigh, and a power mean would cut off an own function's negative values.
        return function.Term.IsNominal ? new TrimmedPowerMean(1, 1) : risk.OfObjectives(function.Percentile);
    }

    private WeightedRisk RiskOf(WeightedFunction[] members, Func<WeightedFunction, double> weightOf) =>
        new(
            [.. members.Select(member => (member.Term, weightOf(member)))],
            MeasureOf(members[0]),
            OrderingFor(members[0])
        );

    private void Update(Constraint constraint, double[] excessesGy)
    {
        // Q(f) = 0 exactly when the worst of the courses that count has no excess.
        double[] shares = new TrimmedPowerMean(constraint.Function.Percentile, 1).Shares(
            OrderingFor(constraint.Function) ?? excessesGy,
            RiskMeasure.EquallyLikely(excessesGy.Length)
        );
        double before = constraint.ExcessGy;
        constraint.ExcessGy = excessesGy.Where((_, course) => shares[course] > 0).Max();

        // Aiming one tolerance inside lets a round end on the right side.
        double tighteningGy = Math.Max(0, constraint.Penalty.TighteningGy + constraint.ExcessGy + toleranceGy);
        bool isSlow = constraint.ExcessGy > toleranceGy && constraint.ExcessGy > SlowProgress * before;
        if ((tighteningGy > greatestTighteningGy || isSlow) && constraint.PenaltyWeight < GreatestPenaltyWeight)
            (constraint.PenaltyWeight, tighteningGy) = (
                PenaltyGrowth * constraint.PenaltyWeight,
                ShiftKeptOnGrowth * tighteningGy
            );
        constraint.Penalty.TighteningGy = (float)Math.Min(tighteningGy, greatestTighteningGy);
    }

    private sealed class Constraint(WeightedFunction function)
    {
        public WeightedFunction Function { get; } = function;

        public IPenalty Penalty { get; } = (IPenalty)function.Term.Function;

        public double PenaltyWeight { get; set; } = FirstPenaltyWeight;

        public double ExcessGy { get; set; } = double.PositiveInfinity;
    }
}
