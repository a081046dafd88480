using Centile.Anatomy;
using Centile.Numerics;
using Centile.Uncertainty;

namespace Centile.Optimization;

/// <summary>
/// The course kernel: from grid doses to the values of the terms on one set of points, and back to a gradient.
/// </summary>
internal sealed class TermGroup
{
    private const int Width = PackedMatrix.PanelWidth;
    private const int PanelsPerTask = 8;
    private const int Stride = PanelsPerTask * Width + Width / 2;

    // A course that counts less than this share of the heaviest is left out of the gradient, below a float's precision.
    private const double NegligibleSlope = 1e-7;

    private readonly Term[] terms;
    private readonly GridDoseView view;
    private readonly CourseWeights onGrid;
    private readonly Workers workers;
    private readonly float[][] scratches;
    private readonly AlignedFloats?[] buffers;
    private readonly List<int> counted = [];
    private readonly PackedMatrix rows = new(0, 0),
        columns = new(0, 0);
    private CourseBasis? basis;

    public TermGroup(Term[] terms, GridDoseView view, CourseWeights courses, Workers workers)
    {
        (this.terms, this.view, onGrid, Courses, this.workers) = (terms, view, courses, courses, workers);
        scratches = workers.Scratch(() => new float[2 * view.PointCount]);
        buffers = new AlignedFloats?[workers.Count];
        foreach (Term term in terms)
            term.SetCourseCount(courses.Count);
    }

    public IReadOnlyList<Term> Terms => terms;

    public SamplePoints Points => terms[0].Points;

    public CourseDoses Doses { get; } = new();

    /// <summary>As weights on what <see cref="Doses"/> holds.</summary>
    public CourseWeights Courses { get; private set; }

    /// <summary>The multiply-adds of the last backward pass over the courses.</summary>
    public long BackwardWork => (rows.Work + columns.Work) * view.PointCount;

    public Span<float> Scratch(int worker) => scratches[worker];

    /// <summary>Fits a basis to the present grid doses.</summary>
    public void Refit(double tolerance) =>
        Courses = onGrid.In(basis = CourseBasis.Fit(view, onGrid, tolerance, workers));

    public void Load() => Doses.Load(view, basis, workers);

    public void Measure(int course, Span<float> dosesGy, int worker)
    {
        foreach (Term term in terms)
            term.States[course] = term.Function.Measure(dosesGy, term.States[course], scratches[worker]);
    }

    /// <summary>
    /// Writes the derivative of Σ slope × value by this group's physical grid doses, laid out like them.
    /// </summary>
    public void Backward(float[] gradient)
    {
        double[] floors = [.. terms.Select(term => NegligibleSlope * term.Slopes.Max(Math.Abs))];
        Courses.Select(Counts, counted, rows);
        columns.SetTransposeOf(rows);
        workers.For((Doses.PanelCount + PanelsPerTask - 1) / PanelsPerTask, (task, worker) =>
            Backward(task * PanelsPerTask, worker, gradient)
        );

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

    /// <summary>
    /// Makes the counted courses' doses again for a few panels, and takes their slopes back through Γᵀ.
    /// </summary>
    private void Backward(int firstPanel, int worker, float[] gradient)
    {
        int panels = Math.Min(PanelsPerTask, Doses.PanelCount - firstPanel),
            firstPoint = firstPanel * Width,
            count = panels * Width;
        int block =
            Math.Max(Math.Max(rows.PaddedRows, 1), PackedMatrix.RoundUp(view.Columns, PackedMatrix.BandRows)) * Stride;
        Span<float> buffer = (
            buffers[worker] is { } known && known.Length >= 2 * block ? known : buffers[worker] = new(3 * block)
        ).Span;
        Span<float> first = buffer[..block],
            second = buffer.Slice(block, block);

        for (int panel = 0; panel < panels; panel++)
            rows.Multiply(Doses.Panel(firstPanel + panel), Width, first[(panel * Width)..], Stride);
        for (int row = 0; row < counted.Count; row++)
        {
            Span<float> slopes = second.Slice(row * Stride, count);
            slopes.Clear();
            foreach (Term term in terms)
            {
                if (term.Slopes[counted[row]] is var slope and not 0)
                    term.Function.AddSlope(
                        term.States[counted[row]],
                        (float)slope,
                        firstPoint,
                        first.Slice(row * Stride, count),
                        slopes
                    );
            }
        }

        for (int lane = 0; lane < count; lane += Width)
        {
            columns.Multiply(second[lane..], Stride, first[lane..], Stride);
            basis?.ReductionTransposed.Multiply(first[lane..], Stride, second[lane..], Stride);
        }

        for (int column = 0; column < view.Columns; column++)
        {
            int start = column * view.Stride + view.FirstPoint + firstPoint;
            (basis is null ? first : second).Slice(column * Stride, count).CopyTo(gradient.AsSpan(start));
            for (int i = start; view.Scale.QuadraticPerGy != 0 && i < start + count; i++)
                gradient[i] *= view.Scale.Linear + 2 * view.Scale.QuadraticPerGy * view.PhysicalGy[i];
        }
    }
}
