using Centile.Anatomy;
using Centile.Goals;
using Centile.Numerics;
using Centile.Uncertainty;

namespace Centile.Optimization;

/// <summary>The course kernel: from grid doses to the values of the terms on one set of points, and back to a gradient.</summary>
internal sealed class TermGroup
{
    private const int Width = PackedMatrix.PanelWidth;
    private const int PanelsPerTask = 4;
    private const int Stride = PanelsPerTask * Width + Width / 2;

    // A course that counts less than this share of the heaviest is left out of the gradient, below a float's precision.
    private const double NegligibleSlope = 1e-7;

    private readonly Term[] terms;
    private readonly CourseWeights courses;
    private readonly float[][] scratches;
    private readonly AlignedFloats?[] buffers;
    private readonly List<int> counted = [];
    private readonly PackedMatrix rows = new(0, 0), columns = new(0, 0);

    public TermGroup(Term[] terms, CourseWeights courses, Workers workers)
    {
        (this.terms, this.courses) = (terms, courses);
        Doses = new(Points.PositionsMm.Length, courses.Columns, workers);
        scratches = workers.Scratch(() => new float[2 * Doses.PointCount]);
        buffers = new AlignedFloats?[workers.Count];
        foreach (Term term in terms)
            term.SetCourseCount(courses.Count);
    }

    public IReadOnlyList<Term> Terms => terms;

    public SamplePoints Points => terms[0].Points;

    public DoseScale Scale => terms[0].Scale;

    public CourseDoses Doses { get; }

    /// <summary>The backward pass is split into this many tasks.</summary>
    public int ChunkCount => (Doses.PanelCount + PanelsPerTask - 1) / PanelsPerTask;

    /// <summary>The multiply-adds of the last backward pass.</summary>
    public long BackwardWork => (rows.Work + columns.Work) * Doses.PointCount;

    public Span<float> Scratch(int worker) => scratches[worker];

    public void Measure(int course, Span<float> dosesGy, int worker)
    {
        foreach (Term term in terms)
            term.States[course] = term.Function.Measure(dosesGy, term.States[course], scratches[worker]);
    }

    /// <summary>Picks the courses that have a gradient.</summary>
    public void BeginBackward()
    {
        double[] floors = [.. terms.Select(term => NegligibleSlope * term.Slopes.Max(Math.Abs))];
        courses.Select(Counts, counted, rows);
        columns.SetTransposeOf(rows);

        bool Counts(int course)
        {
            for (int i = 0; i < terms.Length; i++)
            {
                if (Math.Abs(terms[i].Slopes[course]) > floors[i])
                    return true;
            }

            return false;
        }
    }

    /// <summary>Makes the counted courses' doses again for a few panels, and writes Γᵀ times their slopes.</summary>
    /// <param name="chunk">Which panels.</param>
    /// <param name="worker">Whose buffer to use.</param>
    /// <param name="physicalGy">The grid doses from this group's first point on.</param>
    /// <param name="gradient">Laid out alike.</param>
    /// <param name="stride">From one scenario to the next in both.</param>
    public void Backward(int chunk, int worker, ReadOnlySpan<float> physicalGy, Span<float> gradient, int stride)
    {
        int firstPanel = chunk * PanelsPerTask, panels = Math.Min(PanelsPerTask, Doses.PanelCount - firstPanel);
        int firstPoint = firstPanel * Width, count = panels * Width, block = Math.Max(rows.PaddedRows, 1) * Stride;
        int needed = 2 * block + columns.PaddedRows * Stride;
        Span<float> buffer = (buffers[worker] is { } known && known.Length >= needed ? known : buffers[worker] = new(2 * needed)).Span;
        Span<float> doses = buffer[..block], slopes = buffer.Slice(block, block), sums = buffer[(2 * block)..];

        for (int panel = 0; panel < panels && counted.Count > 0; panel++)
            rows.Multiply(Doses.Panel(firstPanel + panel), Width, doses[(panel * Width)..], Stride);
        slopes.Clear();
        foreach (Term term in terms)
        {
            for (int row = 0; row < counted.Count; row++)
            {
                int course = counted[row];
                if (term.Slopes[course] != 0)
                    term.Function.AddSlope(term.States[course], (float)term.Slopes[course], firstPoint, doses.Slice(row * Stride, count), slopes.Slice(row * Stride, count));
            }
        }

        for (int panel = 0; panel < panels; panel++)
            columns.Multiply(slopes[(panel * Width)..], Stride, sums[(panel * Width)..], Stride);
        for (int column = 0; column < Doses.Columns; column++)
        {
            Span<float> into = gradient.Slice(column * stride + firstPoint, count);
            sums.Slice(column * Stride, count).CopyTo(into);
            for (int i = 0; i < count && Scale != DoseScale.Physical; i++)
                into[i] *= Scale.Linear + 2 * Scale.QuadraticPerGy * physicalGy[column * stride + firstPoint + i];
        }
    }
}
