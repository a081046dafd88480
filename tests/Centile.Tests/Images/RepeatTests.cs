using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.Photons;
using Centile.Dose.Protons;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Tests.Images;

public class RepeatTests
{
    private static readonly Vec3 ShiftMm = new(3, -2, 5);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    [Long]
    public void AShiftedCopyGivesTheResultOfThatShiftAndAnIdenticalOneChangesNothing(bool isProton)
    {
        PlanResult planned = Ball.Planned(isProton);

        // Of the photon engines, only collapsed cone traces a shift anew, as every engine does a further image.
        Protocol protocol = isProton
            ? planned.Protocol with
            {
                Uncertainty = new() { SystematicSdMm = new(0, 0, 1), RangeSd = 0.02 },
            }
            : planned.Protocol with
            {
                PhotonDose = PhotonDoseMode.CollapsedCone,
            };
        double[] Values(Protocol own) =>
            [.. Ball.Evaluate(planned.Plan!, own).Goals.SelectMany(goal => goal.CourseValues)];
        double[] still = Values(protocol);
        double[] shifted = Values(protocol with { Uncertainty = protocol.Uncertainty with { MeanMm = ShiftMm } });
        double[] onCopy = Values(
            protocol with
            {
                Anatomy = new() { Repeats = [Ball.Copy(ShiftMm) with { FromFraction = 1 }] },
            }
        );
        double[] onSame = Values(protocol with { Anatomy = new() { Repeats = [Ball.Copy(Vec3.Zero)] } });

        static double Apart(double[] first, double[] second) => first.Zip(second, (a, b) => Math.Abs(a - b)).Max();
        Assert.InRange(Apart(still, shifted), 1, 20);
        Assert.InRange(Apart(onSame, still), 0, 1e-3);
        Assert.InRange(Apart(onCopy, shifted), 0, 0.2);
    }

    [Theory]
    [InlineData(RepeatDraw.Random, null, new[] { 1 / 16.0, 4 / 16.0, 6 / 16.0, 4 / 16.0, 1 / 16.0 })]
    [InlineData(RepeatDraw.Systematic, null, new[] { 0.5, 0, 0, 0, 0.5 })]
    [InlineData(RepeatDraw.Random, 2, new[] { 0, 0, 0, 1.0, 0 })]
    public void CoursesHaveTheRepeatAsOftenAsItIsDrawn(RepeatDraw draw, int? from, double[] shares)
    {
        // The dose rises by 0.5 Gy a millimetre, so each of the four fractions on the repeat adds 1 Gy.
        AnatomyImage repeat = Ball.Copy(new(0, 0, 8)) with
        {
            FromFraction = from,
        };
        PlanResult result = ThroughSlope(new() { Repeats = [repeat], RepeatsAre = draw }, "Dmean");

        double[] values = result.Evaluation.Goals[0].CourseValues;
        foreach ((int fractions, double share) in shares.Index())
            Assert.Equal(share, values.Count(gy => Math.Abs(gy - 40 - fractions) < 0.01) / (double)values.Length, 0.02);
        Assert.Equal(40, result.Evaluation.Goals[0].Nominal, 0.01);
        Assert.Equal(44, result.Images[0].GoalValues[0], 0.01);
        Assert.Equal(8, result.Images[0].TargetShiftMm.Z, 0.01);
    }

    [Fact]
    [Long]
    public void AShiftedCopyHasTheLetOfThatShift()
    {
        PlanResult planned = Ball.Planned(isProton: true);
        Protocol protocol = planned.Protocol with { Anatomy = new() { Repeats = [Ball.Copy(ShiftMm)] } };
        IPlanDose dose = Ball.DoseOf(planned.Plan!, protocol).Dose;
        double Let(Scenario scenario) => LetDoses.LetKeVPerUm(dose, [new(-2, 6, 0)], ScenarioSet.Of(scenario))[0];

        Assert.InRange(Let(new() { Repeat = 1 }), 1, 10);
        Assert.Equal(Let(new(ShiftMm, RangeError: 0)), Let(new() { Repeat = 1 }), 0.02);
    }

    [Fact]
    public void TheAnatomyHasItsShareOfTheVariance()
    {
        // Half of the courses gain 4 Gy, a variance of 4 Gy². A setup SD of 4 mm adds as much.
        AnatomyChanges anatomy = new() { Repeats = [Ball.Copy(new(0, 0, 8))], RepeatsAre = RepeatDraw.Systematic };
        GoalResult goal = ThroughSlope(anatomy, "Dmean", new() { SystematicSdMm = new(0, 0, 4) }).Evaluation.Goals[0];

        Assert.Equal(0.5, goal.VarianceShares.Single(each => each.Source == "anatomy").Share, 0.05);
    }

