using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Dose.Protons;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Optimization.GoalSolver;
using Centile.Optimization.Objective;
using Centile.Planning;
using Centile.Tests.Cli;
using Centile.Tests.Dose.MonteCarlo;
using Centile.Tests.Optimization;
using static Centile.Tests.Optimization.BlobProblem;

namespace Centile.Tests.Dose.Protons;

public sealed class LetTests
{
    private static readonly PatientCase Patient = new("case", "", null, [Solids.Sphere("CTV", 10, sliceMm: 1)]);

    /// <summary>The cord lies behind the target for one beam, and beside it for the other.</summary>
    private static readonly Protocol TwoBeams = new(new Prescription("CTV", 20, 10))
    {
        Structures = [new("Cord") { AlphaBetaGy = 2 }],
        Uncertainty = new() { RangeSd = 0.015 },
        Delivery = new PbsSettings(new PbsBeamSettings(90), new PbsBeamSettings(0)) { SpotSpacingMm = 6 },
        Engine = ProtonEngine.PencilBeam,
        GridMm = 4,
        Optimization = new() { Courses = 200, Iterations = 300 },
        Evaluation = new() { Courses = 1000 },
    };

    private static readonly Lazy<IReadOnlyList<GoalResult>> FreePlan = new(() => Plan(TwoBeams, "LETmean", "D5%"));

    /// <summary>
    /// Monte Carlo follows each secondary, where the curve has only their spectrum and mean direction.
    /// </summary>
    [Theory]
    [InlineData(80)]
    [InlineData(170)]
    [Long]
    public void ThePencilBeamsLetInWaterIsMonteCarlos(double energyMeV)
    {
        int depths = (int)WaterRange.RangeMm(energyMeV) + 12;
        Volume let = new Centile.Dose.MonteCarlo.VolumeRun(
            Tanks.Filled(Tanks.Grid(new(300, 300, 1), 1, 1, depths), _ => 1, Tanks.Water),
            1,
            scoresLet: true
        )
            .Deliver([new(Tanks.Beam(energyMeV), 0, 0, 150_000)])
            .LetKeVPerUm();
        double[] Curve(bool timesLet)
        {
            BraggCurve curve = new(energyMeV, 0.005 * energyMeV, timesLet: timesLet);
            double[] parts = new double[BraggCurve.Parts];
            double At(double depthMm)
            {
                curve.MeVPerMm(depthMm, parts);
                return parts.Sum();
            }

            return [.. Enumerable.Range(0, depths).Select(mm => At(mm + 0.17) + At(mm + 0.5) + At(mm + 0.83))];
        }

        (double[] doses, double[] timesLet) = (Curve(false), Curve(true));

        // The curve blurs the secondaries' build-up in the first millimetre, where its LET is up to 12 % too high.
        int[] withDose = [.. Enumerable.Range(1, depths - 1).Where(mm => doses[mm] > 0.1 * doses.Max())];

        Assert.InRange(let.Values[withDose[^1]] / let.Values[0], 8, 40);
        Assert.All(withDose, mm => Assert.Equal(1, timesLet[mm] / doses[mm] / let.Values[mm], 0.1));
    }

    /// <summary>
    /// 2 Gy of physical dose at 5 keV/µm and α/β = 2 Gy. McNamara has RBEmax 1.88077 and RBEmin 1.07383, so the RBE is
    /// (√(4 + 16 · 1.88077 + 16 · 1.07383²) − 2)/4. Wedenberg has 2.085 and 1, and Carabe 1.87711 and 1.1303.
    /// </summary>
    [Theory]
    [InlineData(GoalScale.McNamara, 1.3122)]
    [InlineData(GoalScale.Wedenberg, 1.3262)]
    [InlineData(GoalScale.Carabe, 1.3452)]
    [InlineData(GoalScale.LetWeighted, 1.2)]
    public void EachRbeIsTheOneWorkedByHand(GoalScale scale, double rbe) =>
        Assert.Equal(rbe, new VariableRbe((DoseKind)scale, 2, 30).Weigh(new(66), new(66 * 5)).Gy[0] / 60, 1e-4);

