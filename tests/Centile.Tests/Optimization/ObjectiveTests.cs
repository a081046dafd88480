using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.Numerics;
using Centile.Optimization;
using Centile.Optimization.Functions;
using Centile.Optimization.Risk;
using Centile.Uncertainty;

namespace Centile.Tests.Optimization;

/// <summary>The whole line from variables to the objective, on a model simple enough to follow in scalars.</summary>
public sealed class ObjectiveTests
{
    private static readonly ErrorModel Errors = new(new(2, 0, 0), new(2, 0, 0), 0.03);
    private static readonly ScenarioInterpolation Rule = new(Errors, new(Interpolation.Smooth, 4, 4, 5));
    private static readonly CourseSampler Sampler = new(Errors, 10, 1, CoursePurpose.Optimization);
    private static readonly double[] Start =
    [
        .. Enumerable.Range(0, BlobModel.Blobs).Select(blob => Math.Abs(blob - 10) < 6 ? 22 + 3 * Math.Sin(blob) : 2),
    ];
    private static readonly OptimizationStage Stage = new(
        new BlobModel(),
        Start,
        new double[Start.Length],
        [.. Start.Select(_ => 1e3)],
        1
    );

    [Fact]
    public void TheKernelGivesWhatAScalarSumOverCoursesGridAndPointsGives()
    {
        SamplePoints points = Line(-20, 20, 96);
        DoseScale eqd2 = DoseScale.Of(DoseKind.Eqd2, 3, 10);
        Term term = new(points, eqd2, Penalty(points, 95, -1), isNominal: false);
        new PlanObjective([term], CourseWeights.Sampled(Sampler, 50, Rule), Stage, Workers.AllCores)
        {
            Combine = () => 0,
        }.Value(Start);

        float[] weights = new float[Rule.Grid.Count];
        double[][] gridGy =
        [
            .. points.PositionsMm.Select(point =>
                (
                    from range in Rule.Grid.RangeErrors
                    from shift in Rule.Grid.ShiftsMm
                    let total = BlobModel.DoseGy(Start, point, shift, range)
                    select total * (total / 10 + 3) / (2 + 3)
                ).ToArray()
            ),
        ];
        for (int course = 0; course < 50; course++)
        {
            Rule.Weights(Sampler.Course(course), weights);
            double expected = gridGy.Average(doses =>
                Math.Pow(Math.Min(0, doses.Zip(weights).Sum(pair => pair.First * pair.Second) - 95), 2)
            );
            Assert.Equal(1, term.Values[course] / expected, 1e-3);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheGradientOfWeightedFunctionsAgreesWithFiniteDifferences(bool usesBasis)
    {
        SamplePoints target = Line(-20, 20, usesBasis ? 1600 : 64),
            organ = Line(22, 40, 32);
        Term[] terms =
        [
            new(target, DoseScale.Physical, Penalty(target, 60, -1), false),
            new(target, DoseScale.Physical, new DvhPenalty(target.VolumesCc, 52, 1, 0.1, 1), false),
            new(organ, DoseScale.Of(DoseKind.Bed, 3, 10), Penalty(organ, 15, 1), false),
            new(organ, DoseScale.Physical, new LinearDose(organ.VolumesCc), true),
        ];
        PlanObjective objective = new(
            terms,
            CourseWeights.Sampled(Sampler, usesBasis ? 600 : 40, Rule),
            Stage,
            Workers.AllCores
        )
        {
            Combine = () =>
                terms.Sum(term =>
                    new TrimmedPowerMean(0.9, 8).Of(
                        term.Values,
                        RiskMeasure.EquallyLikely(term.Slopes.Length),
                        term.Slopes
                    )
                ),
        };
        objective.Value(Start);
        objective.Refit();

        Assert.Equal(usesBasis, objective.BankOf(terms[0]).Groups[0].Courses.Columns < Rule.Grid.Count);
        AssertGradient(objective);
    }

    [Theory]
    [InlineData(0.9)]
    [InlineData(null)]
    public void TheGradientOfJointGoalsAgreesWithFiniteDifferences(double? probability)
    {
        SamplePoints target = Line(-20, 20, 96);
        NamedRegion structure = new("CTV", Region.Of(Solids.Sphere("CTV", 5), null), 60);
        GoalTerm Goal(Bound bound, double levelGy, double? share) =>
            new(
                new(new("CTV", "", new(MetricKind.Mean, default, Unit.Gy), null), structure, DoseScale.Physical, 60),
                new(bound, levelGy, share),
                target,
                isNominal: false
            );
        GoalTerm[] goals = [Goal(Bound.AtLeast, 45, 0.9), Goal(Bound.AtMost, 60, 0), Goal(Bound.AtLeast, 50, null)];
        Requirement requirement = new(goals, probability);
        PlanObjective objective = new(
            [.. goals.Select(goal => goal.Term)],
            CourseWeights.Sampled(Sampler, 60, Rule),
            Stage,
            Workers.AllCores
        )
        {
            Combine = () => requirement.Evaluate(_ => 1),
        };
        objective.Value(Start);
        foreach (GoalTerm goal in goals)
            goal.Offset = -Quantiles.Upper(goal.SmoothValues, 0.9);

        AssertGradient(objective);
    }

    [Theory]
    [InlineData(nameof(Coupling.Separate), 0.5 + 0.5)]
    [InlineData(nameof(Coupling.Joint), (5 + 6) / 2.0)]
    [InlineData(nameof(Coupling.Dominant), 0.5 + 7)]
    public void CouplingDecidesWhichCoursesCount(string coupling, double expected)
    {
        // In four courses f is 0, 1, 5, 8 and g is 9, 5, 0, 1, whatever the dose. The best half counts.
        SamplePoints points = Line(0, 1, 32);
        ScenarioGrid grid = new([.. Enumerable.Range(0, 4).Select(course => new Vec3(10 + 5 * course, 0, 0))], [0]);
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
            Workers.AllCores,
            null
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

        double[] leastGy =
        [
            .. Enumerable
                .Range(0, 200)
                .Select(Sampler.Course)
                .Select(course =>
                    coverage.Points.PositionsMm.Min(point =>
                        course.FractionShiftsMm.Average(shift =>
                            BlobModel.DoseGy(weights, point, shift, course.RangeError)
                        )
                    )
                ),
        ];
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
        Assert.True(
            optimizer
                .Report.Constraints.Where(constraint => constraint.IsViolated)
                .Sum(constraint => constraint.ExcessGy) > 27
        );
    }

    private static (WeightedOptimizer, Term Coverage) Constrained(RiskSettings risk, float? organLimitGy)
    {
        SamplePoints target = Line(-15, 15, 32),
            body = Line(-45, 45, 64),
            organ = Line(10, 20, 32);
        Term coverage = new(target, DoseScale.Physical, Penalty(target, 57, -1), false);
        List<WeightedFunction> functions =
        [
            new("coverage", coverage, 1, 0.9, IsConstraint: true, IsDominant: false),
            new(
                "body",
                new(body, DoseScale.Physical, Penalty(body, 0, 1), false),
                0.01,
                0.9,
                IsConstraint: false,
                IsDominant: false
            ),
        ];
        if (organLimitGy is { } limitGy)
            functions.Add(
                new(
                    "organ",
                    new(organ, DoseScale.Physical, Penalty(organ, limitGy, 1), false),
                    1,
                    0.9,
                    IsConstraint: true,
                    IsDominant: false
                )
            );
        return (new(functions, risk, 60, [], CourseWeights.Sampled(Sampler, 200, Rule), 1000, new(1), null), coverage);
    }

    private static void AssertGradient(PlanObjective objective)
    {
        const double Step = 0.003;
        double[] gradient = new double[Start.Length];
        double value = objective.Value(Start);
        objective.Gradient(gradient);
        double Moved(int blob, double step) =>
            objective.Value([.. Start.Select((weight, i) => i == blob ? weight + step : weight)]);

        double largest = gradient.Max(Math.Abs);
        Assert.True(largest > 0.01);
        Assert.All(Enumerable.Range(0, Start.Length), blob =>
        {
            // A percentile has a kink where two courses swap ranks, and a step across one is no derivative. One side is
            // clear.
            double forward = (Moved(blob, Step) - value) / Step,
                backward = (value - Moved(blob, -Step)) / Step;
            Assert.Equal(
                ((double[])[forward, backward, (forward + backward) / 2]).MinBy(slope =>
                    Math.Abs(slope - gradient[blob])
                ),
                gradient[blob],
                0.01 * largest
            );
        });
    }

    private static SamplePoints Line(double fromMm, double toMm, int count) =>
        new(
            [.. Enumerable.Range(0, count).Select(i => new Vec3(double.Lerp(fromMm, toMm, i / (count - 1.0)), 0, 0))],
            [.. Enumerable.Repeat(1f / count, count)],
            count
        );

    private static DosePenalty Penalty(SamplePoints points, float levelGy, int sign) =>
        new(points.VolumesCc, [.. points.VolumesCc.Select(_ => levelGy)], sign);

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
