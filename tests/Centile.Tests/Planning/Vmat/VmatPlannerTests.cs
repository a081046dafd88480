using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.Photons;
using Centile.Geometry;
using Centile.Optimization;
using Centile.Optimization.Objective;
using Centile.Planning;
using static Centile.Delivery.GantryRotation;
using static Centile.Tests.Dose.Photons.PhotonSetups;

namespace Centile.Tests.Planning.Vmat;

/// <summary>The stages, driven by stand-ins for the optimiser.</summary>
public class VmatPlannerTests
{
    private static readonly Volume Cylinder = Phantom(Solids.Cube(60), 3, at => double.Hypot(at.X, at.Y) > 58 ? 0 : 1);
    private static readonly PhotonEngines Small = Engines(Cylinder);
    private static readonly Region Ball = Region.Of(Solids.Sphere("target", 15), null);
    private static readonly VmatSettings Quarter = new("", [new(315, 45, Clockwise)]) { Origin = "plan.yaml, line 9" };
    private static readonly ScenarioSet Shifts = new([Vec3.Zero, new(4, 0, -3), new(-2, 5, 1)], [0]);
    private static readonly Vec3[] Points =
    [
        .. Enumerable.Range(-20, 41).Select(i => new Vec3(2.1 * i, 9 * Math.Sin(i), 14 * Math.Cos(2 * i))),
    ];

    private static readonly ImrtSettings Fields = new(new(20), new(150) { CollimatorDegrees = 40 });

    private static readonly VmatSettings Avoiding = Quarter with
    {
        Arcs = [Quarter.Arcs[0] with { Avoid = [new(350, 7), new(40, 60)] }],
    };

    private static readonly Dictionary<string, (IPhotonDelivery Settings, Linac Linac)> Deliveries = new()
    {
        ["an arc"] = (Quarter, Linac.Generic),
        ["an arc with gaps on two layers"] = (Avoiding, TestLinacs.TwoLayers),
        ["an arc with gaps and tracking jaws"] = (Avoiding with { TracksJaws = true }, Linac.GenericWithAllBeams),
        ["fields on two layers"] = (Fields with { LongestSeconds = 25 }, TestLinacs.TwoLayers),
        ["fields with one pair of tracking jaws"] = (Fields with { TracksJaws = true }, TestLinacs.OnePairOfJaws),
    };

    public static TheoryData<string> DeliveryNames => [.. Deliveries.Keys];

    [Theory]
    [MemberData(nameof(DeliveryNames))]
    public void EveryHeadCanDeliverEveryCornerOfTheBounds(string name)
    {
        (IPhotonDelivery settings, Linac linac) = Deliveries[name];
        Random random = new(5);
        StandIn toACorner = new(stage =>
            [.. stage.Lower.Zip(stage.Upper, (low, high) => random.Next(2) == 0 ? low : high)]
        );

        DeliveryCheck check = new(Planner(name).Plan(toACorner), linac);

        Assert.Empty(check.Violations);
        Assert.InRange(check.Seconds, 0, (settings.LongestSeconds ?? 90) + 1e-6);
    }

    /// <summary>Moving through the nominal dose, these points would leave the body and lose their build-up.</summary>
    [Fact]
    public void PointsUnderTheSkinGetTheDoseThatEvaluationGivesThem()
    {
        Vec3[] pointsMm = [.. Enumerable.Range(0, 8).Select(i => new Vec3(54 - 5 * i, 0, i))];
        Region target = Region.Of(Solids.Sphere("target", 15, new(40, 0, 0)), null);
        float[] modelGy = new float[Shifts.Count * pointsMm.Length];
        float[] partGy = new float[Shifts.Count * 2];
        int stages = 0;
        StandIn atTheFirstLeafStage = new(stage =>
        {
            if (++stages == 2)
            {
                IDoseOperator dose = stage.Model.Prepare(pointsMm, Shifts);
                dose.Compute(stage.Start, modelGy);
                dose.At([7, 0])!.Compute(stage.Start, partGy);
            }

            return stage.Start;
        });
        VmatTargets targets = new(target, new(40, 0, 0), 60, 30, 5);

        PhotonPlan plan = new VmatPlanner(Fields, Small, PatientPosition.HeadFirstSupine, targets).Plan(
            atTheFirstLeafStage
        );

        float[] evaluatedGy = new PhotonPlanDose(plan, Small, PhotonDoseMode.Svd).AtPoints(pointsMm, Shifts);
        Assert.All(
            Enumerable.Range(0, Shifts.Count),
            shift =>
            {
                Assert.Equal(1, modelGy[8 * shift] / evaluatedGy[8 * shift], 0.005);
                Assert.Equal((modelGy[8 * shift + 7], modelGy[8 * shift]), (partGy[2 * shift], partGy[2 * shift + 1]));
            }
        );
    }