    [Fact]
    public void ABreathIsSummedBeforeEqd2AndRepeatsAfter()
    {
        static double Eqd2(double gy) => gy * (gy / 4 + 3) / 5;
        AnatomyImage far = Ball.Copy(new(0, 0, 30));
        AnatomyImage planning = new("planning", Ball.Patient.Ct!, deformation: null);
        double Found(AnatomyChanges anatomy) =>
            ThroughSlope(anatomy, "Dmean", kind: DoseKind.Eqd2).Evaluation.Goals[0].PercentileValue;

        // The slope inside the target adds the same to both.
        double ofSlope = ThroughSlope(null, "Dmean", kind: DoseKind.Eqd2).Evaluation.Goals[0].Nominal - Eqd2(40);
        Assert.Equal(
            Eqd2(0.25 * 40 + 0.75 * 55) + ofSlope,
            Found(new() { Breathing = new() { Phases = [planning, far with { Share = 0.75 }] } }),
            0.02
        );
        Assert.Equal(
            0.25 * Eqd2(40) + 0.75 * Eqd2(55) + ofSlope,
            Found(new() { Repeats = [far with { FromFraction = 2 }] }),
            0.02
        );
    }

    [Fact]
    public void ARepeatKeepsItsFractionsAcrossPhasesAndWithDeliveredOnesAndTurns()
    {
        CaseDose Half(string name) =>
            new CaseBuilder("half")
                .AddStructure(
                    "x",
                    [
                        [new(0, 0, 0), new(1, 0, 0), new(0, 1, 0)],
                    ]
                )
                .AddDose(name, new(Slope().Times(0.5)), 2)
                .Build()
                .Doses[0];
        Protocol protocol = SlopeProtocol("Dmean") with
        {
            Anatomy = new() { Repeats = [Ball.Copy(new(0, 0, 8)) with { FromFraction = 4 }] },
            Uncertainty = new() { Rotation = new() { RandomSdDegrees = new(0, 0, 2) } },
            Evaluation = new() { Courses = 100 },
        };
        EvaluationOptions options = new() { Delivered = [new(new(0, 0, -4))] };

        PlanResult result = Planner.Evaluate(
            Ball.Patient,
            protocol,
            [TreatmentPhase.Of(Half("a")), TreatmentPhase.Of(Half("b"))],
            options,
            Ball.Job
        );

        // The first fraction lost 0.5 Gy, the last gains 1 Gy, and a turn about the slope's axis changes nothing.
        Assert.All(result.Evaluation.Goals[0].CourseValues, gy => Assert.Equal(40.5, gy, 0.05));
    }

