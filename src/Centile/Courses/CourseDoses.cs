using System.Numerics.Tensors;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Courses;

/// <summary>Sees one course's doses at all points. They are gone when it returns.</summary>
internal delegate void CourseVisitor(int course, Span<float> dosesGy, int worker);

/// <summary>
/// The scenario doses of a structure, or their mixtures in a basis, from which course doses are made a block at a time
/// and never stored.
/// </summary>
/// <remarks>
/// Points lie in panels of 32, each with all its scenario doses, so a panel stays in the nearest cache while a block of
/// courses uses it.
/// </remarks>
internal sealed class CourseDoses
{
    private const int Width = PackedMatrix.PanelWidth;

    // Panels of more than this come from memory on every pass, so a pass then serves several blocks of courses.
    private const long CachedBytes = 16 << 20;
    private const int MostBlocksPerPass = 6;

    [ThreadStatic]
    private static AlignedFloats? blockDoses;

    private AlignedFloats panels = new(0);
    private float[]? offsetsGy;
    private int columns;

    public int PointCount { get; private set; }

    public int PanelCount => PointCount / Width;

    // An odd number of cache lines, so that the rows of a block do not compete for one cache set.
    private int RowStride => PointCount + Width / 2;

    public Span<float> Panel(int index) => panels.Span.Slice(index * columns * Width, columns * Width);

    /// <summary>Takes the scenario doses, or mixtures of them.</summary>
    /// <param name="doses">The structure's.</param>
    /// <param name="mixing">A row for each mixture. The courses to visit must be weights on those.</param>
    /// <param name="workers">The threads.</param>
    public CourseDoses Load(ScenarioDoseView doses, PackedMatrix? mixing, Workers workers)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(doses.PointCount % Width, 0);
        (PointCount, columns) = (doses.PointCount, mixing?.Rows ?? doses.Columns);
        if (panels.Length < checked(PointCount * columns))
            panels = new(PointCount * columns);
        float[][] products = workers.Scratch(() => new float[(mixing?.PaddedRows ?? 0) * Width]);
        doses.VisitPanels(workers, (panel, dosesGy, worker) =>
        {
            mixing?.Multiply(dosesGy, Width, products[worker], Width);
            Span<float> mixedGy = mixing is null ? dosesGy : products[worker].AsSpan(0, columns * Width);
            if (offsetsGy is null)
                mixedGy.CopyTo(Panel(panel));
            else
                TensorPrimitives.Add(mixedGy, offsetsGy.AsSpan(panel * mixedGy.Length, mixedGy.Length), Panel(panel));
        });
        return this;
    }

    /// <summary>
    /// Takes over what another holds at some of its points. Later loads then add only their change from the last one.
    /// </summary>
    public void AnchorTo(CourseDoses accurate, int[] points, Workers workers)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(accurate.columns, columns);
        float[] foundGy = offsetsGy = new float[PointCount * columns];
        workers.For(PanelCount, panel =>
        {
            Span<float> ownGy = Panel(panel);
            for (int lane = 0; lane < Width; lane++)
            {
                (int otherPanel, int otherLane) = Math.DivRem(points[panel * Width + lane], Width);
                ReadOnlySpan<float> otherGy = accurate.Panel(otherPanel);
                for (int row = 0; row < ownGy.Length; row += Width)
                {
                    foundGy[panel * ownGy.Length + row + lane] = otherGy[row + otherLane] - ownGy[row + lane];
                    ownGy[row + lane] = otherGy[row + otherLane];
                }
            }
        });
    }

    public void Visit(CourseWeights courses, Workers workers, CourseVisitor visit)
    {
        Range[] passes = Passes(courses, workers);
        workers.For(passes.Length, (pass, worker) => Visit(courses, passes[pass], worker, visit));
    }

    /// <summary>
    /// The blocks of each pass over the panels. Courses are independent, so the grouping changes no bit.
    /// </summary>
    public Range[] Passes(CourseWeights courses, Workers workers)
    {
        int blocks = courses.BlockCount;

        // The course doses of a pass take no more room than the panels do.
        int perPass = Math.Clamp(columns / CourseWeights.BlockSize, 1, MostBlocksPerPass);
        bool isCached = (long)PointCount * columns * sizeof(float) <= CachedBytes;
        int count = isCached
            ? blocks
            : Math.Min(blocks, PackedMatrix.RoundUp((blocks + perPass - 1) / perPass, workers.Count));
        int Start(int pass) => (int)((long)pass * blocks / count);
        return [.. Enumerable.Range(0, count).Select(pass => Start(pass)..Start(pass + 1))];
    }

    public void Visit(CourseWeights courses, Range blocks, int worker, CourseVisitor visit)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(courses.Columns, columns);
        (int first, int end) = (blocks.Start.Value, blocks.End.Value);
        int blockLength = courses.Block(first).Weights.PaddedRows * RowStride;
        int needed = checked((end - first) * blockLength);
        Span<float> doses = (blockDoses?.Length >= needed ? blockDoses : blockDoses = new(needed)).Span;
        for (int panel = 0; panel < PanelCount; panel++)
        {
            for (int block = first; block < end; block++)
            {
                Span<float> product = doses[((block - first) * blockLength + panel * Width)..];
                courses.Block(block).Weights.Multiply(Panel(panel), Width, product, RowStride);
            }
        }

        for (int block = first; block < end; block++)
        {
            int[] members = courses.Block(block).Courses;
            for (int row = 0; row < members.Length; row++)
                visit(members[row], doses.Slice((block - first) * blockLength + row * RowStride, PointCount), worker);
        }
    }
}
