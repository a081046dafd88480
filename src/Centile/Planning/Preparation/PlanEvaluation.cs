using Centile.Courses;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>
/// Evaluation as a protocol asks for it. The constructor refuses settings that cannot work, before any dose is
/// computed.
/// </summary>
internal sealed class PlanEvaluation
{
    // With fewer in its tail, a percentile moves visibly from one seed to the next.
    private const double FewCourses = 10;

    private const int UsualSampledScenarios = 256;

    private readonly Protocol protocol;

    public PlanEvaluation(
        StructureSet structures,
        Protocol protocol,
        double gridMm,
        Job job,
        Lazy<SampleSet>? samples = null
    )
    {
        this.protocol = protocol;
        Evaluator = new(structures.Judged, structures.Goals, structures.TargetDistance, gridMm, job, known: samples);
        Warnings =
        [
            .. structures
                .Goals.Select(goal =>
                    CheckCourses(
                        goal.Goal.Probability,
                        goal.Label,
                        goal.Goal.Origin,
                        protocol.Evaluation.Courses,
                        "evaluation",
                        goal.Goal.Limit is not null
                    )
                )
                .OfType<string>(),
        ];
    }

    public Evaluator Evaluator { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The protocol's errors in this patient.</summary>
    public ErrorModel Errors
    {
        get => field ?? protocol.Uncertainty;
        init;
    }

    /// <summary>Of one phase on one image, as far as that is known before the plan is.</summary>
    public int UsualScenarioCount =>
        protocol.Evaluation.ScenarioDoses is var settings && settings.IsSampledFor(Errors)
            ? settings.Count ?? UsualSampledScenarios
            : new ScenarioInterpolation(Errors, settings).Scenarios.Count;

    /// <summary>
    /// Refuses a probability that the courses cannot resolve at all, and warns of one that they resolve poorly.
    /// </summary>
    public static string? CheckCourses(
        double? probability,
        string what,
        string origin,
        int courses,
        string section,
        bool hasLimit = true
    )
    {
        if (probability is not { } asked || !hasLimit)
            return null;
        if (asked == 1)
            return $"{what} asks for 100 %, which means every simulated course. "
                + $"No number of courses can show that, so it is borderline at best; ask for 99 % or less.";
        double tail = Math.Min(asked, 1 - asked);
        string remedy = Invariant(
            $"Set {section}.courses to at least {Math.Ceiling(FewCourses / tail - 1e-6):0}, "
                + $"or ask for a less extreme probability."
        );
        string problem = Invariant($"{100 * asked:0.####} % for {what}");
        double coursesInTail = tail * courses + 1e-9;
        if (coursesInTail < 1)
            throw new InputException(
                $"{StructureResolver.At(origin)}{problem} cannot be told from {courses} courses. {remedy}"
            );
        return coursesInTail < FewCourses
            ? $"{problem} rests on fewer than {FewCourses} of the {courses} courses. {remedy}"
            : null;
    }

    /// <summary>The scenarios that a protocol's evaluation needs doses for, with their weight in its courses.</summary>
    public static ScenarioSet ScenariosOf(Protocol protocol, ErrorModel errors, int? fractions = null)
    {
        SamplingSettings sampling = protocol.Evaluation;
        CourseSampler sampler = new(
            errors.After(0),
            fractions ?? protocol.Fractions,
            sampling.Seed,
            CoursePurpose.Evaluation
        );
        ScenarioDesign design = ScenarioDesign.For(sampler.Errors, sampling.ScenarioDoses, CoursePurpose.Evaluation);
        return CourseWeights.Sampled(sampler, sampling.Courses, design).Scenarios;
    }

    /// <summary>
    /// Refuses a Monte Carlo evaluation that would take days. An exact course takes as many protons as one dose does.
    /// </summary>
    public static void CheckEffort(IPlanDose plan, PreparedCase prepared, bool isExact, int? fractions = null)
    {
        Protocol protocol = prepared.Protocol;
        foreach ((ISampledDose part, _) in plan.SampledParts)
            part.CheckEffort(
                isExact ? ScenarioSet.Nominal : ScenariosOf(protocol, prepared.Errors, fractions),
                isExact ? protocol.Evaluation.Courses : 1
            );
    }

    public CourseSampler Sampler(CoursePurpose purpose) =>
        new(Errors, protocol.Fractions, protocol.Evaluation.Seed, purpose);

    /// <summary>Refuses a run whose scenario doses cannot fit in memory.</summary>
    /// <returns>The bytes that they need.</returns>
    /// <remarks>Monte Carlo also keeps them and their noise, there and at the maps' voxels.</remarks>
    public double CheckMemory(int phases = 1)
    {
        ScenarioDoseSettings settings = protocol.Evaluation.ScenarioDoses;
        int ofPhase = settings.IsSampledFor(Errors)
            ? settings.Count ?? DesignChoice.MostCount(Evaluator.Samples, protocol.Engine == ProtonEngine.MonteCarlo)
            : new ScenarioInterpolation(Errors, settings).Scenarios.Count;
        int scenarioDoses = phases * (Errors.Anatomy?.Repeats.Length ?? 1) * ofPhase;
        (int mapped, double copies) =
            protocol.Engine == ProtonEngine.MonteCarlo
                ? (DoseMaps.GridOf(Evaluator).Count, 4)
                : (0, ScenarioDoseTable.CopiesOf(Evaluator.Samples, scenarioDoses));
        int points = Evaluator.Samples.PointsMm.Length + mapped;
        MemoryBudget.Check(points, scenarioDoses, copies, protocol.Source, "evaluation");
        return MemoryBudget.Bytes(points, scenarioDoses, copies);
    }

    public EvaluationResult Run(
        IPlanDose plan,
        int[] phaseFractions,
        bool isExact,
        EvaluationForecast? forecast = null
    )
    {
        SamplingSettings settings = protocol.Evaluation;
        CourseSampler sampler = Sampler(CoursePurpose.Evaluation) with { PhaseFractions = phaseFractions };
        if (isExact)
            return Evaluator.EvaluateExactly(plan, sampler, settings.Courses);
        CheckMemory(phaseFractions.Length);
        return Evaluator.Evaluate(plan, sampler, settings.Courses, settings.ScenarioDoses, forecast);
    }
}
