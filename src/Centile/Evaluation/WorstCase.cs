using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Dose;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Evaluation;

/// <summary>A goal as conventional robust evaluation sees it, with the same error in every fraction.</summary>
/// <param name="Value">The least favourable one in the <see cref="WorstCaseScenarios"/>.</param>
/// <param name="Scenarios">How many there are.</param>
/// <param name="Passing">In how many of them the goal holds; null without a limit.</param>
internal sealed record WorstCase(double Value, int Scenarios, int? Passing)
{
    /// <summary>Adds its worst case to each goal's result, unless there are no errors.</summary>
    /// <param name="results">In the order of the goals.</param>
    /// <param name="goals">What to read.</param>
    /// <param name="nominal">The plan's doses without errors, at the points that it is judged on.</param>
    /// <param name="sampler">Gives the errors and the phases.</param>
    /// <param name="workers">The threads.</param>
    public static void AddTo(
        GoalResult[] results,
        IReadOnlyList<StructureGoal> goals,
        NominalDoses nominal,
        CourseSampler sampler,
        Workers workers
    )
    {
        if (sampler.Errors.IsZero)
            return;

        // Where each scenario would take a whole calculation, the quicker engine gives its change from the nominal one.
        IPlanDose plan = nominal.Plan.AreScenariosDear ? nominal.Plan.Quick : nominal.Plan;
        float[]? offsetsGy = null;
        if (nominal.Plan.AreScenariosDear)
        {
            offsetsGy = plan.AtPoints(nominal.Points.PointsMm, nominal.Scenarios);
            TensorPrimitives.Subtract(nominal.Gy, offsetsGy, offsetsGy);
        }

        double[][] ValuesIn(SimulatedCourse[] steady)
        {
            CourseWeights courses = ExactDesign.Of(steady).Weigh(steady);
            float[] dosesGy = plan.AtPoints(nominal.Points.PointsMm, courses.Scenarios);
            if (offsetsGy is not null)
                AddByPhase(dosesGy, offsetsGy, courses.Scenarios.Phases.Length);
            ScenarioDoseTable table = new(nominal.Points, courses.Scenarios, dosesGy, workers) { Plan = plan };
            return table.Values(goals, courses);
        }

        const int MostAtOnce = 64;
        IEnumerable<SimulatedCourse> all = WorstCaseScenarios.Of(sampler.Errors).Listed.Select(sampler.Steady);
        double[][][] batches = [.. ExactDesign.Batches(all, course => course, MostAtOnce).Select(ValuesIn)];
        foreach ((int index, GoalResult result) in results.Index())
        {
            double[] values = [.. batches.SelectMany(batch => batch[index])];
            result.WorstCase = Of(goals[index].Goal, values);
            result.Acceptable?.WorstCase = Of(goals[index].AsAcceptable!.Goal, values);
        }
    }

    private static WorstCase Of(ClinicalGoal goal, double[] values)
    {
        GoalLimit limit = goal.Limit ?? new(goal.Aim ?? Bound.AtMost, 0);
        return new(values.MaxBy(limit.Excess), values.Length, goal.Limit is null ? null : values.Count(limit.IsMetBy));
    }

    /// <summary>Every phase has one row of offsets, and equally many of doses.</summary>
    private static void AddByPhase(float[] dosesGy, float[] offsetsGy, int phases)
    {
        int points = offsetsGy.Length / phases;
        for (int first = 0; first < dosesGy.Length; first += points)
        {
            Span<float> rowGy = dosesGy.AsSpan(first, points);
            TensorPrimitives.Add(rowGy, offsetsGy.AsSpan(first / (dosesGy.Length / phases) * points, points), rowGy);
            TensorPrimitives.Max(rowGy, 0, rowGy);
        }
    }
}
