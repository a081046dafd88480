using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.Protons;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Planning;
using MathNet.Numerics.Statistics;

namespace Centile.Tests.Images;

public class BreathingTests
{
    private static readonly Breathing Breath = Ball.Breath(0, 6, 0.5, -6);

    private static PbsPlan Plan => (PbsPlan)Ball.Planned(isProton: true).Plan!;

    [Fact]
    [Long]
    public void TheInterplaysSpreadFallsWithTheRootOfTheFractionsRoundTheTimeWeightedDose()
    {
        (double Mean, double Sd, double Weighted) Found(int fractions, Breathing breath)
        {
            Protocol protocol = Breathes(breath) with
            {
                Prescriptions = [new("CTV", 20, fractions)],
                Structures = [new("Spot", ["CTV"]) { MarginMm = -7 }],
                Goals = [ClinicalGoal.Parse("Spot", "Dmean")],
                Evaluation = new() { Courses = 2000 },
            };
            GoalResult goal = Ball.Evaluate(Plan, protocol).Goals[0];
            return (goal.CourseValues.Mean(), goal.CourseValues.StandardDeviation(), goal.Nominal);
        }

        (var one, var many) = (Found(1, Breath), Found(25, Breath));

        Assert.InRange(one.Sd, 0.1, 5);
        Assert.Equal(5, one.Sd / many.Sd, 0.4);
        Assert.Equal(many.Weighted, many.Mean, 4 * many.Sd / Math.Sqrt(2000));
        Assert.InRange(Found(1, Breath with { Repainting = 8, IsRepaintingVolumetric = true }).Sd, 0, 0.7 * one.Sd);
        Assert.Equal(0, Found(1, Breath with { HasInterplay = false }).Sd, 1e-4);
    }

    [Fact]
    public void EachStartHasTheDoseOfSpotsThatAreSortedIntoThePhasesByTheirTime()
    {
        PbsPlan plan = Plan with { Beams = [Plan.Beams[0]] };
        (PreparedCase prepared, IPlanDose dose) = Ball.DoseOf(plan, Breathes(Breath));
        PatientImages images = prepared.Anatomy!.Images;
        Vec3[] pointsMm = VoxelGrid.Covering(Solids.Cube(8), 4).AllCentres();
        Scenario shifted = new(new(1, 0, 2), 0.02);
        PencilBeamModel[] models =
        [
            .. images.Breath.Select(phase => new PencilBeamModel(
                plan,
                ProtonMachine.Generic,
                prepared.Model.On(images[phase.Image]),
                Workers.OneThread
            )),
        ];
        float[] Sorted(double startSeconds)
        {
            double[][] mu = [.. models.Select(_ => new double[plan.SpotMu.Length])];
            foreach (SpotVisit visit in SpotTiming.Of(plan.Beams[0], ProtonMachine.Generic, Breath))
                mu[(int)(startSeconds + visit.Seconds) % 4][visit.Spot] += visit.Mu;
            IEnumerable<float[]> byPhase = models.Select(
                (model, phase) =>
                    new PencilBeamDose(
                        plan.WithSpotMu(mu[phase]),
                        ProtonMachine.Generic,
                        prepared.Model,
                        Workers.OneThread,
                        model
                    ).AtPoints(images.Carry(phase + 1, pointsMm), ScenarioSet.Of(shifted))
            );
            return byPhase.Aggregate((sum, next) => [.. sum.Zip(next, (a, b) => a + b)]);
        }

        float[][] found =
        [
            .. dose.AtPoints(
                    pointsMm,
                    ScenarioSet.Of(
                        [
                            .. Enumerable
                                .Range(0, SpotInterplay.Starts + 1)
                                .Select(start => shifted with { BreathStart = start }),
                        ]
                    )
                )
                .Chunk(pointsMm.Length),
        ];

        static float Apart(float[] first, float[] second) => first.Zip(second, (a, b) => Math.Abs(a - b)).Max();
        Assert.InRange(found.Max(own => Apart(own, found[0])), 1, 20);
        Assert.InRange(
            Apart(found[0], [.. pointsMm.Select((_, point) => found.Skip(1).Average(own => own[point]))]),
            0,
            1e-3
        );
        Assert.All([0, 0.6, 1.4, 3], seconds => Assert.InRange(found.Min(own => Apart(own, Sorted(seconds))), 0, 0.05));
    }

    [Fact]
    public void SpotsAreTimedByTheirProtonsTheSwitchesAndTheLeastMu()
    {
        // At 100 MeV a monitor unit has 0.87e8 protons, which 2 nA bring in 6.97 ms.
        EnergyLayer first = new(100, null, [new(0, 0, 10), new(5, 0, 0.015)]);
        PbsBeam beam = new("b", 0, 0, Vec3.Zero, [first, new(70, null, [new(0, 0, 1e-3)])]);

        List<SpotVisit> visits = SpotTiming.Of(beam, ProtonMachine.Generic, new() { Repainting = 2 });

        Assert.Equal([(0, 5), (1, 0.015), (0, 5), (2, 1e-3)], visits.Select(visit => (visit.Spot, visit.Mu)));
        Assert.Equal(10.015 * 0.00697 + 2 * 0.002 + 0.8, visits[^1].Seconds, 1e-4);
    }

    [Theory]
    [InlineData(PlanningMethod.Probabilistic, ProtonEngine.PencilBeam)]
    [InlineData(PlanningMethod.Margin, ProtonEngine.PencilBeam)]
    [InlineData(PlanningMethod.Nominal, ProtonEngine.MonteCarlo)]
    [Long]
    public void APlanOverThePhasesOrForTheItvCoversTheBreathingTarget(PlanningMethod method, ProtonEngine engine)
    {
        Protocol protocol = Breathes(
            Ball.Breath(0, 9, 4, -5, -9) with
            {
                HasInterplay = method == PlanningMethod.Probabilistic,
            }
        );
        protocol = protocol with { Optimization = protocol.Optimization with { Method = method, Iterations = 80 } };

        PlanResult result = Planner.Plan(
            Ball.Patient,
            engine == protocol.Engine ? protocol : protocol with { Engine = engine, MonteCarloUncertainty = 0.02 },
            Ball.Job
        );

        Assert.InRange(Ball.Evaluate(Plan, protocol).Goals[0].PercentileValue, 0, 18);
        Assert.InRange(result.Evaluation.Goals[0].PercentileValue, 18.7, 21);
        Assert.InRange(result.Evaluation.Noise?.CourseUncertainty ?? 0.02, 0.01, 0.025);
    }

    private static Protocol Breathes(Breathing breath) =>
        Ball.Parsed(Ball.Protons) with
        {
            Anatomy = new() { Breathing = breath },
        };
}
