using Centile.Anatomy;
using Centile.Courses;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Centile.Tests.Evaluation;

/// <summary>Known answers for turns, organ motion, measured errors, delivered fractions and uncertain SDs.</summary>
public sealed class RealErrorTests
{
    private const int Courses = 4000;
    private const double GradientGyPerMm = 1.5;

    private static readonly PatientCase Patient = Solids.Case(
        Solids.Cube(64),
        8,
        _ => 0,
        Solids.RoundBody(60, sliceMm: 4),
        Solids.Sphere("CTV", 10, sliceMm: 0.5)
    );
    private static readonly NamedRegion Ball = new("CTV", Region.Of(Patient.Structures[1], null), 60);
    private static readonly TargetDistance Distance = new(Ball.Region, Workers.AllCores);
    private static readonly FormulaDose Ramp = new((point, _) => 60 + GradientGyPerMm * point.X);

    /// <summary>A ball of dose whose edge lies 5 mm outside the target.</summary>
    private static readonly FormulaDose Conformal = new((point, _) => 60 * Normal.CDF(0, 3, 20 - point.Length));

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    public void ATurnMovesAPointByItsDistanceFromTheCentre(int fractions)
    {
        // The ball lies 80 mm along y from the centre, so a right-handed turn about z takes it towards −x.
        RotationUncertainty turn = new()
        {
            SystematicSdDegrees = new(0, 0, 0.7),
            RandomSdDegrees = new(0, 0, 1),
            MeanDegrees = new(0, 0, 0.2),
            CentreMm = new PerAxis(0, -80, 0),
        };
        double gyPerDegree = GradientGyPerMm * 80 * double.DegreesToRadians(1);
        Normal expected = new(60 - 0.2 * gyPerDegree, gyPerDegree * Math.Sqrt(0.49 + 1.0 / fractions));

        EvaluationResult result = Evaluate(
            Ramp,
            new Uncertainty { Rotation = turn }.In(Patient),
            fractions,
            "Dmean >= 58 Gy"
        );

        AssertNormal(expected, result.Goals[0]);
        Assert.Equal(0.7, result.Courses.Select(course => course.RotationDegrees.Z).StandardDeviation(), 0.03);
    }

    [Fact]
    public void SetupOrganAndMeanAddUpAndEachSourceHasItsShareOfTheVariance()
    {
        Uncertainty errors = new()
        {
            SystematicSdMm = 1,
            RandomSdMm = 2,
            MeanMm = new(0.5, 0, 0),
            Motion = [new("CTV") { SystematicSdMm = new(1.5, 0, 0), RandomSdMm = new(0, 1, 0) }],
        };
        double[] variancesMm2 = [1, 4.0 / 5, 2.25, 0];

        EvaluationResult result = Evaluate(Ramp, errors.In(Patient), 5, "Dmean >= 58 Gy");

        AssertNormal(new(60 + 0.5 * GradientGyPerMm, GradientGyPerMm * Math.Sqrt(variancesMm2.Sum())), result.Goals[0]);
        IReadOnlyList<VarianceShare> shares = result.Goals[0].VarianceShares;
        Assert.Equal(
            ["systematic setup", "random setup", "systematic motion of CTV", "random motion of CTV"],
            shares.Select(each => each.Source)
        );
        Assert.All(
            shares.Zip(variancesMm2),
            pair => Assert.Equal(pair.Second / variancesMm2.Sum(), pair.First.Share, 0.04)
        );
        Assert.Equal(
            1.5,
            result.Courses.Select(course => course.MotionOf("CTV")!.Value.ShiftMm.X).StandardDeviation(),
            0.06
        );
    }

    [Fact]
    public void AMeanAloneMovesTheLattice()
    {
        EvaluationResult result = Evaluate(
            Ramp,
            new Uncertainty { SystematicSdMm = 0.5, MeanMm = new(-4, 0, 0) },
            5,
            "Dmean >= 53 Gy"
        );

        AssertNormal(new(60 - 4 * GradientGyPerMm, 0.5 * GradientGyPerMm), result.Goals[0]);
        Assert.Equal(60, result.Goals[0].Nominal, 0.01);
    }

    [Fact]
    public void ASkewedTableGivesItsOwnTailAndNotANormalOne()
    {
        // The patients' errors are the quantiles of an exponential distribution along −x.
        const int Patients = 400;
        IReadOnlyList<RigidError> Of(int patient) =>
            [.. Enumerable.Repeat(new RigidError(new(2 * Math.Log((patient + 0.5) / Patients), 0, 0)), 3)];
        MeasuredErrors table = new(Enumerable.Range(0, Patients).Select(Of));

        EvaluationResult result = Evaluate(
            Ramp,
            new Uncertainty { Measured = table },
            30,
            "Dmean >= 48 Gy",
            "Dmean <= 60.1 Gy"
        );

        // A normal distribution of the same mean and SD would give 99.9 % and 85 %.
        AssertShare(1 - Math.Exp(-8.0 / 2), result.Goals[0].PassProbability);
        Assert.Equal(1, result.Goals[1].PassProbability);
    }

