using Centile.Courses;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using MathNet.Numerics.Statistics;

namespace Centile.Tests.Courses;

public sealed class CourseTests
{
    private static readonly Uncertainty Errors = new(new(1, 2, 0.5), new(3, 1, 2), 0.02);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void SampledErrorsHaveTheAskedSdsAndAreIndependent(bool isForEvaluation)
    {
        CourseSampler sampler = new(
            Errors,
            4,
            5,
            isForEvaluation ? CoursePurpose.Evaluation : CoursePurpose.Optimization
        );
        SimulatedCourse[] courses = [.. Enumerable.Range(0, 20_000).Select(sampler.Course)];
        List<(double Sd, double[] Values)> errors =
        [
            (Errors.RangeSd, [.. courses.Select(course => course.RangeError)]),
        ];
        for (int axis = 0; axis < 3; axis++)
        {
            errors.Add((Errors.SystematicSdMm[axis], [.. courses.Select(course => course.SystematicShiftMm[axis])]));
            foreach (int fraction in (int[])[0, 3])
            {
                double RandomMm(SimulatedCourse course) =>
                    (course.FractionShiftsMm[fraction] - course.SystematicShiftMm)[axis];
                errors.Add((Errors.RandomSdMm[axis], [.. courses.Select(RandomMm)]));
            }
        }

        foreach ((int i, (double sd, double[] values)) in errors.Index())
        {
            Assert.Equal(1, values.StandardDeviation() / sd, 0.02);
            Assert.Equal(0, values.Mean() / sd, 0.03);
            Assert.Equal(0.05, values.Count(value => Math.Abs(value) > 1.96 * sd) / 20_000.0, 0.006);
            Assert.All(errors.Take(i), other => Assert.Equal(0, Correlation.Pearson(values, other.Values), 0.03));
        }
    }

    [Fact]
    public void OneSeedGivesOtherCoursesForEachPurpose() =>
        Assert.Equal(
            3,
            Enum.GetValues<CoursePurpose>()
                .DistinctBy(purpose => new CourseSampler(Errors, 5, 1, purpose).Course(0).SystematicShiftMm)
                .Count()
        );

    [Theory]
    [InlineData(2, 5, 33)]
    [InlineData(3, 7, 123)]
    [InlineData(4, 1, 257)]
    public void GridsHaveThePapersSizes(int divisions, int rangePoints, int shifts)
    {
        ScenarioSet grid = new ScenarioInterpolation(
            Errors,
            new(Interpolation.Nearest, 3, divisions, rangePoints)
        ).Scenarios;

        Assert.Equal(shifts * rangePoints, grid.Count);
        Assert.Equal(3 * Math.Sqrt(10), grid.ShiftsMm.Max(shift => shift.X), 1e-9);
        Assert.Equal(rangePoints > 1 ? 2.6 * 0.02 : 0, grid.RangeErrors[^1], 1e-12);
    }

    [Fact]
    public void WorstCaseHasSevenShiftsAndThreeRanges()
    {
        ScenarioSet grid = CourseWeights.WorstCase(new(Vec3.All(0.7), Vec3.All(2), 0.0153)).Scenarios;

        Assert.Equal(
            [0, 3.35, 3.35, 3.35, 3.35, 3.35, 3.35],
            grid.ShiftsMm.Select(shift => Math.Round(shift.Length, 2))
        );
        Assert.Equal(7, grid.ShiftsMm.Distinct().Count());
        Assert.Equal([-0.03, 0, 0.03], grid.RangeErrors.Select(error => Math.Round(error, 3)));
    }

    // The grid has nodes at 0 and ±3 mm and ±6 mm on x, and ranges 0 and ±2.6 %. The dose is x² + 100 ε.
    [Theory]
    [InlineData(nameof(Interpolation.Nearest), 0 + 0)]
    [InlineData(nameof(Interpolation.Trilinear), 9 / 3.0 + 2.6 / 4)]
    [InlineData(nameof(Interpolation.InverseDistance), 9 / 5.0 + 2.6 / 10)]
    public void ThePapersSchemesGiveHandWorkedDoses(string scheme, double expected)
    {
        ScenarioInterpolation interpolation = new(
            new(new(2, 0, 0), Vec3.Zero, 0.01),
            new(Enum.Parse<Interpolation>(scheme), 3, 2, 3)
        );

        Assert.Equal(
            expected,
            Interpolated(interpolation, new(Vec3.Zero, 0.0065, [new(1, 0, 0)]), (shift, range) =>
                shift.X * shift.X + 100 * range
            ),
            1e-5
        );
    }

