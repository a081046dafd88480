using Centile.Courses;
using Centile.Dose;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Optimization.Functions;

namespace Centile.Optimization.Objective;

/// <summary>Terms on some of a group's points and courses.</summary>
internal sealed record TermSubset(TermGroup Group, int[] Points, int[] Courses, Term[] Terms);

/// <summary>The terms that see one set of courses: from the plan's variables to their values, and back.</summary>
internal sealed class TermSet
{
    // Of the structure's highest dose, at its worst point. The optimiser's fewer scenarios err by more than this.
    private const double BasisTolerance = 6e-4;

    private readonly CourseWeights courses;
    private readonly Workers workers;
    private readonly IDoseOperator doses;
    private readonly float[] scenarioDosesGy;
    private float[]? scenarioGradient;
    private double[]? loadedVariables;

    public TermSet(IEnumerable<Term> terms, CourseWeights courses, IDoseModel model, Workers workers)
    {
        // The largest first, so that the last tasks are small and the threads end together.
        Term[][] sharing =
        [
            .. terms
                .GroupBy(term => (term.Points, term.Scale))
                .Select(members => members.ToArray())
                .OrderByDescending(PointCountOf),
        ];
        (this.courses, this.workers) = (courses, workers);
        doses = model.Prepare([.. sharing.SelectMany(members => members[0].Points.PositionsMm)], courses.Scenarios);
        (scenarioDosesGy, Groups) = Arrange(sharing, courses.Columns);
    }

    /// <summary>Other terms on some of a set's points. They keep its course bases, which hold at every point.</summary>
    /// <param name="whole">Measured at the present variables.</param>
    /// <param name="subsets">The terms.</param>
    /// <param name="staysNear">
    /// Whether the variables will change so little that the change in dose may come from fewer scenarios.
    /// </param>
    public TermSet(TermSet whole, IReadOnlyList<TermSubset> subsets, bool staysNear)
    {
        // The last round's set is gone.
        LargeTables.Collect(whole.scenarioDosesGy.Length * 2.0);
        (courses, workers) = (whole.courses, whole.workers);
        int[] points =
        [
            .. subsets.SelectMany(subset => subset.Points, (subset, point) => subset.Group.FirstPoint + point),
        ];
        AxisScenarios? fewer = staysNear ? AxisScenarios.Of(courses.Scenarios) : null;
        IDoseOperator? changes = fewer is null ? null : whole.doses.ChangesAt(points, fewer.Scenarios);
        fewer = changes is null ? null : fewer;
        doses =
            changes
            ?? whole.doses.At(points)
            ?? new GatheredDoses(whole.doses, whole.PointCount, courses.Columns, points);
        int columns = fewer?.Scenarios.Count ?? courses.Columns;
        (scenarioDosesGy, Groups) = Arrange([.. subsets.Select(subset => subset.Terms)], columns);
        foreach ((TermGroup group, TermSubset subset) in Groups.Zip(subsets))
            group.TakeCoursesOf(subset.Group, subset.Courses, fewer);
        if (fewer is null)
            return;

        ComputeDoses(whole.loadedVariables!);
        foreach ((TermGroup group, TermSubset subset) in Groups.Zip(subsets))
        {
            group.Load();
            group.Doses.AnchorTo(subset.Group.Doses, subset.Points, workers);
        }
    }

    public IReadOnlyList<TermGroup> Groups { get; }

    public bool IsNominal => courses is { Count: 1, Scenarios.IsNominal: true };

    private int PointCount => Groups.Sum(group => group.Points.PositionsMm.Length);

    public void Forward(double[] variables)
    {
        if (ComputeDoses(variables))
        {
            foreach (TermGroup group in Groups)
                group.Load();
        }

        Measure();
    }

    /// <summary>A forward pass that first fits the course bases to this plan. A round keeps its bases.</summary>
    public void MoveTo(double[] variables)
    {
        ComputeDoses(variables);
        foreach (TermGroup group in Groups)
        {
            group.FitBasis(BasisTolerance);
            group.Load();
        }

        ForwardAfresh(variables);
    }

    /// <summary>Without their warm starts the values depend on the variables alone, as a resumed run needs.</summary>
    public void ForwardAfresh(double[] variables)
    {
        foreach (Term term in Groups.SelectMany(group => group.Terms))
            Array.Clear(term.States);
        Forward(variables);
    }

    /// <summary>A penalty's excess in each course of the last forward pass.</summary>
    public double[] ExcessesGy(Term term, IPenalty penalty)
    {
        TermGroup group = Groups.First(candidate => candidate.Terms.Contains(term));
        double[] excesses = new double[courses.Count];
        group.Visit((course, dosesGy, worker) => excesses[course] = penalty.ExcessGy(dosesGy, group.Scratch(worker)));
        return excesses;
    }

    /// <summary>Adds Σ slope × ∂value/∂variables over the terms and courses.</summary>
    public void AddGradient(TermSlopes slopes, double[] gradient)
    {
        if (Groups.All(group => group.Terms.All(term => slopes.Of(term) is null)))
            return;
        scenarioGradient ??= new float[scenarioDosesGy.Length];
        foreach (TermGroup group in Groups)
            group.Backward(slopes, scenarioGradient);
        doses.AddGradient(scenarioGradient, gradient);
    }

    private static int PointCountOf(Term[] sharing) => sharing[0].Points.PositionsMm.Length;

    /// <summary>One table of scenario doses, with a part for each set of terms that share their points.</summary>
    private (float[] TableGy, TermGroup[] Groups) Arrange(Term[][] sharing, int columns)
    {
        int points = sharing.Sum(PointCountOf);
        float[] tableGy = LargeTables.New<float>(checked(points * columns));
        TermGroup GroupOf(Term[] members, int index)
        {
            int first = sharing[..index].Sum(PointCountOf);
            ScenarioDoseView view = new(tableGy, points, columns, first, PointCountOf(members), members[0].Scale);
            return new(members, view, courses, workers);
        }

        return (tableGy, [.. sharing.Select(GroupOf)]);
    }

    /// <summary>False if the table holds the doses of these variables already.</summary>
    private bool ComputeDoses(double[] variables)
    {
        if (loadedVariables is not null && variables.AsSpan().SequenceEqual(loadedVariables))
            return false;
        doses.Compute(variables, scenarioDosesGy);
        variables.CopyTo(loadedVariables ??= new double[variables.Length], 0);
        return true;
    }

    private void Measure()
    {
        (TermGroup Group, Range Blocks)[] tasks =
        [
            .. Groups.SelectMany(
                group => group.Doses.Passes(group.Courses, workers),
                (group, blocks) => (group, blocks)
            ),
        ];
        workers.For(
            tasks.Length,
            (task, worker) =>
            {
                (TermGroup group, Range blocks) = tasks[task];
                group.Doses.Visit(group.Courses, blocks, worker, group.Measure);
            }
        );
    }
}
