using Centile.Courses;
using Centile.Dose;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Optimization.Functions;

namespace Centile.Optimization.Objective;

/// <summary>The terms that see one set of courses: from the plan's variables to their values, and back.</summary>
internal sealed class TermSet
{
    // Of the structure's highest dose, at its worst point. The optimiser's fewer scenarios err by more than this.
    private const double BasisTolerance = 6e-4;

    private readonly CourseWeights courses;
    private readonly Workers workers;
    private readonly IDoseOperator doses;
    private readonly float[] scenarioDosesGy,
        scenarioGradient;
    private double[]? loadedVariables;

    public TermSet(IEnumerable<Term> terms, CourseWeights courses, IDoseModel model, Workers workers)
    {
        (this.courses, this.workers) = (courses, workers);

        // The largest first, so that the last tasks are small and the threads end together.
        Term[][] sharing =
        [
            .. terms
                .GroupBy(term => (term.Points, term.Scale))
                .Select(members => members.ToArray())
                .OrderByDescending(Count),
        ];
        Vec3[] pointsMm = [.. sharing.SelectMany(members => members[0].Points.PositionsMm)];
        doses = model.Prepare(pointsMm, courses.Scenarios);
        scenarioDosesGy = new float[checked(pointsMm.Length * courses.Columns)];
        scenarioGradient = new float[scenarioDosesGy.Length];
        List<TermGroup> groups = [];
        int first = 0;
        foreach (Term[] members in sharing)
        {
            ScenarioDoseView view = new(
                scenarioDosesGy,
                pointsMm.Length,
                courses.Columns,
                first,
                Count(members),
                members[0].Scale
            );
            groups.Add(new(members, view, courses, workers));
            first += Count(members);
        }

        Groups = groups;

        static int Count(Term[] members) => members[0].Points.PositionsMm.Length;
    }

    public IReadOnlyList<TermGroup> Groups { get; }

    public void Forward(double[] variables)
    {
        if (loadedVariables is null || !variables.AsSpan().SequenceEqual(loadedVariables))
        {
            doses.Compute(variables, scenarioDosesGy);
            foreach (TermGroup group in Groups)
                group.Load();
            variables.CopyTo(loadedVariables ??= new double[variables.Length], 0);
        }

        Measure();
    }

    /// <summary>
    /// Fits the course bases to the plan of the last forward pass, and measures the terms in them. A round keeps its
    /// bases.
    /// </summary>
    public void FitBases()
    {
        foreach (TermGroup group in Groups)
        {
            group.FitBasis(BasisTolerance);
            group.Load();

            // Without their warm starts the values depend on the variables alone, as a resumed run needs.
            foreach (Term term in group.Terms)
                Array.Clear(term.States);
        }

        Measure();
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
        foreach (TermGroup group in Groups)
            group.Backward(slopes, scenarioGradient);
        doses.AddGradient(scenarioGradient, gradient);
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
        workers.For(tasks.Length, (task, worker) =>
        {
            (TermGroup group, Range blocks) = tasks[task];
            group.Doses.Visit(group.Courses, blocks, worker, group.Measure);
        });
    }
}
