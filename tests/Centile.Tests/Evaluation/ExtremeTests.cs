using Centile.Anatomy;
using Centile.Courses;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Tests.Evaluation;

/// <summary>
/// A spot of 1 cc, far from the target in a body of 24 litres, where the anatomy alone gives wide cells.
/// </summary>
public sealed class ExtremeTests
{
    private const double SpotRadiusMm = 6.204;

    private static readonly NamedRegion Target = new("CTV", Ball(20), 60);
    private static readonly NamedRegion Body = new("Body", Ball(180));
    private static readonly TargetDistance Distance = new(Target.Region, Workers.AllCores);
    private static readonly CourseSampler Sampler = new(
        new Uncertainty { SystematicSdMm = 2 },
        Fractions: 5,
        Seed: 2,
        CoursePurpose.Evaluation
    );

    [Theory]
    [InlineData(120, 31, -47)]
    [InlineData(-64, -96, 80)]
    public void TheBodysExtremesAreFoundInEveryCourse(double x, double y, double z)
    {
        Vec3 hotMm = new(x, y, z);
        FormulaDose dose = new(
            (point, _) =>
                (point - hotMm).Length < SpotRadiusMm ? 80
                : (point + hotMm).Length < SpotRadiusMm ? 1
                : point.Length < 28 ? 60
                : 20
        );
        Evaluator evaluator = EvaluatorOf("Dmax <= 66 Gy", "D0.03cc <= 66 Gy", "D0.7cc", "D1.3cc", "Dmin >= 10 Gy");

        EvaluationResult result = evaluator.EvaluateExactly(dose, Sampler, 10);

        double[] expectedGy = [80, 80, 80, 60, 1];
        foreach ((GoalResult goal, double gy) in result.Goals.Zip(expectedGy))
        {
            Assert.Equal(gy, goal.Nominal, 0.05);
            Assert.Equal(gy, goal.PercentileValue, 0.05);
        }

        Assert.Equal(0, result.Goals[0].PassProbability);
        Assert.Equal(0, result.Goals[4].PassProbability);
        int usualPoints = evaluator.Samples.PointsMm.Length;
        Assert.InRange(evaluator.SamplesFor(dose, Sampler).PointsMm.Length - usualPoints, 1, 25_000);
    }

    [Fact]
    public void GoalsOnTheBulkOfAStructureAskForNoScan()
    {
        Evaluator evaluator = EvaluatorOf("Dmean", "V20Gy <= 30 %");
        FormulaDose unasked = new((_, _) => throw new InvalidOperationException("The dose was scanned."));

        Assert.Same(evaluator.Samples, evaluator.SamplesFor(unasked, Sampler));
    }

    private static Region Ball(double radiusMm) =>
        new(new(Vec3.All(-radiusMm), Vec3.All(radiusMm)), point => (float)(point.Length - radiusMm));

    private static StructureGoal Goal(string text) =>
        new(ClinicalGoal.Parse("Body", text), Body, DoseScale.Physical, 60);

    private static Evaluator EvaluatorOf(params string[] goals) =>
        new([Target, Body], [.. goals.Select(Goal)], Distance, 2, Job.OnAllCores);
}
