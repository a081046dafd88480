using Centile.Anatomy;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Goals;
using Centile.Jobs;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>Sizes the stages of a run for its meter, from the counts of the prepared case.</summary>
internal sealed class PlanForecast(PreparedCase prepared, PlanEvaluation evaluation, WorkMeter meter)
{
    /// <summary>What an iteration costs whatever its points.</summary>
    private const double IterationSeconds = 0.02;

    /// <summary>Without scenarios an iteration costs this share.</summary>
    private const double NominalIterationShare = 0.6;

    /// <summary>The usual share of the points whose goals are close enough to need their bias.</summary>
    private const double ClosePointsShare = 0.5;

    private const double WorstCaseScenarios = 30;

    /// <summary>Comparing with an exported dose, and the like.</summary>
    private const double ImportSeconds = 1;

    private Protocol Protocol => prepared.Protocol;

    /// <summary>Sizes an optimisation and the evaluation of its plan.</summary>
    public (SolverForecast Solver, EvaluationForecast Evaluation) OfPlanning(
        TechniqueOutline technique,
        PlanningContext context,
        StagedOptimizer optimizer,
        bool correctsBias
    )
    {
        ProtonEffort.GuessTransport(prepared, meter);
        EvaluationForecast judging = Evaluation(technique.Dose, phases: 1);
        meter.ExpectLater(Stages.Evaluating, judging.Effort.OnGrid + judging.Effort.Once + judging.Interpolated);

        (double scenarios, double courses) = Protocol.Optimization.Method switch
        {
            PlanningMethod.Probabilistic => (
                judging.Scenarios,
                BiasCorrection.CoursesFor(Protocol.Optimization.Sampling.Courses)
            ),
            PlanningMethod.WorstCase => (WorstCaseScenarios, WorstCaseScenarios),
            _ => (1.0, 1.0),
        };
        int solverImages = context.SolverImages?.Used.Length ?? 1;
        meter.SetUnitCost(
            WorkKind.Solver,
            (scenarios > 1 ? 1 : NominalIterationShare)
                * (IterationSeconds + solverImages * optimizer.PointCount * technique.IterationSecondsPerPoint)
        );

        Workload anchor = technique.Dose.Quickly(optimizer.PointCount / 2.0, scenarios);
        Workload Before(StageOutline stage) => stage.IsAnchored ? stage.Before + anchor : stage.Before;

        int images = context.Images?.Used.Length ?? 1;
        Workload Correction(IReadOnlySet<NamedRegion>? close)
        {
            // The margin method reads grown targets, which have no points yet.
            SampledStructure[] read =
            [
                .. prepared.Samples.Structures.Where(each => close?.Contains(each.Structure) == true),
            ];
            double points =
                read.Length == close?.Count ? read.Sum(each => each.Count) : ClosePointsShare * judging.Points;
            return images * technique.BiasDoses(points, scenarios) + EvaluationForecast.Reading(points, courses);
        }

        SolverForecast solver = new(
            [.. technique.Stages.Select(stage => stage with { Before = solverImages * Before(stage) })],
            Protocol.Optimization.Iterations
        )
        {
            Correction = Correction,
            UsualCorrections = correctsBias ? technique.UsualCorrections : 0,
            FirstCorrection = images * technique.FirstBias,
        };
        meter.ExpectLater(Stages.Optimizing, solver.Left);
        meter.MarkSized();
        return (solver, judging);
    }

    /// <summary>Sizes the nominal dose and the evaluation of a treatment that was made elsewhere.</summary>
    public EvaluationForecast OfImport(DoseEffort dose, int phases, bool isExact)
    {
        ProtonEffort.GuessTransport(prepared, meter);
        EvaluationForecast judging = Evaluation(dose, phases);
        meter.ExpectLater(Stages.NominalDose, dose.OnGrid + WorkKind.Other.Of(ImportSeconds));
        if (isExact)
        {
            Workload course = judging.Effort.AtPoints(judging.Points, (double)Protocol.Fractions / phases);
            meter.SetUnitCost(WorkKind.ExactCourses, meter.Cost(course));
        }

        meter.ExpectLater(
            isExact ? Stages.EvaluatingExactly : Stages.Evaluating,
            judging.Effort.Once + (isExact ? judging.Exact : judging.Interpolated)
        );
        meter.MarkSized();
        return judging;
    }

    private EvaluationForecast Evaluation(DoseEffort dose, int phases) =>
        new(
            prepared.Anatomy?.Images is PatientImages images
                ? dose.OnImages(images.Used.Length, images.Of(0).Length)
                : dose,
            prepared.Samples.PointsMm.Length,
            evaluation.UsualScenarioCount,
            Protocol.Evaluation.Courses
        )
        {
            MapPoints = DoseMaps.GridOf(evaluation.Evaluator).Count,
            Copies = phases * (prepared.Errors.Anatomy?.Repeats.Length ?? 1),
        };
}
