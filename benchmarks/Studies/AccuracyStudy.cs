using Centile.Courses;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Benchmarks.Studies;

/// <summary>How far evaluation's two approximations move its numbers, on the default plans of the real cases.</summary>
internal sealed class AccuracyStudy : IBenchmark
{
    private const int ExactCourses = 200;
    private const int SpacingCourses = 1000;

    public string Name => "accuracy";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        foreach (StudyCase study in (StudyCase[])[StudyCase.Head, StudyCase.Prostate])
        {
            // An exact course costs a dose calculation for each fraction, so both sides of that comparison use wider
            // points.
            double prescriptionGy = study.Protocol().HighestDoseGy;
            StudyGoal[] exact = Evaluate(study, ExactCourses, 2, null);
            yield return Compare(
                $"{study.Name}, smooth against exact, {ExactCourses} courses",
                Evaluate(study, ExactCourses, 2, Interpolation.Smooth),
                exact,
                prescriptionGy,
                "1.5 points, 0.3 %"
            );
            yield return Compare(
                $"{study.Name}, nearest against exact, {ExactCourses} courses",
                Evaluate(study, ExactCourses, 2, Interpolation.Nearest),
                exact,
                prescriptionGy,
                ""
            );
            yield return Compare(
                $"{study.Name}, sample points at half the spacing",
                Evaluate(study, SpacingCourses, 1, Interpolation.Smooth),
                Evaluate(study, SpacingCourses, 0.5, Interpolation.Smooth),
                prescriptionGy,
                "0.5 %"
            );
        }
    }

    /// <summary>
    /// The default plan of a case, evaluated under other errors or settings. No interpolation means exact.
    /// </summary>
    public static StudyGoal[] Evaluate(
        StudyCase study,
        int courses,
        double spacingFactor,
        Interpolation? interpolation,
        double systematicFactor = 1
    )
    {
        string name = $"{study.Name} evaluated {courses} {spacingFactor} {interpolation} {systematicFactor}";
        return StudyRun.Kept(name, () => StudyGoal.Of(Compute()));

        EvaluationResult Compute()
        {
            StudyRun run = StudyRun.GoalDriven(study);
            Job job = Job.OnAllCores;
            PlanningContext context = PreparedCase.WithCt(
                study.Patient(),
                study.Protocol(),
                job.Workers
            ).ContextFor(job);
            (StructureSet structures, Protocol protocol) = (context.Structures, context.Protocol);
            IPlanDose dose = PlanDoses.For(context.Patient, run.Plan, new(null, null, null, Vec3.Zero, 0), job);
            Evaluator evaluator = new(
                structures.Judged,
                structures.Goals,
                structures.TargetDistance,
                context.GridMm,
                job,
                spacingFactor
            );
            Vec3 systematicSdMm = systematicFactor * protocol.Uncertainty.SystematicSdMm;
            Uncertainty errors = protocol.Uncertainty with { SystematicSdMm = systematicSdMm };
            CourseSampler sampler = new(errors, protocol.Fractions, 2, CoursePurpose.Evaluation);
            if (interpolation is not { } rule)
                return evaluator.EvaluateExactly(dose, sampler, courses);

            ScenarioDoseSettings settings = protocol.Evaluation.ScenarioDoses with
            {
                Interpolation = rule,
                Radius = ScenarioDoseSettings.DefaultRadius(rule),
            };
            return evaluator.Evaluate(dose, sampler, courses, settings);
        }
    }

    /// <summary>The largest difference in pass probability, and the largest in percentile dose.</summary>
    private static Row Compare(string title, StudyGoal[] found, StudyGoal[] truth, double prescriptionGy, string target)
    {
        (string passesLabel, double? passes) = found
            .Zip(truth, (ours, exact) => (ours.Label, Difference: ours.Passes - exact.Passes))
            .MaxBy(goal => Math.Abs(goal.Difference ?? 0));
        (string doseLabel, double doseGy) = found
            .Zip(truth, (ours, exact) => (ours.Label, Difference: ours.Percentile - exact.Percentile))
            .MaxBy(goal => Math.Abs(goal.Difference));
        string byPasses = $"{100 * passes:+0.0;-0.0;0.0} points ({passesLabel})";
        string byDose = $"{100 * doseGy / prescriptionGy:+0.00;-0.00;0.00} % of the prescription ({doseLabel})";
        return new(title, $"{byPasses}; {byDose}", target);
    }
}