    [Fact]
    public void EverySchemeKeepsAUniformDoseEvenFarOutside()
    {
        CourseSampler wild = new(new(Vec3.All(6), Vec3.All(6), 0.08), 3, 1, CoursePurpose.Evaluation);
        foreach (Interpolation scheme in Enum.GetValues<Interpolation>())
        {
            ScenarioInterpolation interpolation = new(Errors, new(scheme, 3, 3, 5));
            Assert.All(Enumerable.Range(0, 50), i =>
                Assert.Equal(60, Interpolated(interpolation, wild.Course(i), (_, _) => 60), 1e-3)
            );
        }
    }

    [Fact]
    public void SmoothWeightsAreExactForADoseLinearInShiftAndCubicInRange()
    {
        static double Dose(Vec3 shift, double range) =>
            (50 + shift.Dot(new(1, -2, 3))) * (1 + range - 900 * Math.Pow(range, 3));
        SimulatedCourse course = new(Vec3.Zero, 0.031, [new(1.3, -2.2, 0.4), new(-4, 1, 3.3)]);

        double found = Interpolated(new(Errors, new(Interpolation.Smooth, 4, 2, 5)), course, Dose);

        Assert.Equal(course.FractionShiftsMm.Average(shift => Dose(shift, course.RangeError)), found, 1e-4);
    }

    [Fact]
    public void ABasisOfLowRankGivesTheCourseDosesOfTheWholeGrid()
    {
        const int Points = 4096;
        const double Tolerance = 2e-4;
        Uncertainty errors = new(Vec3.All(1), Vec3.All(2), 0.015);
        CourseWeights courses = CourseWeights.Sampled(
            new(errors, 30, 1, CoursePurpose.Evaluation),
            1500,
            new(errors, SamplingSettings.ForEvaluation.ScenarioDoses)
        );

        // A few points in a steep gradient of their own, which no even choice of pilot points would include.
        static double DoseGy(int point, Vec3 shift, double range)
        {
            if (point == 1001)
                return 30 + 30 * Math.Tanh(shift.Z / 6);
            double radiusMm = double.Hypot(point % 64 * 0.5 + shift.X, point / 64 * 0.5 + shift.Y);
            return 60 / (1 + Math.Exp((radiusMm - 20 * (1 + 4 * range)) / 3));
        }

        float[] gridGy =
        [
            .. from range in courses.Scenarios.RangeErrors
            from shift in courses.Scenarios.ShiftsMm
            from point in Enumerable.Range(0, Points)
            select (float)DoseGy(point, shift, range),
        ];
        ScenarioDoseView view = new(gridGy, Points, courses.Columns, 0, Points, DoseScale.Physical);
        float[][] Doses(CourseBasis? used)
        {
            float[][] doses = new float[courses.Count][];
            new CourseDoses()
                .Load(view, used, Workers.AllCores)
                .Visit(courses.In(used), Workers.AllCores, (course, dosesGy, _) => doses[course] = dosesGy.ToArray());
            return doses[CourseWeights.PilotCourses..];
        }

        CourseBasis? basis = CourseBasis.Fit(view, courses, Tolerance, Workers.AllCores);

        Assert.InRange(basis?.Rank ?? 0, 6, 100);
        (float[][] full, float[][] reduced) = (Doses(null), Doses(basis));
        double worstRmsGy = Enumerable
            .Range(0, Points)
            .Max(point => full.Zip(reduced, (a, b) => (double)a[point] - b[point]).RootMeanSquare());
        Assert.InRange(worstRmsGy, 1e-5, 2.5 * Tolerance * 60);
    }

    private static double Interpolated(
        ScenarioInterpolation interpolation,
        SimulatedCourse course,
        Func<Vec3, double, double> dose
    )
    {
        ScenarioSet grid = interpolation.Scenarios;
        float[] weights = new float[grid.Count];
        interpolation.Weights(course, weights);
        IEnumerable<double> terms =
            from range in grid.RangeErrors.Index()
            from shift in grid.ShiftsMm.Index()
            select weights[grid.Index(shift.Index, range.Index)] * dose(shift.Item, range.Item);
        return terms.Sum();
    }
}
