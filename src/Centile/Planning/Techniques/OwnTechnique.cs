using Centile.Delivery;
using Centile.Dose;
using Centile.Extending;
using Centile.Geometry;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>The variables of a library user's dose model.</summary>
internal sealed record OwnPlan(string ModelName, int Fractions, PatientPosition Position, double[] Variables)
    : TreatmentPlan(ModelName, Fractions, Position);

/// <summary>
/// A library user's dose model. Whatever lies inside its bounds counts as deliverable, so one stage does.
/// </summary>
internal sealed class OwnTechnique : ITechnique
{
    private const double UsualIterations = 250;
    private const double IterationSecondsPerPoint = 2e-6;

    private readonly PlanningContext context;
    private readonly OwnDoseModel model;
    private readonly PlanVariable[] variables;

    public OwnTechnique(PlanningContext context, IAdjustableDose dose)
    {
        this.context = context;
        model = new(dose, context.Job);
        variables = [.. dose.Variables];
        if (variables.Length == 0)
            throw new InputException(
                $"{model.Name} has no variables. Give it some, or evaluate it with PlanEvaluator."
            );
    }

    public IReadOnlyList<string> Warnings => [];

    public TechniqueOutline Outline(bool isWarm) =>
        new(
            [new(Share: 1, isWarm ? UsualIterations / 2 : UsualIterations)],
            DoseEffort.OfOwnModel,
            IterationSecondsPerPoint
        );

    public FinishedPlan Plan(IPlanOptimizer optimizer, PlanVariables? warmStart)
    {
        double[] start = (warmStart as OwnVariables)?.Values ?? [.. variables.Select(variable => variable.Start)];
        double[] lower = [.. variables.Select(variable => variable.Lower)];
        double[] upper = [.. variables.Select(variable => variable.Upper)];
        double[] best = optimizer.Optimize(new(model, start, lower, upper, Share: 1) { Deliver = model.At });
        OwnPlan plan = new(model.Name, context.Protocol.Fractions, context.Patient.Position, [.. best]);
        return new(plan, model.At(best), () => new OwnVariables(best));
    }

    private sealed record OwnVariables(double[] Values) : PlanVariables;
}
