using Centile.Anatomy;
using Centile.Courses;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Optimization;
using Centile.Optimization.Objective;
using static Centile.Tests.Optimization.BlobProblem;

namespace Centile.Tests.Optimization;

/// <summary>The paper's weighted functions and constraints, solved on the blob model.</summary>
public sealed class WeightedObjectiveTests
{
    [Theory]
    [InlineData(nameof(Coupling.Separate), 0.5 + 0.5)]
    [InlineData(nameof(Coupling.Joint), (5 + 6) / 2.0)]
    [InlineData(nameof(Coupling.Dominant), 0.5 + 7)]
    public void CouplingDecidesWhichCoursesCount(string coupling, double expected)
    {
        // In four courses f is 0, 1, 5, 8 and g is 9, 5, 0, 1, whatever the dose. The best half counts.
        SamplePoints points = Line(0, 1, 32);
        ScenarioSet grid = new([.. Enumerable.Range(0, 4).Select(course => new Vec3(10 + 5 * course, 0, 0))], [0]);
        double[] ramp =
        [
            .. Enumerable.Range(0, BlobModel.Blobs).Select(blob => 4.0 * (blob - 10) * 4 / Math.Sqrt(2 * Math.PI * 16)),
        ];
        WeightedFunction Listed(double[] values, bool isFirst) =>
            new(
                "",
                new(points, DoseScale.Physical, new ByCourse(values), false),
                1,
                0.5,
                IsConstraint: false,
                isFirst && coupling == nameof(Coupling.Dominant)
            );
        WeightedOptimizer optimizer = new(
            [Listed([0, 1, 5, 8], true), Listed([9, 5, 0, 1], false)],
            new(RiskKind.PowerMean, 1, Enum.Parse<Coupling>(coupling), false),
            60,
            [],
            CourseWeights.EachOf(grid),
            1,
            Job.OnAllCores
        );

        optimizer.Optimize(new(new BlobModel(), ramp, ramp, ramp, 1));

        Assert.Equal(expected, optimizer.Report.Objective, 1e-9);
    }

    [Theory]
    [InlineData(nameof(RiskKind.PowerMean), false)]
    [InlineData(nameof(RiskKind.LogSumExp), true)]
    [InlineData(nameof(RiskKind.Cvar), false)]
    [InlineData(nameof(RiskKind.Expected), false)]
    public void AConstraintHoldsInItsShareOfTheOptimisersCoursesAndNoMore(string risk, bool hasConvexStart)
    {
        (WeightedOptimizer optimizer, Term coverage) = Constrained(
            new(Enum.Parse<RiskKind>(risk), 8, Coupling.Joint, hasConvexStart),
            organLimitGy: null
        );

        double[] weights = optimizer.Optimize(Stage);

        double CourseGy(SimulatedCourse course, Vec3 point) =>
            course.FractionShiftsMm.Average(shift => BlobModel.DoseGy(weights, point, shift, course.RangeError));
        double LeastGy(SimulatedCourse course) => coverage.Points.PositionsMm.Min(point => CourseGy(course, point));
        double[] leastGy = [.. Enumerable.Range(0, 200).Select(Sampler.Course).Select(LeastGy)];
        Assert.Equal(StopReason.Converged, optimizer.Report.Reason);
        Assert.Equal(57, Quantiles.Lower(leastGy, 0.9), 0.3);
    }

    [Fact]
    public void ConstraintsThatConflictAreReportedAsViolated()
    {
        (WeightedOptimizer optimizer, _) = Constrained(
            new(RiskKind.PowerMean, 8, Coupling.Joint, false),
            organLimitGy: 30
        );

        optimizer.Optimize(Stage);

        Assert.Equal(StopReason.ConstraintsNotMet, optimizer.Report.Reason);
        double violationGy = optimizer.Report.Constraints.Where(each => each.IsViolated).Sum(each => each.ExcessGy);
        Assert.True(violationGy > 27, $"{violationGy} Gy");
    }

    private static (WeightedOptimizer, Term Coverage) Constrained(RiskSettings risk, float? organLimitGy)
    {
        SamplePoints target = Line(-15, 15, 32);
        SamplePoints body = Line(-45, 45, 64);
        SamplePoints organ = Line(10, 20, 32);
        static Term Limit(SamplePoints points, float levelGy, int sign) =>
            new(points, DoseScale.Physical, Penalty(points, levelGy, sign), isNominal: false);
        Term coverage = Limit(target, 57, -1);
        List<WeightedFunction> functions =
        [
            new("coverage", coverage, 1, 0.9, IsConstraint: true, IsDominant: false),
            new("body", Limit(body, 0, 1), 0.01, 0.9, IsConstraint: false, IsDominant: false),
        ];
        if (organLimitGy is { } limitGy)
            functions.Add(new("organ", Limit(organ, limitGy, 1), 1, 0.9, IsConstraint: true, IsDominant: false));

        CourseWeights courses = CourseWeights.Sampled(Sampler, 200, Rule);
        return (new WeightedOptimizer(functions, risk, 60, [], courses, 1000, new Job(1)), coverage);
    }

    /// <summary>Tells the course from a dose that rises by 1 Gy a millimetre.</summary>
    private sealed class ByCourse(double[] values) : IDoseFunction
    {
        public FunctionValue Measure(ReadOnlySpan<float> dosesGy, FunctionValue previous, Span<float> scratch) =>
            new(values[(int)Math.Round((dosesGy[0] - 10) / 5)]);

        public void AddSlope(
            FunctionValue at,
            float weight,
            int firstPoint,
            ReadOnlySpan<float> dosesGy,
            Span<float> slopes
        )
        { }
    }
}
