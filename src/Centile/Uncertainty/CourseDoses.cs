using System.Numerics;
using System.Runtime.InteropServices;
using Centile.Goals;
using Centile.Numerics;

namespace Centile.Uncertainty;

/// <summary>Sees one course's doses at all points. They are gone when it returns.</summary>
internal delegate void CourseVisitor(int course, Span<float> dosesGy, int worker);

/// <summary>The grid doses at some points, from which course doses are made a block at a time and never stored.</summary>
/// <remarks>Points lie in panels of 32, each with all its grid doses, so a panel stays in the nearest cache while a block of courses uses it.</remarks>
internal sealed class CourseDoses
{
    private const int Width = PackedMatrix.PanelWidth;

    private readonly AlignedFloats panels;
    private readonly AlignedFloats?[] blocks;

    /// <summary>Room for <paramref name="pointCount"/> points, a multiple of the panel width.</summary>
    public CourseDoses(int pointCount, int columns, Workers workers)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(pointCount % Width, 0);
        (PointCount, Columns) = (pointCount, columns);
        panels = new(checked(pointCount * columns));
        blocks = new AlignedFloats?[workers.Count];
    }

    public int PointCount { get; }

    public int Columns { get; }

    public int PanelCount => PointCount / Width;

    // An odd number of cache lines, so that the rows of a block do not compete for one cache set.
    private int RowStride => PointCount + Width / 2;

    public Span<float> Panel(int index) => panels.Span.Slice(index * Columns * Width, Columns * Width);

    /// <summary>Takes the doses from <c>gridDosesGy[scenario * stride + firstPoint + point]</c>.</summary>
    public void Load(float[] gridDosesGy, int stride, int firstPoint, DoseScale scale, Workers workers)
    {
        const int PanelsPerTask = 32;
        workers.For((PanelCount + PanelsPerTask - 1) / PanelsPerTask, task =>
        {
            int first = task * PanelsPerTask, count = Math.Min(PanelsPerTask, PanelCount - first), vectors = Width / Vector<float>.Count;
            Span<Vector<float>> packed = MemoryMarshal.Cast<float, Vector<float>>(panels.Span[(first * Columns * Width)..]);
            for (int column = 0; column < Columns; column++)
            {
                ReadOnlySpan<Vector<float>> row =
                    MemoryMarshal.Cast<float, Vector<float>>(gridDosesGy.AsSpan(column * stride + firstPoint + first * Width, count * Width));
                for (int panel = 0; panel < count; panel++)
                {
                    for (int i = 0; i < vectors; i++)
                    {
                        Vector<float> dose = row[panel * vectors + i];
                        packed[(panel * Columns + column) * vectors + i] = dose * (new Vector<float>(scale.Linear) + dose * scale.QuadraticPerGy);
                    }
                }
            }
        });
    }

    public void Visit(CourseWeights courses, Workers workers, CourseVisitor visit) =>
        workers.For(courses.BlockCount, (index, worker) => Visit(courses.Block(index), worker, visit));

    public void Visit(CourseBlock block, int worker, CourseVisitor visit)
    {
        int needed = block.Weights.PaddedRows * RowStride;
        AlignedFloats buffer = blocks[worker] is { } known && known.Length >= needed ? known : blocks[worker] = new(needed);
        Span<float> doses = buffer.Span;
        for (int panel = 0; panel < PanelCount; panel++)
            block.Weights.Multiply(Panel(panel), Width, doses[(panel * Width)..], RowStride);
        for (int row = 0; row < block.Courses.Length; row++)
            visit(block.Courses[row], doses.Slice(row * RowStride, PointCount), worker);
    }
}