    [Theory]
    [MemberData(nameof(DeliveryNames))]
    public void GradientsMatchFiniteDifferences(string name)
    {
        Random random = new(1);
        int stages = 0;

        double Inside(double low, double high) => double.Lerp(low, high, 0.2 + 0.6 * random.NextDouble());
        double[] CheckTheFirstTwo(OptimizationStage stage)
        {
            double[] at = [.. stage.Lower.Zip(stage.Upper, Inside)];
            if (stages++ < 2)
            {
                AssertGradient(stage, at, Linear(stage.Model.Prepare(Points, Shifts), Shifts.Count, random));
                AssertGradient(stage, at, Linear(stage.Model.Prepare(Points, ScenarioSet.Nominal), 1, random));
                AssertGradient(stage, at, stage.VariableCost!);
            }

            return stage.Start;
        }

        Planner(name).Plan(new StandIn(CheckTheFirstTwo));

        Assert.True(stages >= 2);
    }

    [Fact]
    public void AStageStartsAtTheEvaluatedDoseAndFollowsAChange()
    {
        float[] start = new float[Shifts.Count * Points.Length];
        float[] end = new float[start.Length];
        IPlanDose? before = null;
        Random random = new(2);

        double[] MoveOnce(OptimizationStage stage)
        {
            if (stage.Deliver is null || before is not null)
                return stage.Start;
            before = stage.Deliver(stage.Start);
            double Moved(double value, int i) =>
                Math.Clamp(value + 3 * random.NextDouble() * stage.Scale![i], stage.Lower[i], stage.Upper[i]);
            double[] moved = [.. stage.Start.Select(Moved)];
            IDoseOperator dose = stage.Model.Prepare(Points, Shifts);
            dose.Compute(stage.Start, start);
            dose.Compute(moved, end);
            return moved;
        }

        PhotonPlan changed = Planner(Quarter).Plan(new StandIn(MoveOnce));

        float[] after = new PhotonPlanDose(changed, Small, PhotonDoseMode.Corrected).AtPoints(Points, Shifts);
        Assert.InRange(LargestDifference(before!.AtPoints(Points, Shifts), start), 0, 1e-4);
        Assert.InRange(
            LargestDifference(NearTarget(after), NearTarget(end)),
            0,
            0.2 * LargestDifference(NearTarget(after), NearTarget(start))
        );

        static float[] NearTarget(float[] doses) =>
            [.. doses.Where((_, i) => Math.Abs(Points[i % Points.Length].X) < 25)];
    }

    [Fact]
    public void SequencedArcsGiveTheDoseOfTheirFluence()
    {
        Vec3[] inside = Array.FindAll(Points, point => point.Length < 18);
        float[] ideal = new float[inside.Length];

        double[] RippleTheFluence(OptimizationStage stage)
        {
            if (ideal[0] > 0)
                return stage.Start;
            double[] wavy = [.. stage.Start.Select((mu, i) => mu * (1 + 0.4 * Math.Sin(0.37 * i)))];
            stage.Model.Prepare(inside, ScenarioSet.Nominal).Compute(wavy, ideal);
            return wavy;
        }

        PhotonPlan plan = Planner(Quarter).Plan(new StandIn(RippleTheFluence));

        Assert.InRange(LargestDifference(ideal, Small.Gy("Svd", plan, inside)), 0, 0.08 * ideal.Max());
    }

