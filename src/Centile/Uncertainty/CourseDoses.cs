using Centile.Numerics;

namespace Centile.Uncertainty;

/// <summary>Sees one course's doses at all points. They are gone when it returns.</summary>
internal delegate void CourseVisitor(int course, Span<float> dosesGy, int worker);

/// <summary>
/// The grid doses of a structure, or their mixtures in a basis, from which course doses are made a block at a time and
/// never stored.
/// </summary>
/// <remarks>
/// Points lie in panels of 32, each with all its grid doses, so a panel stays in the nearest cache while a block of
/// courses uses it.
/// </remarks>
internal sealed class CourseDoses
{
    private const int Width = PackedMatrix.PanelWidth;

    [ThreadStatic]
    private static AlignedFloats? blockDoses;

    private AlignedFloats panels = new(0);
    private int columns;

    public int PointCount { get; private set; }

    public int PanelCount => PointCount / Width;

    // An odd number of cache lines, so that the rows of a block do not compete for one cache set.
    private int RowStride => PointCount + Width / 2;

    public Span<float> Panel(int index) => panels.Span.Slice(index * columns * Width, columns * Width);

    /// <summary>With a basis, the courses to visit must be <see cref="CourseWeights.In"/> it.</summary>
    public CourseDoses Load(GridDoseView doses, CourseBasis? basis, Workers workers)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(doses.PointCount % Width, 0);
        (PointCount, columns) = (doses.PointCount, basis?.Rank ?? doses.Columns);
        if (panels.Length < checked(PointCount * columns))
            panels = new(PointCount * columns);
        doses.VisitPanels(workers, (panel, dosesGy, _) =>
        {
            if (basis is null)
                dosesGy.CopyTo(Panel(panel));
            else
                basis.Reduction.Multiply(dosesGy, Width, Panel(panel), Width);
        });
        return this;
    }

    public void Visit(CourseWeights courses, Workers workers, CourseVisitor visit) =>
        workers.For(courses.BlockCount, (index, worker) => Visit(courses.Block(index), worker, visit));

    public void Visit(CourseBlock block, int worker, CourseVisitor visit)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(block.Weights.Columns, columns);
        int needed = block.Weights.PaddedRows * RowStride;
        Span<float> doses = (blockDoses?.Length >= needed ? blockDoses : blockDoses = new(needed)).Span;
        for (int panel = 0; panel < PanelCount; panel++)
            block.Weights.Multiply(Panel(panel), Width, doses[(panel * Width)..], RowStride);
        for (int row = 0; row < block.Courses.Length; row++)
            visit(block.Courses[row], doses.Slice(row * RowStride, PointCount), worker);
    }
}
