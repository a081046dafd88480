using Centile.Numerics;
using Centile.Optimization.Objective;

namespace Centile.Optimization.GoalSolver;

/// <summary>Each goal's excess in courses of its own, for the plan that a stage's variables give.</summary>
internal delegate double[][] AccurateExcesses(
    OptimizationStage stage,
    double[] variables,
    IReadOnlyList<GoalTerm> goals
);

/// <summary>
/// The constraints on one stage's variables. After each of its methods they all describe the same, latest variables.
/// </summary>
internal sealed class StageProblem(
    OptimizationStage stage,
    TermModel model,
    IReadOnlyList<GoalConstraint> constraints,
    AccurateExcesses? accurateExcesses,
    Descents descents
)
{
    /// <summary>Those whose bias has been measured in this stage.</summary>
    private readonly HashSet<GoalConstraint> measured = [];

    public OptimizationStage Stage => stage;

    public TermModel Model => model;

    /// <summary>Not in a stage whose variables are no plan yet.</summary>
    public bool CorrectsBias => stage.Deliver is not null && accurateExcesses is not null;

    /// <summary>
    /// Those that may bind, so that their bias matters. A bias that was measured once changes little.
    /// </summary>
    public IEnumerable<GoalConstraint> Close =>
        constraints.Where(each =>
            !each.IsAccepted || (each.HasLimit && each.Excess > -BeyondDoubtPercent(each))
        );

    /// <summary>
    /// Lowers the costs on the working set, and then measures the whole problem at the result. Steps that went beyond
    /// what the working set could see, and did the whole problem no good, are taken again on a wider one. With
    /// <paramref name="isDone"/> they aim at exact doses, and are taken again even if they did some good.
    /// </summary>
    public void Descend(
        BoundedLbfgs solver,
        ITermCost cost,
        IVariableCost? variableCost,
        double[] variables,
        int steps,
        Func<bool>? isDone = null
    )
    {
        (double[] start, double[] curvature) = ([.. variables], solver.Curvature);
        double WholeCost() => cost.Value() + (variableCost?.Value(variables) ?? 0);
        double startCost = WholeCost();
        while (true)
        {
            TermModel working = WorkingSet.Of(model, constraints, mustBeExact: isDone is not null);
            working.Forward(variables);
            foreach (GoalConstraint constraint in constraints)
                constraint.MatchExactMetrics();
            descents.Run(solver, working, cost, variableCost, variables, steps, isDone);
            working.ForwardAfresh(variables);
            double[] predicted = [.. constraints.Select(constraint => constraint.SmoothExcess())];
            MoveTo(variables);
            if (!WorkingSet.AdaptReaches(constraints, predicted) || (isDone is null && WholeCost() < startCost))
                return;

            start.CopyTo(variables, 0);
            solver.Curvature = curvature;
            descents.TakeBackLastRun();
            MoveTo(variables);
        }
    }

    public void MoveTo(double[] variables)
    {
        foreach (GoalConstraint constraint in constraints)
            constraint.WorkOnAll();
        model.MoveTo(variables);
        ReadConstraints();
    }

    public void ReadConstraints()
    {
        GoalTerm.ReadExactly([.. constraints.SelectMany(constraint => constraint.Members)], model);
        foreach (GoalConstraint constraint in constraints)
            constraint.MatchExactMetrics();
    }

    /// <summary>Tells the forecast which structures a bias correction would read now.</summary>
    public void ForeseeCorrection() =>
        descents.Forecast?.CloseStructures = Close
            .SelectMany(constraint => constraint.Members)
            .SelectMany(member => member.Parts, (_, part) => part.Reading.Structure)
            .ToHashSet();

    /// <summary>Does nothing unless it <see cref="CorrectsBias"/>.</summary>
    public void CorrectBias(double[] variables)
    {
        GoalConstraint[] close = [.. Close];
        if (!CorrectsBias || close.Length == 0)
            return;
        measured.UnionWith(close);
        GoalTerm[] goals = [.. close.SelectMany(constraint => constraint.Members)];
        double[][] excesses = accurateExcesses!(stage, variables, goals);
        foreach (GoalConstraint constraint in close)
            constraint.CorrectBias([.. constraint.Members.Select(member => excesses[Array.IndexOf(goals, member)])]);
        ForeseeCorrection();
        descents.EndBiasCorrection();
    }

    private double BeyondDoubtPercent(GoalConstraint constraint) =>
        measured.Contains(constraint) ? Tolerances.BeyondRemeasuringPercent : Tolerances.BeyondDoubtPercent;
}
