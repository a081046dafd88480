using Centile.Jobs;
using Centile.Numerics;
using Centile.Courses;

namespace Centile.Optimization;

/// <summary>The whole line from one stage's variables to one number, and its gradient.</summary>
internal sealed class PlanObjective : IObjective
{
    private readonly IReadOnlyList<Term> terms;
    private readonly double[] penaltyGradient;

    public PlanObjective(IReadOnlyList<Term> terms, CourseWeights courses, OptimizationStage stage, Workers workers)
    {
        (this.terms, Penalty) = (terms, stage.Penalty);
        penaltyGradient = new double[stage.Start.Length];

        // Where the only course is the error-free one, all terms share one dose calculation.
        bool isNominalOnly = courses is { Count: 1, Scenarios.IsNominal: true };
        Banks =
        [
            .. terms
                .GroupBy(term => term.IsNominal || isNominalOnly)
                .Select(members => new TermBank(
                    members,
                    members.Key ? CourseWeights.Nominal : courses,
                    stage.Model,
                    workers
                )),
        ];
    }

    /// <summary>Makes the objective from the terms' values, and adds to their slopes, which start at zero.</summary>
    public required Func<double> Combine { get; set; }

    public VariablePenalty? Penalty { get; set; }

    public IReadOnlyList<TermBank> Banks { get; }

    public int Evaluations { get; private set; }

    public double Value(double[] variables)
    {
        Evaluations++;
        foreach (TermBank bank in Banks)
            bank.Forward(variables);
        ClearSlopes();
        double value = Combine() + (Penalty?.Invoke(variables, penaltyGradient) ?? 0);
        return double.IsNaN(value) ? throw new InvalidOperationException("The objective is not a number.") : value;
    }

    public void Gradient(double[] gradient)
    {
        penaltyGradient.CopyTo(gradient, 0);
        foreach (
            TermBank bank in Banks.Where(bank =>
                bank.Groups.Any(group => group.Terms.Any(term => term.Slopes.Any(slope => slope != 0)))
            )
        )
            bank.AddGradient(gradient);
    }

    /// <inheritdoc cref="TermBank.Refit"/>
    public void Refit()
    {
        foreach (TermBank bank in Banks)
            bank.Refit();
    }

    public void ClearSlopes()
    {
        Array.Clear(penaltyGradient);
        foreach (Term term in terms)
            Array.Clear(term.Slopes);
    }

    public TermBank BankOf(Term term) => Banks.First(bank => bank.Groups.Any(group => group.Terms.Contains(term)));
}
