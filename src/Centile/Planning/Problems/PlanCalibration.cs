using Centile.Courses;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Goals;
using Centile.Jobs;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>Judges a deliverable plan as evaluation will, but on courses of its own.</summary>
/// <param name="evaluator">Whose points a Monte Carlo dose must be ready for.</param>
/// <param name="samples">The points of the structures that are planned for.</param>
/// <param name="courses">The calibration courses.</param>
/// <param name="workers">The threads.</param>
internal sealed class PlanCalibration(
    Evaluator evaluator,
    Lazy<SampleSet> samples,
    Lazy<CourseWeights> courses,
    Workers workers
)
{
    public static int CoursesFor(int optimizerCourses) => Math.Clamp(5 * optimizerCourses, 4000, 20_000);

    /// <inheritdoc cref="Calibration"/>
    public double[][] ExcessesGy(IPlanDose plan, IReadOnlyList<GoalTerm> terms)
    {
        evaluator.Announce(plan);
        Dictionary<GoalTerm, double[]> excessesGy = [];
        foreach (IGrouping<bool, GoalTerm> alike in terms.GroupBy(term => term.Term.IsNominal))
        {
            double[][] found = Read(plan, [.. alike], alike.Key ? CourseWeights.Nominal : courses.Value);
            foreach ((GoalTerm term, double[] values) in alike.Zip(found))
                excessesGy[term] = values;
        }

        return [.. terms.Select(term => excessesGy[term])];
    }

    private double[][] Read(IPlanDose plan, GoalTerm[] terms, CourseWeights set)
    {
        Dictionary<StructureGoal, DoseBound> bounds = new(ReferenceEqualityComparer.Instance);
        foreach (GoalTerm term in terms)
            bounds[term.Goal] = term.Bound;
        StructureGoal[] goals = [.. terms.Select(term => term.Goal)];
        SampleSet needed = samples.Value.Where(structure => goals.Any(goal => goal.Structure == structure));
        ScenarioDoseTable doses = ScenarioDoseTable.Of(plan, needed, set.Scenarios, workers);
        return doses.Read(goals, (goal, histogram) => bounds[goal].ExcessGy(histogram), [set])[0];
    }
}
