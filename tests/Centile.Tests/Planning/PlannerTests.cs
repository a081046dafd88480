using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Optimization;
using Centile.Planning;

namespace Centile.Tests.Planning;

/// <summary>
/// Whole plans for a target in a ball of water, with an organ beside it and errors along the line between them.
/// </summary>
public sealed class PlannerTests
{
    private static readonly PatientCase Patient = Solids.Case(
        Solids.Cube(72),
        4,
        point => point.Length < 68 ? 0 : -1000,
        Solids.Sphere("CTV", 10),
        Solids.Sphere("Cord", 6, new(24, 0, 0)),
        Solids.Sphere("Outside", 3, new(66, 66, 0)),
        Solids.Sphere("Body", 68, sliceMm: 4) with
        {
            Role = StructureRole.External,
        }
    );

    private static readonly Protocol Basis = new()
    {
        Prescriptions = [new("CTV", 60, 5)],
        Uncertainty = new(new(2, 0, 0), new(1.5, 0, 0), 0),
        Delivery = new PbsSettings("generic-proton", [new(0)]) { LayerSpacingMm = 3 },
        GridMm = 4,
        Engine = ProtonEngine.PencilBeam,
        Goals = [Goal("CTV", "D98% >= 57 Gy"), Goal("Cord", "Dmean")],
        Optimization = new() { Iterations = 300, Sampling = SamplingSettings.ForOptimization with { Courses = 400 } },
        Evaluation = SamplingSettings.ForEvaluation with { Courses = 4000 },
    };