    /// <summary>
    /// Two fractions, shifted by ±2 mm, of a dose of 40 + 2x with an LET of 5 + 0.3x. The course has the dose 40 + 2x
    /// and the LET 5 + 0.3x + 2.4/(40 + 2x), and the floor of 40 Gy leaves the half ball x > 0.
    /// </summary>
    [Fact]
    public void ACoursesLetIsWeightedByTheDoseOfEachFraction()
    {
        static double Let(double x) => 5 + 0.3 * x + 2.4 / (40 + 2 * x);
        double[] xs = [.. Enumerable.Range(0, 1000).Select(step => (step + 0.5) / 100)];
        StructureSet structures = Resolve("LETmean(40Gy)", "LET50%(40Gy)", "LETmean(100Gy)", "Dmean");
        SampleSet samples = SampleSet.ForGoals(
            structures.Judged,
            structures.Goals,
            structures.TargetDistance,
            2,
            Workers.AllCores
        );
        SimulatedCourse course = new([new(new(2, 0, 0), 0), new(new(-2, 0, 0), 0)]);
        CourseWeights weights = ExactDesign.WeightsOf(course);

        double[][] values = ScenarioDoseTable
            .Of(new Ramps(), samples, weights.Scenarios, Workers.AllCores)
            .Values(structures.Goals, weights);

        Assert.Equal(xs.Sum(x => Let(x) * (100 - x * x)) / xs.Sum(x => 100 - x * x), values[0][0], 0.02);
        Assert.Equal(Let(20 * Math.Sin(Math.PI / 18)), values[1][0], 0.02);
        Assert.Equal(0, values[2][0]);

        // The mean of dose times LET is 40 · 5 + 0.6 (R²/5 + 2²).
        Assert.Equal((40 + 0.04 * 214.4) / 1.1, values[3][0], 0.02);
    }

    [Theory]
    [InlineData("LETmean(60%) <= 3 keV/um", GoalScale.Physical)]
    [InlineData("LET10%(60%) <= 3 keV/um", GoalScale.Physical)]
    [InlineData("D10% <= 50 Gy", GoalScale.McNamara)]
    [InlineData("Dmean <= 50 Gy", GoalScale.LetWeighted)]
    public void TheGradientAgreesWithFiniteDifferences(string text, GoalScale scale)
    {
        StructureGoal goal = Resolve(ClinicalGoal.Parse("CTV", text) with { Scale = scale }).Goals[0];
        SamplePoints line = Line(0, 30, 640);
        GoalTerm term = new(goal, GoalExcess.Of(goal)!, _ => goal.Goal.Metric.IsLet ? LetPairs.Of(line) : line);
        TermModel model = new(
            [term.Parts[0].Term],
            CourseWeights.Sampled(Sampler, 40, Rule),
            new BlobsWithLet(),
            Workers.AllCores
        );

        ObjectiveTests.AssertGradient(model.Objective(new GoalObjective(new([term], 0.8), Weight: 10)));
    }

    [Fact]
    [Long]
    public void PlanningMeetsGoalsOnLetAndOnAVariableRbe()
    {
        IReadOnlyList<GoalResult> free = FreePlan.Value;
        IReadOnlyList<GoalResult> held = Plan(
            TwoBeams,
            FormattableString.Invariant($"LETmean >= {1.1 * free[1].PercentileValue:0.00} keV/um"),
            FormattableString.Invariant($"D5% <= {0.9 * free[2].PercentileValue:0.00} Gy")
        );

        Assert.All(held, goal => Assert.InRange(goal.PassProbability!.Value, 0.88, 1));
        Assert.Equal(("LETmean(10%)", "above 2 Gy"), (free[1].Goal, free[1].InGy));
    }