    [Theory]
    [InlineData(181, 179, 30, 4, 150, 15)]
    [InlineData(181, 179, 0, 2, 61, 15)]
    [InlineData(170, 300, 90, 3, 40, 15)]
    [InlineData(180, 180, 10, 4, 200, 100)]
    [Long]
    public void EveryCornerOfTheBoundsIsDeliverableInTime(
        double start,
        double stop,
        double collimator,
        double spacing,
        double seconds,
        double radiusMm
    )
    {
        GantryRotation direction = start == 170 ? CounterClockwise : Clockwise;
        VmatSettings settings = new("", [new(start, stop, direction, collimator)])
        {
            GantrySpacingDegrees = spacing,
            LongestSeconds = seconds,
        };
        Random random = new(3);

        Region target = Region.Of(Solids.Sphere("target", radiusMm, sliceMm: radiusMm / 5), null);
        StandIn toACorner = new(stage =>
            [.. stage.Lower.Zip(stage.Upper, (low, high) => random.Next(2) == 0 ? low : high)]
        );

        PhotonPlan plan = Planner(settings, target).Plan(toACorner);

        DeliveryCheck check = new(plan, Linac.Generic);
        IReadOnlyList<ControlPoint> points = plan.Beams[0].ControlPoints;
        Assert.Empty(check.Violations);
        Assert.InRange(check.Seconds, 0, seconds + 1e-6);
        Assert.Equal((start, stop), (points[0].GantryDegrees, points[^1].GantryDegrees));
        Assert.All(
            points.Zip(points.Skip(1)),
            step => Assert.InRange(Math.Abs(step.First.GantryTravelDegrees(step.Second)), 0.5, spacing + 1e-5)
        );
    }

    [Fact]
    public void JawsCloseInOnTheOpenLeavesButNotOverTheTarget()
    {
        VmatTargets targets = new(Ball, Vec3.Zero, 60, 30, SetupMarginMm: 12);
        Arc wide = new(
            new GantryPath(Quarter.Arcs[0], spacingDegrees: 4, Linac.Generic.Beams[0]),
            Quarter.Origin,
            Linac.Generic,
            Vec3.Zero,
            PatientPosition.HeadFirstSupine,
            [.. Ball.Raster.SurfaceMm],
            marginMm: 20
        );

        PhotonPlan plan = new VmatPlanner(Quarter, Small, PatientPosition.HeadFirstSupine, targets).Plan(
            new StandIn(stage => stage.Start)
        );

        // The jaws start 15 + 12 + 8 mm out, and the open fields end 2 mm past the setup margin.
        Assert.InRange(wide.Layout.Jaws.Y2Mm, 35, 40);
        Assert.Equal(30, plan.Beams[0].ControlPoints[0].Jaws.Y2Mm);
        Assert.InRange(wide.Narrowed(default).Layout.Jaws.X2Mm, 15, 16);
    }

    [Fact]
    public void ThreadsChangeNoBit()
    {
        static double[] ValueAndGradient(int threads)
        {
            double[] found = [];
            double[] MeasureTheFirstLeafStage(OptimizationStage stage)
            {
                if (stage.Lower.Min() < 0 && found.Length == 0)
                {
                    WeightedDoses function = Linear(stage.Model.Prepare(Points, Shifts), Shifts.Count, new(4));
                    double[] gradient = new double[stage.Start.Length];
                    function.AddGradient(stage.Start, gradient);
                    found = [function.Value(stage.Start), .. gradient];
                }

                return stage.Start;
            }

            VmatTargets targets = new(Ball, Vec3.Zero, 60, 30, 5);
            VmatPlanner planner = new(Quarter, Engines(Cylinder, threads), PatientPosition.HeadFirstSupine, targets);
            planner.Plan(new StandIn(MeasureTheFirstLeafStage));
            return found;
        }

        double[] onOneThread = ValueAndGradient(1);

        Assert.Contains(onOneThread.Skip(1), slope => slope != 0);
        Assert.Equal(onOneThread, ValueAndGradient(3));
    }