    [Fact]
    [Long]
    public void AskingForAProbabilityGivesItAndMoreCostsTheOrgan()
    {
        double[] asked = [0.8, 0.95];
        PlanResult[] results =
        [
            .. asked.Select(share =>
                Plan(Basis with { Goals = [Basis.Goals[0] with { Probability = share }, Basis.Goals[1]] })
            ),
        ];

        foreach ((double share, PlanResult result) in asked.Zip(results))
        {
            Assert.InRange(result.Evaluation.Goals[0].PassProbability ?? 0, share - 0.01, share + 0.03);
            Assert.Equal("CTV D98% >= 57 Gy", result.Optimization!.LimitingGoal);
            Assert.True(((PbsPlan)result.Plan!).SpotMu.Min() >= ProtonMachine.Generic.MinimumSpotMu);
        }

        Assert.True(results[1].Evaluation.Goals[1].PercentileValue > results[0].Evaluation.Goals[1].PercentileValue);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [Long]
    public void OfTwoContradictoryGoalsTheEarlierHoldsAndTheMissIsExplained(int winner)
    {
        ClinicalGoal[] goals = [Goal("CTV", "D50% >= 60 Gy"), Goal("CTV", "D10% <= 55 Gy")];

        PlanResult result = Plan(
            Basis with
            {
                Goals = [.. goals.Select((goal, i) => goal with { Priority = i == winner ? 1 : 2 })],
            }
        );

        (GoalResult held, GoalResult lost) = (result.Evaluation.Goals[winner], result.Evaluation.Goals[1 - winner]);
        Assert.NotEqual(GoalStatus.Missed, held.Status);
        Assert.Equal(GoalStatus.Missed, lost.Status);
        Assert.InRange(Math.Abs(lost.PercentileValue - held.PercentileValue), 0, 1);
        Assert.Equal(StopReason.ConstraintsNotMet, result.Optimization!.Solver.Reason);
        Assert.Contains(result.Warnings, warning =>
            warning.StartsWith($"CTV {lost.Goal} is missed by 5.", StringComparison.Ordinal)
            && warning.EndsWith($"conflicts with CTV {held.Goal}.", StringComparison.Ordinal)
        );
    }

    [Fact]
    [Long]
    public void AJointPriorityHoldsInTheSameCourses()
    {
        PlanResult result = Plan(
            Basis with
            {
                Goals = [Basis.Goals[0], Goal("Cord", "Dmean <= 22 Gy")],
                Optimization = Basis.Optimization with { JointPriorities = [1] },
            }
        );

        Assert.InRange(result.Evaluation.Priorities[0].PassProbability, 0.89, 0.93);
    }

    [Fact]
    public void EachMethodMeetsTheGoalOnItsOwnTerms()
    {
        GoalResult ByMethod(PlanningMethod method) =>
            Plan(
                Basis with
                {
                    Optimization = Basis.Optimization with { Method = method },
                    Evaluation = Basis.Evaluation with { Courses = 500 },
                }
            ).Evaluation.Goals[0];

        GoalResult nominal = ByMethod(PlanningMethod.Nominal);
        Assert.InRange(nominal.Nominal, 57, 57.2);
        Assert.Equal(GoalStatus.Missed, nominal.Status);

        // 2.79 Σ + 0.7 σ is 3.1 SDs of the course's mean shift on the one axis.
        Assert.InRange(ByMethod(PlanningMethod.WorstCase).PassProbability ?? 0, 0.98, 1);
    }

    [Theory]
    [InlineData(nameof(Formulation.Goals))]
    [InlineData(nameof(Formulation.Paper))]
    [Long]
    public void OneAndTwoThreadsGiveTheSameBits(string formulation)
    {
        Protocol protocol = Basis with
        {
            Uncertainty = Basis.Uncertainty with { RangeSd = 0.015 },
            Optimization = Basis.Optimization with
            {
                Formulation = Enum.Parse<Formulation>(formulation),
                Iterations = 16,
                Sampling = Basis.Optimization.Sampling with { Courses = 600 },
            },
            Evaluation = Basis.Evaluation with { Courses = 600 },
        };

        PlanResult one = Planner.Plan(Patient, protocol, new Job(1));
        PlanResult two = Planner.Plan(Patient, protocol, new Job(2));

        Assert.Equal(((PbsPlan)one.Plan!).SpotMu, ((PbsPlan)two.Plan!).SpotMu);
        Assert.Equal(one.Evaluation.Goals[0].CourseValues, two.Evaluation.Goals[0].CourseValues);
        Assert.Equal(one.NominalDoseGy.Values, two.NominalDoseGy.Values);
    }

    [Fact]
    public void PaperFunctionsFollowThePriorities()
    {
        ClinicalGoal coverage = Goal("CTV", "V95% >= 98 %") with { Priority = 3 };
        Protocol protocol = Basis with { Goals = [Goal("Cord", "Dmax <= 45 Gy"), coverage, Goal("Cord", "Dmean")] };

        FunctionDefinition[] functions =
        [
            .. WeightedFunctions
                .FromGoals(StructureSet.Resolve(Patient, protocol, Workers.AllCores).Goals)
                .Select(function => function.Definition),
        ];

        Assert.Equal(
            [(FunctionType.MaxDose, true, 45), (FunctionType.MinDvh, false, 57.6)],
            functions.Select(each => (each.Type, each.IsConstraint, Math.Round(each.DoseGy ?? 0, 6)))
        );
        Assert.Equal(98, functions[1].Volume?.Value ?? 0, 1e-9);
    }

    [Fact]
    public void StructuresAreDerivedInOrderAndAbsentOptionalOnesAreListed()
    {
        StructureSet structures = StructureSet.Resolve(
            Patient,
            Basis with
            {
                Structures =
                [
                    new("Core", ["Missing", "c-t_v"]) { MarginMm = -5 },
                    new("Shell", ["CTV"]) { Minus = ["Core", "Chiasm"], IsOptional = true },
                    new("Lens", ["Lens"]) { IsOptional = true },
                ],
                Goals = [Goal("core", "Dmean"), Goal("Lens", "Dmax <= 5 Gy"), Goal("Shell", "Dmean")],
            },
            Workers.AllCores
        );

        Assert.Equal(["Core", "Shell"], structures.Goals.Select(goal => goal.Structure.Name));
        Assert.Equal(0.524, structures.Goals[0].Structure.Region.VolumeCc, 0.04);
        Assert.Equal(4.189 - 0.524, structures.Goals[1].Structure.Region.VolumeCc, 0.1);
        Assert.Contains(
            "'Lens' is not in this case, so its goals are left out: Dmax <= 5 Gy",
            Assert.Single(structures.Warnings)
        );
    }

    [Fact]
    public void InputThatCannotBePlannedIsRefusedWithItsCause()
    {
        static string Refusal(Protocol protocol) => BadInput.Message(() => Plan(protocol));
        PbsSettings beams = (PbsSettings)Basis.Delivery!;
        ProtonMachine weak = new("weak", [ProtonMachine.Generic.At(70), ProtonMachine.Generic.At(75)]);

        Assert.Contains(
            "has no structure 'Rectum'. It has 'CTV', 'Cord'",
            Refusal(Basis with { Goals = [Goal("Rectum", "Dmean")] })
        );
        Assert.Contains(
            "100 % of the target 'Outside' lies outside the body",
            Refusal(Basis with { Prescriptions = [new("Outside", 60, 5)] })
        );
        Assert.Contains(
            "out of range of the beam G0: it lies deeper than",
            Refusal(Basis with { Delivery = beams with { MachineData = weak } })
        );
        Assert.Contains(
            "outside the field",
            Refusal(Basis with { Delivery = beams with { IsocentreMm = new Vec3(300, 0, 0) } })
        );
        Assert.Contains(
            "Set optimization.courses to at least 10000",
            Refusal(Basis with { Goals = [Basis.Goals[0] with { Probability = 0.999 }] })
        );
        Assert.Contains(
            "need an α/β for 'CTV'",
            Refusal(Basis with { Goals = [Basis.Goals[0] with { DoseKind = DoseKind.Eqd2 }] })
        );
        Assert.Contains(
            "this machine has 4.0 GB",
            BadInput.Message(() => MemoryBudget.Check(200_000, 5397, 2, "protocol", "evaluation", 4e9))
        );
    }

    [Fact]
    public void TablesThatFitApartAreRefusedTogether()
    {
        static void Check(double evaluationBytes) =>
            MemoryBudget.Check(1_000_000, 165, 3, "protocol", "optimization", 4e9, evaluationBytes);

        Check(evaluationBytes: 0);
        string message = BadInput.Message(() =>
        {
            Check(evaluationBytes: 2e9);
            return 0;
        });

        Assert.Contains("need about 4.7 GB with the 2.0 GB of the evaluation's", message);
    }

    [Fact]
    public void PlanningAgainMeetsAChangedGoalInFewerIterations()
    {
        PlanResult first = Plan(Basis);

        PlanResult again = Planner.Replan(first, [Basis.Goals[0] with { Probability = 0.8 }, Basis.Goals[1]]);

        Assert.InRange(again.Evaluation.Goals[0].PassProbability ?? 0, 0.79, 0.83);
        Assert.True(again.Evaluation.Goals[1].PercentileValue < first.Evaluation.Goals[1].PercentileValue);
        Assert.True(again.Optimization!.Solver.Iterations < first.Optimization!.Solver.Iterations);
    }

    [Fact]
    [Long]
    public void TheMarginMethodCoversTheFarSideOfItsGrownTarget()
    {
        // The beam runs along y, and the margin is 2.5 × 3 mm there.
        Protocol protocol = Basis with
        {
            Uncertainty = new(new(0, 3, 0), Vec3.Zero, 0),
            Optimization = Basis.Optimization with { Method = PlanningMethod.Margin },
        };

        PlanResult result = Plan(protocol);

        Assert.InRange(result.NominalDose.AtGy(new(0, 15, 0)), 54, 66);
    }

    private static ClinicalGoal Goal(string structure, string text) => GoalNotation.Parse(structure, text);

    private static PlanResult Plan(Protocol protocol) => Planner.Plan(Patient, protocol, Job.OnAllCores);
}
