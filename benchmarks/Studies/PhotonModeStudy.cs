using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Evaluation;
using Centile.Goals;
using Centile.Numerics;
using Centile.Planning;
using Centile.Uncertainty;

namespace Centile.Benchmarks.Studies;

/// <summary>
/// The prostate plan's goals on the same courses, with each way to compute a shifted dose, and on finer grids of
/// shifts.
/// </summary>
internal sealed class PhotonModeStudy : IBenchmark
{
    public string Name => "photon-modes";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        PlanningContext context = Planner.Prepare(
            StudyCase.Prostate.Patient(),
            StudyCase.Prostate.Protocol(),
            Workers.AllCores
        );
        PlanEvaluation evaluation = new(context.Structures, context.Protocol, context.GridMm, context.Workers);
        PhotonPlan plan = (PhotonPlan)StudyRun.GoalDriven(StudyCase.Prostate).Plan;
        PhotonEngines engines = new(Linac.Generic, context.Patient.DensityGPerCc, context.Workers);
        (PhotonDoseMode Mode, int Divisions)[] ways =
        [
            (PhotonDoseMode.CollapsedCone, 2),
            (PhotonDoseMode.Corrected, 2),
            (PhotonDoseMode.StaticCloud, 2),
            (PhotonDoseMode.Corrected, 3),
            (PhotonDoseMode.Corrected, 5),
        ];
        GoalResult[][] results = [.. ways.Select(way => Judge(way.Mode, way.Divisions))];

        yield return new(
            "**P10 or P90, and passes**",
            string.Join(" / ", ways.Select(way => $"{way.Mode}, {way.Divisions} divisions"))
        );
        foreach ((int i, StructureGoal goal) in context.Structures.Goals.Index())
            yield return new(
                goal.Label,
                string.Join(
                    " / ",
                    results.Select(goals => $"{goals[i].PercentileValue:0.00} Gy {goals[i].PassProbability:0.0%}")
                )
            );

        GoalResult[] Judge(PhotonDoseMode mode, int divisions)
        {
            SamplingSettings sampling = context.Protocol.Evaluation;
            CourseWeights courses = CourseWeights.Sampled(
                evaluation.Sampler(CoursePurpose.Evaluation),
                sampling.Courses,
                new(context.Protocol.Uncertainty, sampling.ScenarioDoses with { Divisions = divisions })
            );
            double[][] values = GridDoses
                .Of(
                    new PhotonPlanDose(plan, engines, mode),
                    evaluation.Evaluator.Samples,
                    courses.Grid,
                    context.Workers
                )
                .Read(context.Structures.Goals, (goal, histogram) => goal.Value(histogram), [courses])[0];
            return
            [
                .. context.Structures.Goals.Zip(values, (goal, ofCourses) =>
                    GoalStatistics.Summarize(goal.Goal, double.NaN, ofCourses)
                ),
            ];
        }
    }
}
