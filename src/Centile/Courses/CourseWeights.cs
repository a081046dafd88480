using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Courses;

/// <summary>Some courses, and their weights with one row for each.</summary>
internal sealed record CourseBlock(int[] Courses, PackedMatrix Weights);

/// <summary>
/// A set of courses as weights on the doses of a scenario grid. Every planning method is one of these.
/// </summary>
internal sealed class CourseWeights
{
    public const int PilotCourses = 1008;

    public const int BlockSize = 4 * PackedMatrix.BandRows;

    private const int CheckCourses = 4 * PackedMatrix.BandRows;

    private readonly int[] order;
    private readonly int[] places;
    private readonly Action<int, Span<float>> writeWeights;
    private readonly Func<int, CourseBlock> makeBlock;
    private readonly CourseBlock?[] kept;
    private readonly Lazy<(PackedMatrix, PackedMatrix)> pilot;
    private readonly Lazy<ScenarioSet> grid;

    /// <summary>
    /// Courses with the given weights. Neighbours in <paramref name="order"/> should use the same scenario doses.
    /// </summary>
    public CourseWeights(ScenarioSet scenarios, int[] order, Action<int, Span<float>> writeWeights)
    {
        (this.order, this.writeWeights, Columns) = (order, writeWeights, scenarios.Count);
        places = new int[order.Length];
        for (int place = 0; place < order.Length; place++)
            places[order[place]] = place;
        makeBlock = index => Rows(order[(index * BlockSize)..Math.Min((index + 1) * BlockSize, Count)]);
        kept = new CourseBlock?[BlockCount];
        pilot = new(() =>
            (
                Rows([.. order.Where(course => course < PilotCourses)]).Weights,
                Rows([.. order.Where(course => course >= Count - CheckCourses)]).Weights
            )
        );
        grid = new(() => scenarios with { MeanSquareWeights = MeanSquares(Pilot.First) });
    }

    private CourseWeights(CourseWeights onGrid, CourseBasis basis)
    {
        (order, places, writeWeights, pilot, grid, Columns) = (
            onGrid.order,
            onGrid.places,
            onGrid.writeWeights,
            onGrid.pilot,
            onGrid.grid,
            basis.Rank
        );
        makeBlock = index =>
        {
            CourseBlock block = onGrid.Block(index);
            return block with { Weights = basis.Coefficients(block.Weights) };
        };
        kept = new CourseBlock?[BlockCount];
    }

    public static CourseWeights Nominal => EachOf(ScenarioSet.Nominal);

    public ScenarioSet Scenarios => grid.Value;

    public int Count => order.Length;

    public int Columns { get; }

    public int BlockCount => (Count + BlockSize - 1) / BlockSize;

    /// <summary>
    /// The grid weights of the first thousand courses and of the last few, to fit and check a basis with.
    /// </summary>
    public (PackedMatrix First, PackedMatrix Last) Pilot => pilot.Value;

    /// <summary>One course for each scenario, with that error in every fraction.</summary>
    public static CourseWeights EachOf(ScenarioSet scenarios) =>
        new(scenarios, [.. Enumerable.Range(0, scenarios.Count)], (course, weights) => weights[course] = 1);

    /// <summary>
    /// The paper's conventional scenarios: no shift or 2.79 Σ + 0.7 σ along an axis, with no range error or 1.96 Σr.
    /// </summary>
    public static CourseWeights WorstCase(Uncertainty errors)
    {
        Vec3 reachMm = 2.79 * errors.SystematicSdMm + 0.7 * errors.RandomSdMm;
        Vec3[] along =
        [
            .. new Vec3[] { new(reachMm.X, 0, 0), new(0, reachMm.Y, 0), new(0, 0, reachMm.Z) }.Where(shift =>
                shift.Length > 0
            ),
        ];
        double range = 1.96 * errors.RangeSd;
        return EachOf(
            new([Vec3.Zero, .. along, .. along.Select(shift => -shift)], range > 0 ? [-range, 0, range] : [0])
        );
    }

    /// <summary>
    /// In the order of their range errors, so that a block needs only a few of the grid's range points.
    /// </summary>
    public static CourseWeights Sampled(
        CourseSampler sampler,
        int count,
        ScenarioInterpolation interpolation,
        int firstCourse = 0
    ) =>
        new(
            interpolation.Scenarios,
            [.. Enumerable.Range(0, count).OrderBy(course => sampler.RangeError(firstCourse + course))],
            (course, weights) => interpolation.Weights(sampler.Course(firstCourse + course), weights)
        );

    /// <summary>The same courses as weights on a basis; without one, as they are.</summary>
    public CourseWeights In(CourseBasis? basis) => basis is null ? this : new(this, basis);

    public CourseBlock Block(int index) => kept[index] ??= makeBlock(index);

    /// <summary>All courses, with those that use the same scenario doses together.</summary>
    public ReadOnlySpan<int> Order => order;

    /// <summary>Writes the rows of some courses.</summary>
    public void CopyRows(ReadOnlySpan<int> courses, PackedMatrix rows)
    {
        rows.Reset(courses.Length, Columns);
        for (int row = 0; row < courses.Length; row++)
        {
            (int index, int place) = Math.DivRem(places[courses[row]], BlockSize);
            PackedMatrix weights = Block(index).Weights;
            for (int column = 0; column < Columns; column++)
                rows[row, column] = weights[place, column];
        }
    }

    private static double[] MeanSquares(PackedMatrix weights)
    {
        double[] means = new double[weights.Columns];
        for (int row = 0; row < weights.Rows; row++)
        {
            for (int column = 0; column < means.Length; column++)
                means[column] += weights[row, column] * weights[row, column] / weights.Rows;
        }

        return means;
    }

    private CourseBlock Rows(int[] courses)
    {
        CourseBlock block = new(courses, new(courses.Length, Columns));
        float[] row = new float[Columns];
        for (int i = 0; i < courses.Length; i++)
        {
            Array.Clear(row);
            writeWeights(courses[i], row);
            block.Weights.SetRow(i, row);
        }

        return block;
    }
}
