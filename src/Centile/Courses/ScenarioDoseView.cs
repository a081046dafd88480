using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Courses;

/// <summary>Sees the scenario doses of one panel of points, as <c>[scenario * panel width + point]</c>.</summary>
internal delegate void PanelVisitor(int panel, Span<float> dosesGy, int worker);

/// <summary>One structure's part of a table of physical scenario doses, on the dose scale that its goals use.</summary>
/// <param name="PhysicalGy">As <c>[scenario * stride + point]</c>.</param>
/// <param name="Stride">The number of points in the whole table.</param>
/// <param name="Columns">The number of scenarios.</param>
/// <param name="FirstPoint">Where the structure starts.</param>
/// <param name="PointCount">The structure's points, a multiple of the panel width.</param>
/// <param name="Scale">Applied to every dose that is read.</param>
internal sealed record ScenarioDoseView(
    float[] PhysicalGy,
    int Stride,
    int Columns,
    int FirstPoint,
    int PointCount,
    DoseScale Scale
)
{
    private const int Width = PackedMatrix.PanelWidth;

    // Scenarios lie far apart, so each is read in a run long enough for the prefetcher.
    private const int PanelsPerTask = 8;

    [ThreadStatic]
    private static AlignedFloats? buffer;

    public float this[int column, int point] => (float)Scale.Convert(PhysicalGy[column * Stride + FirstPoint + point]);

    public void VisitPanels(Workers workers, PanelVisitor visit)
    {
        int panels = PointCount / Width,
            size = Columns * Width;
        workers.For((panels + PanelsPerTask - 1) / PanelsPerTask, (task, worker) =>
        {
            int first = task * PanelsPerTask,
                count = Math.Min(PanelsPerTask, panels - first);
            Span<float> packed = (buffer?.Length >= count * size ? buffer : buffer = new(PanelsPerTask * size)).Span;
            Pack(first, count, packed);
            for (int panel = 0; panel < count; panel++)
                visit(first + panel, packed.Slice(panel * size, size), worker);
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pack(int firstPanel, int count, Span<float> destination)
    {
        Span<Vector<float>> packed = MemoryMarshal.Cast<float, Vector<float>>(destination);
        (Vector<float> linear, Vector<float> quadratic, int vectors) = (
            new(Scale.Linear),
            new(Scale.QuadraticPerGy),
            Width / Vector<float>.Count
        );
        for (int column = 0; column < Columns; column++)
        {
            ReadOnlySpan<Vector<float>> row = MemoryMarshal.Cast<float, Vector<float>>(
                PhysicalGy.AsSpan(column * Stride + FirstPoint + firstPanel * Width, count * Width)
            );
            for (int panel = 0; panel < count; panel++)
            {
                for (int i = 0; i < vectors; i++)
                    packed[(panel * Columns + column) * vectors + i] =
                        row[panel * vectors + i] * (linear + row[panel * vectors + i] * quadratic);
            }
        }
    }
}