    [Fact]
    public void LostTissueLetsProtonsGoDeeperAndGainedTissueStopsThemSooner()
    {
        PatientModel planned = new(Ball.Patient, CtCalibration.Generic, Workers.OneThread);
        double WaterMm(double radiusMm)
        {
            // The field knows nothing of the change, so the image alone shows it.
            CtImage ct = Solids.Case(Solids.Cube(64), 4, point => point.Length < radiusMm ? 0 : -1000).Ct!;
            PatientModel model = planned.On(
                new(new("other", ct, Ball.Field(_ => Vec3.Zero)), Solids.Cube(70), threads: 1)
            );
            return Enumerable.Range(0, 700).Sum(step => 0.1 * model.StoppingPower.Sample(new(2, 0.1 * step, 2)));
        }

        Assert.Equal(-8, WaterMm(44) - WaterMm(52), 0.5);
        Assert.Equal(8, WaterMm(60) - WaterMm(52), 0.5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void TheOptimisersModelHasEvaluationsDosesAndTheirGradient(bool breathes)
    {
        PbsPlan plan = (PbsPlan)Ball.Planned(isProton: true).Plan!;
        AnatomyChanges anatomy = breathes
            ? new() { Breathing = Ball.Breath(-4, 6) }
            : new() { Repeats = [Ball.Copy(ShiftMm)] };
        (PreparedCase prepared, IPlanDose dose) = Ball.DoseOf(
            plan,
            Ball.Parsed(Ball.Protons) with
            {
                Anatomy = anatomy,
            }
        );
        PatientImages images = prepared.Anatomy!.Images;
        ScenarioSet scenarios = new ScenarioSet([Vec3.Zero, new(1, 2, 0)], [0, 0.03]).On(breathes ? [0] : [0, 1]);
        Vec3[] pointsMm = VoxelGrid.Covering(Solids.Cube(12), 6).AllCentres();
        AnatomyDoseModel model = new(
            images,
            image => new PencilBeamModel(
                plan,
                ProtonMachine.Generic,
                prepared.Model.On(images[image]),
                Workers.OneThread
            )
        );
        int[] some = [3, 20, 41];
        IDoseOperator fewer = model.Prepare(pointsMm, scenarios).At(some)!;

        float[] dosesGy = new float[some.Length * scenarios.Count];
        fewer.Compute(plan.SpotMu, dosesGy);
        float[] slopes = [.. dosesGy.Select((_, i) => 1f + i % 5)];
        double[] gradient = new double[plan.SpotMu.Length];
        fewer.AddGradient(slopes, gradient);

        Assert.All(
            dose.AtPoints([.. some.Select(i => pointsMm[i])], scenarios).Zip(dosesGy),
            pair => Assert.Equal(pair.First, pair.Second, 1e-3)
        );

        // The dose is linear in the MU, so the gradient times them is the weighted dose.
        double weightedGy = dosesGy.Zip(slopes, (gy, slope) => (double)gy * slope).Sum();
        Assert.Equal(weightedGy, gradient.Zip(plan.SpotMu, (slope, mu) => slope * mu).Sum(), 1e-4 * weightedGy);
    }

    [Theory]
    [InlineData(true, PlanningMethod.Probabilistic, ProtonEngine.Corrected)]
    [InlineData(true, PlanningMethod.WorstCase, ProtonEngine.PencilBeam)]
    [InlineData(false, PlanningMethod.Probabilistic, ProtonEngine.Corrected)]
    [Long]
    public void APlanOnBothImagesCoversTheTargetOnTheRepeat(bool isProton, PlanningMethod method, ProtonEngine engine)
    {
        PlanResult alone = Ball.Planned(isProton);
        Protocol protocol = alone.Protocol with
        {
            Anatomy = new() { Repeats = [Ball.Copy(new(0, 0, 9))], RepeatsAre = RepeatDraw.Systematic },
            Optimization = alone.Protocol.Optimization with { Method = method, Iterations = 80 },
        };

        PlanResult both = Planner.Plan(
            Ball.Patient,
            isProton && engine != protocol.Engine
                ? protocol with
                {
                    Engine = engine,
                    MonteCarloUncertainty = 0.03,
                }
                : protocol,
            Ball.Job
        );

        Assert.InRange(Ball.Evaluate(alone.Plan!, protocol).Goals[0].PercentileValue, 0, 17);
        Assert.InRange(both.Evaluation.Goals[0].PercentileValue, 18.8, 21);
        Assert.InRange(both.Images[0].GoalValues[0], 18.8, 21);
    }

    [Fact]
    public void AnotherCtIsJudgedOnItsOwnContoursWhereItsAlignmentLaysIt()
    {
        PlanResult planned = Ball.Planned(isProton: true);
        PatientCase later = Ball.Shifted(ShiftMm);
        double Found(Alignment? alignment) =>
            Planner.Check(planned, new(later) { Alignment = alignment }, Ball.Job).Evaluation.Goals[0].Nominal;
        Protocol shifted = planned.Protocol with { Uncertainty = new() { MeanMm = ShiftMm } };

        Assert.Equal(planned.Evaluation.Goals[0].Nominal, Found(new() { ShiftMm = -ShiftMm }), 0.02);
        Assert.Equal(Ball.Evaluate(planned.Plan!, shifted).Goals[0].PercentileValue, Found(null), 0.2);
    }

    [Fact]
    public void AnAlignmentTurnsTheCtAndItsContoursAlike()
    {
        Alignment alignment = new()
        {
            RotationDegrees = new(5, -20, 10),
            ShiftMm = new(1, 2, 3),
            CentreMm = new(10, 0, 0),
        };
        PatientCase moved = new OtherCt(Ball.Patient) { Alignment = alignment }.InBeamsOf(
            Ball.Patient,
            Workers.OneThread
        );
        Region cord = Region.Of(moved.Structures[1], moved.Ct);
        Vec3 centreMm = alignment.Transform.Apply(new(-22, 0, 0));

        Assert.All(
            [0, 1, 2],
            axis =>
                Assert.Equal(
                    (true, false),
                    (cord.Contains(centreMm - 6.5 * Vec3.Unit(axis)), cord.Contains(centreMm + 9.5 * Vec3.Unit(axis)))
                )
        );
        Assert.Equal(700, moved.Ct!.Interpolated(alignment.Transform.Apply(new(14, -28, 6))), 30.0);
        Assert.InRange((Alignment.Of(alignment.Transform).Transform.Apply(new(-22, 0, 0)) - centreMm).Length, 0, 1e-9);
    }

    private static Volume Slope() => VoxelGrid.Covering(Solids.Cube(70), 10).Sampling(point => 40 + 0.5 * point.Z);

    private static Protocol SlopeProtocol(string goal, DoseKind kind = DoseKind.Physical) =>
        new(new Prescription("CTV", 40, 4))
        {
            Structures = [new("CTV", ["CTV"]) { AlphaBetaGy = 3 }],
            Goals = [ClinicalGoal.Parse("CTV", goal) with { DoseKind = kind }],
            GridMm = 4,
            Evaluation = new() { Courses = 5000 },
        };

    private static PlanResult ThroughSlope(
        AnatomyChanges? anatomy,
        string goal,
        Uncertainty? errors = null,
        DoseKind kind = DoseKind.Physical
    )
    {
        CaseDose dose = new CaseBuilder("slope")
            .AddStructure(
                "x",
                [
                    [new(0, 0, 0), new(1, 0, 0), new(0, 1, 0)],
                ]
            )
            .AddDose("slope", new(Slope()), 4)
            .Build()
            .Doses[0];
        return Planner.Evaluate(
            Ball.Patient,
            SlopeProtocol(goal, kind) with
            {
                Anatomy = anatomy,
                Uncertainty = errors ?? new(),
            },
            dose,
            job: Ball.Job
        );
    }
}
