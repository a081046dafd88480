using Centile.Anatomy;
using Centile.Evaluation;
using Centile.Goals;
using Centile.IO.Protocols;
using Centile.Planning;

namespace Centile.Tests.Planning;

/// <summary>Small proton plans, judged on fresh courses.</summary>
public sealed class ClinicalGoalPlanTests
{
    private static readonly PatientCase Patient = Solids.Case(
        Solids.Cube(64),
        4,
        point => point.Length < 60 ? 0 : -1000,
        Solids.Sphere("CTV", 16, sliceMm: 4),
        Solids.Sphere("Cord", 8, new(-25, 0, 0), 4),
        Solids.Sphere("Gland", 8, new(0, -28, 0), 4),
        Solids.RoundBody(60, sliceMm: 4)
    );

    private static readonly Protocol Basis = ProtocolFile.Parse(
        "p.yaml",
        """
        prescription: { target: CTV, dose: 50 Gy, fractions: 5 }
        uncertainty: { systematic-sd: [1.5 mm, 0 mm, 0 mm] }
        delivery: { technique: pbs, spot-spacing: 7 mm, layer-spacing: 5 mm, beams: [{ gantry: 0 }, { gantry: 90 }] }
        engine: pencil-beam
        grid: 4 mm
        outcomes:
          Harm:
            model: logistic
            constant: -3
            terms:
              - { structure: Cord, metric: D5%, coefficient: 0.04 }
              - { structure: Gland, metric: Dmean, coefficient: 0.3, power: 0.5 }
        goals:
          - { structure: CTV, goal: D98% >= 95 % }
          - { structure: CTV, goal: D2% <= 112 % }
        optimization: { iterations: 300, courses: 200 }
        evaluation: { courses: 1000 }
        """
    );

    private static readonly Lazy<PlanResult> Plain = new(() => Plan());

    [Fact]
    [Long]
    public void AnOutcomeIsLoweredByMinimisingItAndHeldByALimit()
    {
        double plain = Plain.Value.Evaluation.Goals[2].PercentileValue;
        IReadOnlyList<GoalResult> least = Plan(ClinicalGoal.Parse("Harm", "minimize NTCP")).Evaluation.Goals;
        double limit = Math.Round((plain + least[2].PercentileValue) / 2, 1);
        IReadOnlyList<GoalResult> held = Plan(
            ClinicalGoal.Parse("Harm", FormattableString.Invariant($"NTCP <= {limit} %"))
        ).Evaluation.Goals;

        Assert.InRange(least[2].PercentileValue, 0, 0.9 * plain);
        Assert.All([.. least.Take(2), .. held], goal => Assert.InRange(goal.PassProbability!.Value, 0.88, 1));
    }

    [Fact]
    [Long]
    public void AStricterLimitGivesWayToALaterPriorityAndItsAcceptableOneDoesNot()
    {
        PlanResult result = Planner.Plan(
            Patient,
            Basis with
            {
                Goals =
                [
                    ClinicalGoal.Parse("CTV", "Dmean <= 40 Gy").WithAcceptable("48 Gy"),
                    ClinicalGoal.Parse("CTV", "Dmean >= 45 Gy") with
                    {
                        Priority = 2,
                    },
                ],
            },
            cancellation: TestContext.Current.CancellationToken
        );
        IReadOnlyList<GoalResult> goals = result.Evaluation.Goals;

        Assert.Equal((GoalStatus.Missed, GoalStatus.Met), (goals[0].Status, goals[0].Acceptable!.Status));
        Assert.InRange(goals[1].PercentileValue, 44.95, 45.5);
        Assert.Contains(
            result.Warnings,
            warning => warning.EndsWith("Its acceptable limit is met.", StringComparison.Ordinal)
        );
    }

    [Fact]
    [Long]
    public void APeakLiesInsideTheTargetAndGivesNoWarning()
    {
        ClinicalGoal[] goals =
        [
            ClinicalGoal.Parse("CTV", "D99% >= 100 %"),
            ClinicalGoal.Parse("CTV", "D0.03cc 125 to 140 %"),
            ClinicalGoal.Parse("CTV", "Dmean[%]"),
        ];
        PlanResult result = Planner.Plan(
            Patient,
            Basis with
            {
                Goals = goals,
            },
            cancellation: TestContext.Current.CancellationToken
        );

        Assert.InRange(result.Evaluation.Goals[1].PassProbability!.Value, 0.88, 1);
        Assert.InRange(result.Evaluation.Goals[2].Nominal, 115, 135);
        Assert.Contains("CTV", HighestDose.Of(result.NominalDoseGy, Patient).Structures);
        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("median") || warning.Contains("reaches"));
    }

    [Fact]
    public void AFormulationWithoutAFunctionForAGoalRefusesIt()
    {
        Protocol paper = Basis with
        {
            Goals = [ClinicalGoal.Parse("CTV", "HI <= 0.1")],
            Optimization = Basis.Optimization with { Formulation = Formulation.Paper },
        };

        Assert.Contains("no function for CTV HI <= 0.1", BadInput.Message(() => Planner.Plan(Patient, paper)));
    }

    private static PlanResult Plan(params ClinicalGoal[] more) =>
        Planner.Plan(Patient, Basis with { Goals = [.. Basis.Goals, .. more] });
}
