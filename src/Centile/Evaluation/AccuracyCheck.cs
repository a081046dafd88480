using Centile.Courses;
using Centile.Dose;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Evaluation;

/// <summary>
/// Says how true each pass probability is. For each cause of error it measures a <see cref="DoseOffset"/> on the goal's
/// deciding courses, and counts the courses that this offset would carry across the limit.
/// </summary>
internal sealed class AccuracyCheck(IPlanDose plan, SampleSet samples, CourseSampler sampler, Workers workers)
{
    /// <summary>Each takes the better engine as long as a whole dose.</summary>
    private const int EngineScenarios = 3;

    /// <summary>Gives each result its <see cref="GoalResult.ProbabilityError"/>, and returns the warnings.</summary>
    /// <param name="goals">The goals that a dose decides, with their results.</param>
    /// <param name="noise">From <see cref="NoiseOffsets"/>.</param>
    /// <param name="interpolationGy">
    /// From <see cref="InterpolationCheck"/>; null where nothing was interpolated.
    /// </param>
    public IReadOnlyList<string> Apply(
        IReadOnlyList<(GoalDoses Doses, GoalResult Result)> goals,
        Dictionary<GoalDoses, DoseOffset>? noise,
        ILookup<GoalDoses, double>? interpolationGy
    )
    {
        GoalDoses[] judged = [.. goals.Select(goal => goal.Doses).Where(doses => doses.IsProbabilistic)];
        if (judged is [])
            return [];
        IPlanDose? better = plan.MoreAccurateAt(Scenario.Nominal);
        Dictionary<GoalDoses, DoseOffset>? engine = better is null ? null : EngineOffsets(judged);

        List<string> warnings = [];
        foreach ((GoalDoses doses, GoalResult result) in goals.Where(goal => goal.Doses.IsProbabilistic))
        {
            DoseOffset interpolation = interpolationGy is null ? default : DoseOffset.Of([.. interpolationGy[doses]]);
            result.ProbabilityError = new(result, doses, interpolation, noise?[doses], engine?[doses]);
            if (!result.ProbabilityError.CouldChangeStatus)
                continue;

            (DoseOffset? Offset, string Words)[] causes =
            [
                (interpolation, $"interpolation. {InterpolationError.Remedy}"),
                (noise?[doses], "Monte Carlo's noise. Lower monte-carlo.uncertainty."),
                (engine?[doses], $"the dose engine. Choose the more accurate one: {better?.Engine}."),
            ];
            string cause =
                causes.MaxBy(each => Math.Abs(each.Offset?.MeanGy ?? 0) + each.Offset?.StandardErrorGy).Words;
            (double low, double high) = result.ProbabilityError.Corrected;
            warnings.Add(
                Invariant(
                    $"The status of {doses.Goal.Label} is in doubt. It holds in {100 * result.PassProbability:0.0} % "
                        + $"of the courses as computed, and in about {100 * low:0.0} to {100 * high:0.0} % on accurate "
                        + $"doses. The main cause is {cause}"
                )
            );
        }

        return warnings;
    }

    /// <summary>Null for exact Monte Carlo courses, whose halves are not kept.</summary>
    /// <param name="decided">The goals that a dose decides.</param>
    /// <param name="interpolated">What their courses were made from; null for exact courses.</param>
    public Dictionary<GoalDoses, DoseOffset>? NoiseOffsets(
        IEnumerable<GoalDoses> decided,
        (ScenarioDesign Design, ScenarioDoseTable Table)? interpolated
    )
    {
        GoalDoses[] goals = [.. decided.Where(doses => doses.IsProbabilistic)];
        if (plan.SampledParts.Count == 0)
            return goals.ToDictionary(goal => goal, _ => DoseOffset.None);
        if (interpolated is not var (design, table))
            return null;

        CourseWeights Deciding(GoalDoses goal) =>
            design.Weigh([.. goal.DecidingCourses(NoiseHalves.DecidingCourses).Select(sampler.Course)]);
        return goals.ToDictionary(
            goal => goal,
            goal => NoiseHalves.OffsetOf(plan, table, goal.Goal, Deciding(goal), workers)
        );
    }

    /// <summary>
    /// A whole course on the better engine is too dear, so its mean scenario stands in for it. The goals nearest their
    /// limits choose the courses in turn. A goal that got none takes the mean over those of the others.
    /// </summary>
    private Dictionary<GoalDoses, DoseOffset> EngineOffsets(GoalDoses[] goals)
    {
        GoalDoses[] choosers = [.. goals.OrderBy(goal => goal.DistanceFromLimit).Take(EngineScenarios)];
        (GoalDoses Chooser, Scenario Scenario)[] chosen =
        [
            .. choosers
                .SelectMany(
                    goal => goal.DecidingCourses(EngineScenarios).Select((course, turn) => (goal, course, turn))
                )
                .OrderBy(choice => choice.turn)
                .Select(choice => (Chooser: choice.goal, Scenario: sampler.Course(choice.course).Mean))
                .DistinctBy(choice => choice.Scenario)
                .Take(EngineScenarios),
        ];
        StructureGoal[] metrics = [.. goals.Select(goal => goal.Goal)];
        SampleSet needed = samples.Where(structure => metrics.Any(goal => goal.Structure == structure));
        double[][] byScenario = [.. chosen.Select(choice => DifferencesGy(needed, metrics, choice.Scenario))];

        Dictionary<GoalDoses, DoseOffset> offsets = [];
        foreach ((int i, GoalDoses goal) in goals.Index())
        {
            double[] allGy = [.. byScenario.Select(differencesGy => differencesGy[i])];
            double[] ownGy = [.. allGy.Where((_, scenario) => chosen[scenario].Chooser == goal)];
            double spreadGy = DoseOffset.Spread(allGy);
            offsets[goal] = ownGy is []
                ? new(allGy.Average(), spreadGy)
                : new(ownGy.Average(), spreadGy / Math.Sqrt(ownGy.Length));
        }

        return offsets;
    }

    /// <summary>Each goal's dose in one scenario by the better engine, less that by the plan's own.</summary>
    private double[] DifferencesGy(SampleSet points, StructureGoal[] goals, Scenario scenario)
    {
        CourseWeights one = ExactDesign.WeightsOf(sampler.Steady(scenario));
        double[] ValuesGy(IPlanDose dose)
        {
            foreach ((ISampledDose part, _) in dose.SampledParts)
                part.Expect(points.PointsMm);
            ScenarioDoseTable table = ScenarioDoseTable.Of(dose, points, one.Scenarios, workers);
            double[][] values = table.Values(goals, one);

            // Noise alone would raise a maximum and lower a minimum, which is no difference between engines.
            double BiasGy(StructureGoal goal) =>
                dose.SampledParts.Count == 0 ? 0 : NoiseHalves.Read(dose, table, [goal], one, workers)[0][0].Bias;
            return [.. goals.Select((goal, i) => values[i][0] - BiasGy(goal))];
        }

        IPlanDose better = plan.MoreAccurateAt(scenario)!;
        return [.. ValuesGy(better).Zip(ValuesGy(plan), (accurateGy, ownGy) => accurateGy - ownGy)];
    }
}