    [Fact]
    public void WhatTheMachineCannotDoIsRefusedWithItsPlace()
    {
        Region Bar(double lengthMm) =>
            Region.Of(Solids.Block("bar", new(new(-5, -5, -lengthMm / 2), new(5, 5, lengthMm / 2))), null);
        VmatSettings Turned(double collimator) =>
            Quarter with
            {
                Arcs = [Quarter.Arcs[0] with { CollimatorDegrees = collimator }],
            };
        (string Expected, VmatSettings Settings, Region Target, double DoseGy)[] cases =
        [
            ("asks for 10 MV", Quarter with { EnergyMv = 10 }, Ball, 60),
            ("asks for 6 MV FFF", Quarter with { HasFlatteningFilter = false }, Ball, 60),
            ("ends at 200 mm", Turned(0), Bar(420), 60),
            ("can close only 300 mm", Turned(90), Bar(320), 60),
            ("needs 15 s for 90°", Quarter with { LongestSeconds = 14 }, Ball, 60),
            ("Raise max-time", Quarter with { LongestSeconds = 16 }, Ball, 60),
            ("Add an arc", Quarter, Ball, 600),
            ("lowest dose rate", Quarter, Ball, 1),
        ];

        foreach ((string expected, VmatSettings settings, Region target, double doseGy) in cases)
        {
            string message = BadInput.Message(() =>
                Planner(settings, target, doseGy).Plan(new StandIn(stage => stage.Start))
            );
            Assert.StartsWith("plan.yaml, line 9: ", message);
            Assert.Contains(expected, message);
        }
    }

    private static VmatPlanner Planner(string name) =>
        new(
            Deliveries[name].Settings,
            new(Deliveries[name].Linac, Cylinder, new(2)),
            PatientPosition.HeadFirstSupine,
            new(Ball, Vec3.Zero, 60, 30, 5)
        );

    private static VmatPlanner Planner(VmatSettings settings, Region? target = null, double doseGy = 60) =>
        new(settings, Small, PatientPosition.HeadFirstSupine, new(target ?? Ball, Vec3.Zero, doseGy, 30, 5));

    private static double LargestDifference(float[] first, float[] second) =>
        first.Zip(second, (a, b) => Math.Abs(a - b)).Max();

    /// <summary>A random weighted sum of the doses.</summary>
    private static WeightedDoses Linear(IDoseOperator dose, int scenarios, Random random) =>
        new(dose, [.. Enumerable.Range(0, scenarios * Points.Length).Select(_ => random.NextSingle() - 0.5f)]);

    /// <summary>
    /// Along the gradient's signs in each third of the variables, so that no error in them can cancel.
    /// </summary>
    private static void AssertGradient(OptimizationStage stage, double[] at, IVariableCost function)
    {
        double[] gradient = new double[at.Length];
        function.AddGradient(at, gradient);
        for (int part = 0; part < 3; part++)
        {
            double[] step =
            [
                .. gradient.Select((slope, i) => i % 3 == part ? 0.02 * Math.Sign(slope) * stage.Scale![i] : 0),
            ];
            double Value(int sign) => function.Value([.. at.Zip(step, (value, change) => value + sign * change)]);

            double predicted = gradient.Zip(step, (slope, change) => slope * change).Sum();
            Assert.Equal(1, (Value(1) - Value(-1)) / 2 / predicted, 0.005);
        }
    }

    private sealed class WeightedDoses(IDoseOperator dose, float[] weights) : IVariableCost
    {
        public double Value(double[] variables)
        {
            float[] dosesGy = new float[weights.Length];
            dose.Compute(variables, dosesGy);
            return dosesGy.Zip(weights, (gy, weight) => (double)gy * weight).Sum();
        }

        public void AddGradient(double[] variables, double[] gradient)
        {
            dose.Compute(variables, new float[weights.Length]);
            dose.AddGradient(weights, gradient);
        }
    }

    private sealed class StandIn(Func<OptimizationStage, double[]> optimize) : IPlanOptimizer
    {
        public double[] Optimize(OptimizationStage stage) => optimize(stage);
    }
}
