using Centile.Anatomy;
using Centile.Goals;
using Centile.Optimization.Objective;

namespace Centile.Optimization.GoalSolver;

/// <summary>
/// One goal's excess in each of the optimiser's courses: how far its metric is on the wrong side of its limit, in
/// percent of the prescription. It is negative where the goal holds.
/// </summary>
internal sealed class GoalTerm
{
    /// <summary>
    /// The excess of a course that the working set leaves out. It only keeps its rank, among the best.
    /// </summary>
    private const double LeftOutExcess = -1000;

    private int[]? workingCourses;

    public GoalTerm(StructureGoal goal, DoseBound bound, SamplePoints points, bool isNominal)
    {
        (Goal, Bound) = (goal, bound);
        Term = WorkingTerm = TermOf(bound.Metric, points, isNominal);
    }

    public StructureGoal Goal { get; }

    public DoseBound Bound { get; }

    /// <summary>On all the optimiser's points of the structure.</summary>
    public Term Term { get; }

    /// <summary>What the steps of a round see: <see cref="Term"/>, or the same on fewer points.</summary>
    public Term WorkingTerm { get; private set; }

    /// <summary>One percent of the prescription, on the goal's dose scale.</summary>
    public double PercentGy => Goal.ReferenceGy / 100;

    /// <summary>The excess without smoothing, at the end of the last round.</summary>
    public double[] ExactExcesses { get; set; } = [];

    /// <summary>
    /// What evaluation would find, with its courses, points, scenarios and engine, less the optimiser's exact excess.
    /// Null until it has been measured.
    /// </summary>
    public double? Bias { get; set; }

    /// <summary>
    /// Added to the smooth metric: the limit, the bias, and what smoothing changed in the last round.
    /// </summary>
    public double Correction { get; set; }

    /// <summary>The corrected smooth excess, at the last forward pass.</summary>
    public double[] SmoothExcesses
    {
        get
        {
            double[] excesses = [.. Enumerable.Repeat(LeftOutExcess, Term.States.Length)];
            foreach ((int i, FunctionValue state) in WorkingTerm.States.Index())
                excesses[workingCourses?[i] ?? i] = state.Value / PercentGy + Correction;
            return excesses;
        }
    }

    /// <summary>Adds a cost's derivative by each of the <see cref="SmoothExcesses"/>.</summary>
    public void AddSlopes(double factor, double[] byCourse, TermSlopes slopes) =>
        slopes.Add(
            WorkingTerm,
            factor / PercentGy,
            workingCourses is null ? byCourse : Array.ConvertAll(workingCourses, course => byCourse[course])
        );

    /// <summary>Leaves out all but some points and courses.</summary>
    /// <param name="points">Those that can decide the goal.</param>
    /// <param name="aboveCc">The volume of the others whose dose is above the goal's.</param>
    /// <param name="courses">All but some that are better than the deciding ones.</param>
    public void WorkOn(SamplePoints points, double aboveCc, int[] courses)
    {
        GoalMetric metric = Bound.Metric is DoseAtVolume(double share)
            ? new DoseAtVolume((share * Term.Points.VolumeCc - aboveCc) / points.VolumeCc)
            : Bound.Metric;
        (WorkingTerm, workingCourses) = (TermOf(metric, points, Term.IsNominal), courses);
    }

    public void WorkOnAll() => (WorkingTerm, workingCourses) = (Term, null);

    /// <summary>Reads the goals without smoothing from the course doses of the last forward pass.</summary>
    public static void ReadExactly(IReadOnlyList<GoalTerm> goals, TermModel model)
    {
        foreach (TermGroup group in model.Sets.SelectMany(set => set.Groups))
        {
            GoalTerm[] members = [.. goals.Where(goal => group.Terms.Contains(goal.Term))];
            if (members.Length == 0)
                continue;
            foreach (GoalTerm member in members)
                member.ExactExcesses = new double[group.Courses.Count];
            group.VisitHistograms((course, histogram) =>
            {
                foreach (GoalTerm member in members)
                    member.ExactExcesses[course] = member.Bound.ExcessGy(histogram) / member.PercentGy;
            });
        }
    }

    private Term TermOf(GoalMetric metric, SamplePoints points, bool isNominal)
    {
        float volumeCc = (float)points.VolumeCc;
        float[] shares = [.. points.VolumesCc.Select(volume => volumeCc > 0 ? volume / volumeCc : 0)];
        return new(points, Goal.Scale, metric.Smooth(shares, Bound.Sign, PercentGy), isNominal);
    }
}
