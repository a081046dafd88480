using Centile.Dose;
using Centile.Numerics;
using Centile.Optimization.Functions;
using Centile.Uncertainty;

namespace Centile.Optimization;

/// <summary>The terms that see one set of courses: from the plan's variables to their values, and back.</summary>
internal sealed class TermBank
{
    private readonly CourseWeights courses;
    private readonly Workers workers;
    private readonly (TermGroup Group, int FirstPoint)[] groups;
    private readonly IDoseOperator doses;
    private readonly int pointCount;
    private readonly float[] gridDosesGy, gridGradient;

    public TermBank(IEnumerable<Term> terms, CourseWeights courses, IDoseModel model, Workers workers)
    {
        (this.courses, this.workers) = (courses, workers);

        // The largest first, so that the last tasks are small and the threads end together.
        TermGroup[] made =
        [
            .. terms.GroupBy(term => (term.Points, term.Scale)).Select(members => new TermGroup([.. members], courses, workers))
                .OrderByDescending(group => group.Doses.PointCount),
        ];
        groups = [.. made.Select((group, i) => (group, made.Take(i).Sum(earlier => earlier.Doses.PointCount)))];
        pointCount = made.Sum(group => group.Doses.PointCount);
        doses = model.Prepare([.. made.SelectMany(group => group.Points.PositionsMm)], courses.Grid);
        gridDosesGy = new float[checked(pointCount * courses.Columns)];
        gridGradient = new float[gridDosesGy.Length];
    }

    public IEnumerable<TermGroup> Groups => groups.Select(entry => entry.Group);

    public void Forward(double[] variables)
    {
        doses.Compute(variables, gridDosesGy);
        foreach ((TermGroup group, int firstPoint) in groups)
            group.Doses.Load(gridDosesGy, pointCount, firstPoint, group.Scale, workers);
        workers.For(groups.Length * courses.BlockCount, (task, worker) =>
        {
            TermGroup group = groups[task / courses.BlockCount].Group;
            group.Doses.Visit(courses.Block(task % courses.BlockCount), worker, group.Measure);
        });
    }

    /// <summary>Shows the courses of the last forward pass again.</summary>
    public void Visit(TermGroup group, CourseVisitor visit) => group.Doses.Visit(courses, workers, visit);

    /// <summary>A penalty's excess in each course of the last forward pass.</summary>
    public double[] ExcessesGy(Term term, IPenalty penalty)
    {
        TermGroup group = Groups.First(candidate => candidate.Terms.Contains(term));
        double[] excesses = new double[courses.Count];
        Visit(group, (course, dosesGy, worker) => excesses[course] = penalty.ExcessGy(dosesGy, group.Scratch(worker)));
        return excesses;
    }

    /// <summary>Adds Σ slope × ∂value/∂variables over the terms and courses.</summary>
    public void AddGradient(double[] gradient)
    {
        workers.For(groups.Length, i => groups[i].Group.BeginBackward());
        foreach ((TermGroup group, int first) in groups)
            workers.For(group.ChunkCount, (chunk, worker) => group.Backward(chunk, worker, gridDosesGy.AsSpan(first), gridGradient.AsSpan(first), pointCount));
        doses.AddGradient(gridGradient, gradient);
    }
}