    [Theory]
    [InlineData(PlanningMethod.Probabilistic)]
    [InlineData(PlanningMethod.WorstCase)]
    [InlineData(PlanningMethod.Margin)]
    [Long]
    public void EveryMethodPlansForLetUnderRotations(PlanningMethod method)
    {
        double leastKeVPerUm = 1.1 * FreePlan.Value[1].Nominal;
        Protocol turning = TwoBeams with
        {
            Uncertainty = TwoBeams.Uncertainty with { Rotation = new() { SystematicSdDegrees = 1 } },
            Optimization = TwoBeams.Optimization with { Method = method },
        };

        IReadOnlyList<GoalResult> held = Plan(
            turning,
            FormattableString.Invariant($"LETmean >= {leastKeVPerUm:0.00} keV/um"),
            "D5%"
        );

        Assert.InRange(held[0].Nominal, 95, 105);
        Assert.InRange(held[1].Nominal / leastKeVPerUm, 0.97, 1.15);
    }

    [Fact]
    public void PhotonsHaveNoLet()
    {
        Protocol arcs = new(new Prescription("CTV", 20, 10))
        {
            Delivery = new VmatSettings(new ArcSettings(181, 179, isClockwise: true)),
            Goals = [ClinicalGoal.Parse("Cord", "LET2% <= 5 keV/µm")],
        };

        Assert.Contains(
            "Cord LET2%(10%) <= 5 keV/µm needs the LET of protons",
            BadInput.Message(() => Planner.Plan(SmallCase.Patient(), arcs))
        );
    }

    private static IReadOnlyList<GoalResult> Plan(Protocol protocol, string targetLet, string cordDose)
    {
        ClinicalGoal[] goals =
        [
            ClinicalGoal.Parse("CTV", "D95% >= 95 %"),
            ClinicalGoal.Parse("CTV", targetLet),
            ClinicalGoal.Parse("Cord", cordDose) with { Scale = GoalScale.McNamara },
        ];
        return Planner.Plan(SmallCase.Patient(targetXMm: -4), protocol with { Goals = goals }).Evaluation.Goals;
    }

    private static StructureSet Resolve(params string[] goals) =>
        Resolve(
            [
                .. goals.Select(text =>
                    ClinicalGoal.Parse("CTV", text) with
                    {
                        Scale = text == "Dmean" ? GoalScale.LetWeighted : default,
                    }
                ),
            ]
        );

    private static StructureSet Resolve(params ClinicalGoal[] goals) =>
        StructureSet.Resolve(
            Patient,
            new(new Prescription("CTV", 50, 2)) { Structures = [new("CTV") { AlphaBetaGy = 2 }], Goals = goals },
            Workers.AllCores
        );

    private sealed class Ramps(bool timesLet = false) : IPlanDose
    {
        private readonly FormulaDose dose = new((point, _) => (40 + 2 * point.X) * (timesLet ? 5 + 0.3 * point.X : 1));

        public string Engine => dose.Engine;

        public IPlanDose ByPencilBeam(bool timesLet) => new Ramps(timesLet);

        public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios) => dose.AtPoints(pointsMm, scenarios);

        public Volume OnGrid(VoxelGrid grid, Scenario scenario) => dose.OnGrid(grid, scenario);
    }

    /// <summary>Each blob has an LET that rises across it, as its own dose 2 mm further on does.</summary>
    private sealed class BlobsWithLet(double offsetMm = 0) : IDoseModel
    {
        public IDoseModel ByPencilBeam(bool timesLet) => new BlobsWithLet(timesLet ? -2 : 0);

        public IDoseOperator Prepare(Vec3[] pointsMm, ScenarioSet scenarios) =>
            new BlobModel().Prepare([.. pointsMm.Select(point => point + new Vec3(offsetMm, 0, 0))], scenarios);
    }
}