    [Fact]
    public void ATableKeepsItsCorrelationsAndItsRandomErrorsAreNotCountedAsSystematic()
    {
        RandomStream stream = new(1, 2, 3);
        IReadOnlyList<RigidError> Of(int patient)
        {
            double systematicMm = stream.NextNormal();
            RigidError Fraction(double xMm) => new(new(xMm, -xMm, 0));
            return [.. Enumerable.Range(0, 4).Select(_ => Fraction(0.3 + systematicMm + 3 * stream.NextNormal()))];
        }

        MeasuredErrors table = new([.. Enumerable.Range(0, 3000).Select(Of)]);
        ErrorStatistics x = table.Statistics[0];
        Uncertainty errors = new() { Measured = table };

        double[] alongGy = Evaluate(Ramp, errors, 30, "Dmean").Goals[0].CourseValues;
        double[] acrossGy = Evaluate(new((point, _) => 60 + point.X + point.Y), errors, 30, "Dmean")
            .Goals[0]
            .CourseValues;

        // The plain SD of the patients' means would be 1.8 mm.
        Assert.All(
            [(x.Mean, 0.3), (x.SystematicSd, 1), (x.RandomSd, 3)],
            pair => Assert.InRange(pair.Item2, pair.Item1.Low, pair.Item1.High)
        );
        Assert.InRange(x.SystematicSd.High - x.SystematicSd.Low, 0.1, 0.2);
        Assert.Equal(
            double.Hypot(x.SystematicSd.Value, x.RandomSd.Value / Math.Sqrt(30)),
            alongGy.StandardDeviation() / GradientGyPerMm,
            0.05
        );
        Assert.InRange(acrossGy.StandardDeviation(), 0, 0.01);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void DeliveredFractionsGiveTheNormalPosterior(bool turns)
    {
        const int Fractions = 10;
        const double SystematicSdMm = 2,
            RandomSdMm = 3;
        double[] deliveredMm = [-4, -1, -16, 2];
        Uncertainty stated = new() { SystematicSdMm = SystematicSdMm, RandomSdMm = RandomSdMm };
        if (turns)
            stated = stated with
            {
                Rotation = new() { RandomSdDegrees = 1, CentreMm = new PerAxis(0, 0, 0) },
            };
        ErrorModel errors = stated.In(Patient) with
        {
            Delivered = [.. deliveredMm.Select(xMm => new RigidError(new(xMm, 1, 0)))],
        };
        Normal After(int count)
        {
            double variance = 1 / (1 / (SystematicSdMm * SystematicSdMm) + count / (RandomSdMm * RandomSdMm));
            double sumMm = deliveredMm[..count].Sum();
            int left = Fractions - count;
            double meanMm = (sumMm + left * variance * sumMm / (RandomSdMm * RandomSdMm)) / Fractions;
            double sdMm = Math.Sqrt(left * left * variance + left * RandomSdMm * RandomSdMm) / Fractions;
            return new(60 + GradientGyPerMm * meanMm, GradientGyPerMm * sdMm);
        }

        GoalResult goal = Evaluate(Ramp, errors, Fractions, "Dmean >= 55 Gy").Goals[0];

        AssertNormal(After(4), goal);
        Assert.Equal(5, goal.ProbabilityAfterFractions.Count);
        Assert.All(
            goal.ProbabilityAfterFractions.Index(),
            after => Assert.Equal(1 - After(after.Index).CumulativeDistribution(55), after.Item, 0.025)
        );
    }

    [Fact]
    public void ACourseThatIsDeliveredWhollyHasTheDoseOfItsFractions()
    {
        Vec3[] shiftsMm = [new(9, 0, 0), new(-1, 2, 0), new(0, 0, -3)];
        ErrorModel errors = ErrorModel.Of(
            new() { SystematicSdMm = 1, RandomSdMm = 1 },
            [.. shiftsMm.Select(each => new RigidError(each))]
        );
        FormulaDose summed = new(
            (point, _) => shiftsMm.Average(shift => 60 * Normal.CDF(0, 3, 20 - (point + shift).Length))
        );

        GoalResult goal = Evaluate(Conformal, errors, 3, "D95% >= 57 Gy").Goals[0];

        double expectedGy = Evaluate(summed, Uncertainty.None, 3, "D95% >= 57 Gy").Goals[0].Nominal;
        Assert.All(goal.CourseValues, gy => Assert.Equal(expectedGy, gy, 0.02));
        Assert.Equal(GoalStatus.Missed, goal.Status);
    }

    [Fact]
    public void WithAnSdErrorTheLeastFavourableSdsDecide()
    {
        Uncertainty errors = new()
        {
            SystematicSdMm = new(1, 0, 0),
            RandomSdMm = new(2, 0, 0),
            SdError = 0.25,
        };
        double sdGy = GradientGyPerMm * Math.Sqrt(1 + 4.0 / 20);

        // Random errors blur a peak, so it is highest when they are small.
        FormulaDose peak = new((point, _) => 60 + 10 * Math.Exp(-point.X * point.X / 18));
        GoalResult mean = Evaluate(Ramp, errors, 20, "Dmean >= 57.6 Gy").Goals[0];
        GoalResult highest = Evaluate(peak, errors, 20, "Dmax <= 69 Gy").Goals[0];

        AssertShare(Normal.CDF(0, sdGy, 2.4), mean.PassProbability);
        AssertShare(Normal.CDF(0, 1.25 * sdGy, 2.4), mean.LeastFavourable!.PassProbability);
        Assert.Equal(
            (1.25, 1.25, GoalStatus.Missed),
            (mean.LeastFavourable.SystematicFactor, mean.LeastFavourable.RandomFactor, mean.Status)
        );
        Assert.Equal(0.75, highest.LeastFavourable!.RandomFactor);
    }

    [Fact]
    [Long]
    public void TheSampledDesignGrowsUntilItGivesExactCourses()
    {
        Uncertainty stated = Motions.Turning with
        {
            SystematicSdMm = 2,
            RandomSdMm = 2,
            Motion = Motions.Moving("CTV").Motion,
        };
        CourseSampler sampler = new(stated.In(Patient), 20, 2, CoursePurpose.Evaluation);
        Evaluator evaluator = EvaluatorOf("D95% >= 49 Gy");
        const int Few = 200;

        EvaluationResult interpolated = evaluator.Evaluate(
            Conformal,
            sampler,
            Few,
            SamplingSettings.ForEvaluation.ScenarioDoses
        );
        GoalResult exact = evaluator.EvaluateExactly(Conformal, sampler, Few).Goals[0];

        (double biasGy, double scatterGy) = interpolated
            .Goals[0]
            .CourseValues.Zip(exact.CourseValues, (own, truth) => own - truth)
            .MeanStandardDeviation();
        double sdGy = exact.CourseValues.StandardDeviation();
        Assert.InRange(double.Hypot(biasGy, scatterGy / 4) / sdGy, 0, 0.07);
        Assert.InRange(exact.PassProbability!.Value, 0.5, 0.95);
        Assert.Equal(exact.PassProbability.Value, interpolated.Goals[0].PassProbability!.Value, 0.015);
        Assert.Equal(256, Evaluate(Ramp, sampler.Errors, 20, "Dmean >= 58 Gy").ScenarioDoseCount);

        // Ripples that are finer than the errors need more.
        FormulaDose rippled = new((point, _) => 60 + 3 * Math.Sin(point.X / 2) * Math.Sin(point.Y / 2));
        ScenarioDesign design = EvaluatorOf("D5% <= 60.6 Gy")
            .DesignFor(rippled, sampler, SamplingSettings.ForEvaluation.ScenarioDoses);
        Assert.InRange(design.Scenarios.Count, 384, 1024);
    }

    [Fact]
    [Long]
    public void DearDosesTakeSampledScenariosWhereTheyAreAsAccurateAsTheLattice()
    {
        CourseSampler sampler = new(
            new Uncertainty { SystematicSdMm = 2, RandomSdMm = 2 },
            20,
            2,
            CoursePurpose.Evaluation
        );
        int CountFor(double penumbraMm, bool isDear)
        {
            FormulaDose dose = new((point, _) => 60 * Normal.CDF(0, penumbraMm, 17 - point.Length))
            {
                AreScenariosDear = isDear,
            };
            return EvaluatorOf("D95% >= 45 Gy")
                .DesignFor(dose, sampler, SamplingSettings.ForEvaluation.ScenarioDoses)
                .Scenarios.Count;
        }

        Assert.Equal((123, 64), (CountFor(penumbraMm: 8, isDear: false), CountFor(penumbraMm: 8, isDear: true)));
    }

    private static Evaluator EvaluatorOf(params string[] goals) =>
        new(
            [Ball],
            [.. goals.Select(text => new StructureGoal(ClinicalGoal.Parse("CTV", text), Ball, DoseScale.Physical, 60))],
            Distance,
            6,
            Job.OnAllCores,
            3
        );

    private static EvaluationResult Evaluate(
        FormulaDose dose,
        ErrorModel errors,
        int fractions,
        params string[] goals
    ) =>
        EvaluatorOf(goals)
            .Evaluate(
                dose,
                new(errors, fractions, 2, CoursePurpose.Evaluation),
                Courses,
                SamplingSettings.ForEvaluation.ScenarioDoses
            );

    /// <summary>Each within three standard errors.</summary>
    private static void AssertNormal(Normal expectedGy, GoalResult goal)
    {
        double limitGy = ClinicalGoal.Parse("CTV", goal.Goal).Limit!.Value.Value;
        Assert.Equal(expectedGy.Mean, goal.CourseValues.Average(), 3 * expectedGy.StdDev / Math.Sqrt(Courses));
        Assert.Equal(1, goal.CourseValues.StandardDeviation() / expectedGy.StdDev, 3 / Math.Sqrt(2 * Courses));
        AssertShare(1 - expectedGy.CumulativeDistribution(limitGy), goal.PassProbability);
    }

    private static void AssertShare(double expected, double? found) =>
        Assert.Equal(expected, found ?? double.NaN, 3 * Math.Sqrt(expected * (1 - expected) / Courses));
}
