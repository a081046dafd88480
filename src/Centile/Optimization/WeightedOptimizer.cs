using System.Numerics.Tensors;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Optimization.Functions;
using Centile.Optimization.Risk;
using Centile.Courses;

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
    private const int RoundIterations = 25;
    private const int ConvexRounds = 3;
    private const double SettledChange = 0.01;
    private const double FirstStiffness = 30,
        GreatestStiffness = 1e7;

    private readonly Held[] constraints =
    [
        .. functions.Where(function => function.IsConstraint).Select(function => new Held(function)),
    ];
    private readonly double toleranceGy = 0.001 * prescriptionGy;
    private readonly double greatestTighteningGy = 0.03 * prescriptionGy;
    private double[]? dominantValues;
    private bool isConvex;

    protected override IReadOnlyList<Term> Terms => [.. functions.Select(function => function.Term)];

    protected override IReadOnlyList<ConstraintReport> Constraints =>
        [
            .. constraints.Select(held => new ConstraintReport(
                held.Function.Name,
                held.ExcessGy,
                held.ExcessGy > toleranceGy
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

    /// <summary>
    /// The objective without and with the constraints' penalties, for the current values of the terms.
    /// </summary>
    internal (double Objective, double Penalized) Costs()
    {
        var groups = Objectives.GroupBy(function =>
            (function.Term.IsNominal, function.Percentile, Apart: AreApart ? function : null)
        );
        double objective = groups.Sum(group => AddRisk([.. group], member => member.Weight));
        double penalties = constraints.Sum(held => AddRisk([held.Function], _ => held.Stiffness));
        return (objective, objective + penalties);
    }

    protected override double Combine() => Costs().Penalized;

    protected override void Solve(
        OptimizationStage stage,
        PlanObjective objective,
        BoundedLbfgs solver,
        double[] variables
    )
    {
        double last = double.PositiveInfinity;
        Reason = StopReason.IterationLimit;
        for (int round = 0; round == 0 || (IterationsLeft > 0 && Reason == StopReason.IterationLimit); round++)
        {
            isConvex = risk.HasConvexStart && IsFirstStage && round < ConvexRounds;

            // An ordering that followed the dominant function inside a round would make the others jump.
            dominantValues =
                risk.Coupling == Coupling.Dominant && Dominant is [{ Term.IsNominal: false }, ..]
                    ? WeightedSum(Dominant, member => member.Weight)
                    : null;
            Descend(solver, objective, variables, Math.Min(RoundIterations, IterationsLeft));
            double cost = Costs().Objective;
            foreach (Held held in constraints)
                Update(held, objective.BankOf(held.Function.Term).ExcessesGy(held.Function.Term, held.Penalty));
            Record(cost, constraints.Select(held => held.ExcessGy).DefaultIfEmpty().Max());

            Held[] violated = [.. constraints.Where(held => held.ExcessGy > toleranceGy)];
            if (
                !isConvex
                && Math.Abs(last - cost) <= SettledChange * Math.Abs(cost)
                && violated.All(held => held.Stiffness >= GreatestStiffness)
            )
                Reason = violated.Length == 0 ? StopReason.Converged : StopReason.ConstraintsNotMet;
            last = cost;
        }
    }

    private static double[] WeightedSum(WeightedFunction[] members, Func<WeightedFunction, double> weightOf)
    {
        double[] sum = new double[members[0].Term.States.Length];
        foreach (WeightedFunction member in members)
            TensorPrimitives.MultiplyAdd(member.Term.Values, weightOf(member), sum, sum);
        return sum;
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

    /// <summary>The risk of the members' weighted sum. Adds its slopes to their terms.</summary>
    private double AddRisk(WeightedFunction[] members, Func<WeightedFunction, double> weightOf)
    {
        double[] values = WeightedSum(members, weightOf);
        double[] slopes = new double[values.Length];
        RiskMeasure measure = MeasureOf(members[0]);
        double[] shares = measure.Shares(OrderingFor(members[0]) ?? values, RiskMeasure.EquallyLikely(values.Length));
        double value = measure.Average(values, shares, slopes);
        foreach (WeightedFunction member in members)
            TensorPrimitives.MultiplyAdd(slopes, weightOf(member), member.Term.Slopes, member.Term.Slopes);
        return value;
    }

    private void Update(Held held, double[] excessesGy)
    {
        // Q(f) = 0 exactly when the worst of the courses that count has no excess.
        double[] shares = new TrimmedPowerMean(held.Function.Percentile, 1).Shares(
            OrderingFor(held.Function) ?? excessesGy,
            RiskMeasure.EquallyLikely(excessesGy.Length)
        );
        double before = held.ExcessGy;
        held.ExcessGy = excessesGy.Where((_, course) => shares[course] > 0).Max();

        // Aiming one tolerance inside lets a round end on the right side.
        double tighteningGy = Math.Max(0, held.Penalty.TighteningGy + held.ExcessGy + toleranceGy);
        bool isSlow = held.ExcessGy > toleranceGy && held.ExcessGy > 0.5 * before;
        if ((tighteningGy > greatestTighteningGy || isSlow) && held.Stiffness < GreatestStiffness)
            (held.Stiffness, tighteningGy) = (4 * held.Stiffness, 0.6 * tighteningGy);
        held.Penalty.TighteningGy = (float)Math.Min(tighteningGy, greatestTighteningGy);
    }

    private sealed class Held(WeightedFunction function)
    {
        public WeightedFunction Function { get; } = function;

        public IPenalty Penalty { get; } = (IPenalty)function.Term.Function;

        public double Stiffness { get; set; } = FirstStiffness;

        public double ExcessGy { get; set; } = double.PositiveInfinity;
    }
}
