using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Numerics;
using Centile.Planning;
using Centile.Uncertainty;

namespace Centile.Benchmarks.Studies;

/// <summary>How far evaluation's two approximations move its numbers, on the default plans of the real cases.</summary>
internal sealed class AccuracyStudy : IBenchmark
{
    private const int ExactCourses = 200,
        SpacingCourses = 1000;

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
    ) => StudyRun.Kept($"{study.Name} evaluated {courses} {spacingFactor} {interpolation} {systematicFactor}", () =>
        {
            StudyRun run = StudyRun.GoalDriven(study);
            Workers workers = Workers.AllCores;
            PlanningContext context = Planner.Prepare(study.Patient(), study.Protocol(), workers);
            (StructureSet structures, ErrorModel errors) = (context.Structures, context.Protocol.Uncertainty);
            IPlanDose dose = PlanDoses.For(context.Patient, run.Plan, new(null, null, null, Vec3.Zero, 0), workers);
            Evaluator evaluator = new(
                structures.Judged,
                structures.Goals,
                structures.TargetDistance,
                context.GridMm,
                workers,
                spacingFactor
            );
            CourseSampler sampler = new(
                errors with
                {
                    SystematicSdMm = systematicFactor * errors.SystematicSdMm,
                },
                context.Protocol.Fractions,
                2,
                CoursePurpose.Evaluation
            );
            return StudyGoal.Of(
                interpolation is { } rule
                    ? evaluator.Evaluate(
                        dose,
                        sampler,
                        courses,
                        context.Protocol.Evaluation.ScenarioDoses with
                        {
                            Interpolation = rule,
                            Radius = ScenarioDoseSettings.DefaultRadius(rule),
                        }
                    )
                    : evaluator.EvaluateExactly(dose, sampler, courses)
            );
        });

    private static Row Compare(string title, StudyGoal[] found, StudyGoal[] truth, double prescriptionGy, string target)
    {
        (StudyGoal Found, StudyGoal Truth) byPasses = found
            .Zip(truth)
            .MaxBy(pair => Math.Abs(pair.First.Passes - pair.Second.Passes ?? 0));
        (StudyGoal Found, StudyGoal Truth) byDose = found
            .Zip(truth)
            .MaxBy(pair => Math.Abs(pair.First.Percentile - pair.Second.Percentile));
        return new(
            title,
            $"{100 * (byPasses.Found.Passes - byPasses.Truth.Passes):+0.0;-0.0} points "
                + $"({byPasses.Found.Label}); "
                + $"{100 * (byDose.Found.Percentile - byDose.Truth.Percentile) / prescriptionGy:+0.00;-0.00} % of the "
                + $"prescription ({byDose.Found.Label})",
            target
        );
    }
}
