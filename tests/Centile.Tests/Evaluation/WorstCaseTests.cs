using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Tests.Evaluation;

/// <summary>The dose is linear in x and in the range error, so a ball's mean dose is that at its centre.</summary>
public sealed class WorstCaseTests
{
    private const double ShiftMm = 2.79 * 2 + 0.7 * 1;
    private const double RangeError = 1.96 * 0.02;

    private static readonly NamedRegion Ball = new("CTV", Region.Of(Solids.Sphere("CTV", 8, sliceMm: 1), null), 60);
    private static readonly Uncertainty Errors = new(Vec3.All(2), Vec3.All(1), 0.02);
    private static readonly FormulaDose Ramp = new(RampGy);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EachGoalGetsItsOwnSideOfTheConventionalScenarios(bool isExact)
    {
        const double ChangeGy = 0.5 * ShiftMm + 50 * RangeError;

        IReadOnlyList<GoalResult> goals = Evaluate(Ramp, isExact, "Dmean >= 57.5 Gy", "Dmean <= 70 Gy", "Dmean").Goals;

        Assert.Equal(60 - ChangeGy, goals[0].WorstCaseValue!.Value, 0.01);
        Assert.Equal(60 + ChangeGy, goals[1].WorstCaseValue!.Value, 0.01);
        Assert.Equal(60 + ChangeGy, goals[2].WorstCaseValue!.Value, 0.01);

        // The shift to the right takes 3.1 Gy, which only the deeper range makes up for.
        Assert.Equal(
            [(21, 19), (21, 21), (21, null)],
            goals.Select(goal => (goal.WorstCase!.Scenarios, goal.WorstCase.Passing))
        );
    }

    [Fact]
    public void ADearEngineGivesTheNominalDoseAndAQuickOneTheChange()
    {
        WorstCase worst = Evaluate(new DearDose(), isExact: false, "Dmean >= 57 Gy").Goals[0].WorstCase!;

        Assert.Equal(63 - 0.5 * ShiftMm - 50 * RangeError, worst.Value, 0.01);
    }

    [Fact]
    public void WithoutErrorsThereIsNoWorstCase()
    {
        CourseSampler none = new(Uncertainty.None, 5, 2, CoursePurpose.Evaluation);

        Assert.Null(
            EvaluatorOf("Dmean")
                .Evaluate(Ramp, none, 10, SamplingSettings.ForEvaluation.ScenarioDoses)
                .Goals[0]
                .WorstCaseValue
        );
    }

    [Fact]
    public void TheFailingCourseHasTheMedianMissAndItsOwnDose()
    {
        EvaluationResult result = Evaluate(Ramp, isExact: false, "Dmean <= 90 Gy", "Dmean <= 62 Gy", "Dmean >= 59 Gy");

        // The goal that never fails has none, and that which fails most often comes first.
        Assert.Equal([2, 1], result.Maps!.FailingCourses.Select(failing => failing.Goal));
        FailingCourse tooLow = result.Maps.FailingCourses[0];
        double[] failingGy = [.. result.Goals[2].CourseValues.Where(gy => gy < 59)];
        double ownGy = result.Goals[2].CourseValues[tooLow.Course];
        Assert.InRange(failingGy.Count(gy => gy < ownGy) - failingGy.Count(gy => gy > ownGy), -1, 1);

        Scenario mean = new CourseSampler(Errors, 5, 2, CoursePurpose.Evaluation).Course(tooLow.Course).Mean;
        Vec3 probeMm = new(5, -3, 2);
        Assert.Equal(RampGy(probeMm + mean.ShiftMm, mean.RangeError), tooLow.DoseGy.Sample(probeMm), 0.05);
        Assert.InRange(tooLow.PlaceMm.X, -8, -4);
        Assert.InRange(result.Maps.FailingCourses[1].PlaceMm.X, 4, 8);
    }

    private static double RampGy(Vec3 pointMm, double rangeError) => 60 + 0.5 * pointMm.X + 50 * rangeError;

    private static Evaluator EvaluatorOf(params string[] goals) =>
        new(
            [Ball],
            [.. goals.Select(text => new StructureGoal(GoalNotation.Parse("CTV", text), Ball, DoseScale.Physical, 60))],
            new(Ball.Region, Workers.AllCores),
            4,
            Job.OnAllCores,
            spacingFactor: 4
        );

    private static EvaluationResult Evaluate(IPlanDose dose, bool isExact, params string[] goals)
    {
        CourseSampler sampler = new(Errors, 5, 2, CoursePurpose.Evaluation);
        return isExact
            ? EvaluatorOf(goals).EvaluateExactly(dose, sampler, 10)
            : EvaluatorOf(goals).Evaluate(dose, sampler, 200, SamplingSettings.ForOptimization.ScenarioDoses);
    }

    /// <summary>3 Gy above its quick stand-in without errors, and twice as steep.</summary>
    private sealed class DearDose : IPlanDose
    {
        private readonly FormulaDose own = new((point, range) => 2 * RampGy(point, range) - 57);

        public string Engine => "dear";

        public bool AreScenariosDear => true;

        public IPlanDose Quick => Ramp;

        public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios) => own.AtPoints(pointsMm, scenarios);

        public Volume OnGrid(VoxelGrid grid, Scenario scenario) => own.OnGrid(grid, scenario);
    }
}
