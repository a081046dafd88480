using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.Photons;
using Centile.Evaluation;
using Centile.Extending;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>
/// The one way to a result: a case is prepared, a treatment is optimised or imported, and that is evaluated and
/// checked.
/// </summary>
internal sealed class Pipeline
{
    private const string ColdStartNote =
        "Going on from the earlier plan missed a goal, so this one was planned from the start.";

    private readonly StageClock clock = new();
    private readonly Job job;

    /// <summary>Null where the job brought a meter, whose owner has more work after this.</summary>
    private readonly WorkMeter? ownMeter;
    private readonly PreparedCase prepared;
    private readonly PlanEvaluation evaluation;

    /// <summary>Takes the first step.</summary>
    /// <param name="prepare">Prepares the case, or hands over one that is prepared already.</param>
    /// <param name="job">Runs all steps.</param>
    public Pipeline(Func<Workers, PreparedCase> prepare, Job job)
    {
        if (job is { Meter: null, Progress: { } progress })
        {
            job = job.Metered();
            ownMeter = job.Meter;
            ownMeter!.ReportTo(progress);
        }

        this.job = job;
        job.Meter?.Begin(Stages.Preparing, Stages.UsualPreparing);
        prepared = prepare(job.Workers);
        evaluation = prepared.EvaluationFor(job);
    }

    /// <summary>Optimises the protocol's delivery, or else a user's model, and evaluates the plan.</summary>
    public PlanResult Optimize(IAdjustableDose? ownDose, SolverState? warmStart = null)
    {
        if (ownDose is not null || prepared.Protocol.Delivery is not PbsSettings)
            LetChecks.RequireNone(prepared, "and this plan has none. Remove it, or plan with technique: pbs.");
        PlanOptimization optimization = new(prepared, evaluation, ownDose, warmStart, job);
        evaluation.CheckMemory();
        clock.Lap("preparation");

        job.Meter?.Begin(Stages.Optimizing);
        Treatment treatment = optimization.Run();
        if (optimization.HasNewMiss)
        {
            optimization = new(prepared, evaluation, ownDose, warmStart: null, job);
            job.Meter?.Begin(Stages.Optimizing);
            treatment = optimization.Run();
            treatment = treatment with { Notes = [.. treatment.Notes, ColdStartNote] };
        }

        clock.Lap("optimization");
        return Evaluate(
            AnatomyTreatments.OnImages(treatment, prepared, job),
            isExact: false,
            optimization.EvaluationForecast
        );
    }

    /// <summary>Evaluates a treatment that was made elsewhere.</summary>
    public PlanResult Import(TreatmentImport import, bool isExact) =>
        Import(
            () => import.Import(prepared, evaluation.Evaluator.Samples, job),
            import.Effort,
            import.PhaseCount,
            isExact
        );

    /// <summary>Evaluates an earlier result's plan on another CT, in the same way.</summary>
    public PlanResult Check(OtherCtCheck check, PlanResult planned) =>
        Import(() => check.Recompute(prepared, job), check.Effort, planned.Phases.Count, planned.Evaluation.IsExact);

    private PlanResult Import(Func<Treatment> import, Func<PreparedCase, DoseEffort> effort, int phases, bool isExact)
    {
        if (!isExact)
            evaluation.CheckMemory(phases);
        EvaluationForecast? forecast = job.Meter is { } meter
            ? new PlanForecast(prepared, evaluation, meter).OfImport(effort(prepared), phases, isExact)
            : null;
        clock.Lap("preparation");

        job.Meter?.Begin(Stages.NominalDose);
        Treatment treatment = import();
        if (treatment.Phases.Any(phase => phase.Plan is not PbsPlan))
            LetChecks.RequireNone(
                prepared,
                "and only a recomputed proton plan has one. Give that with the option 'plan' for every phase, or "
                    + "remove it."
            );
        clock.Lap("dose");
        return Evaluate(treatment, isExact, forecast);
    }

    private PlanResult Evaluate(Treatment treatment, bool isExact, EvaluationForecast? forecast)
    {
        job.Meter?.Begin(isExact ? Stages.EvaluatingExactly : Stages.Evaluating);
        PlanResult result = Judge(treatment, isExact, forecast);
        ownMeter?.EndRun();
        return result;
    }

    private PlanResult Judge(Treatment treatment, bool isExact, EvaluationForecast? forecast)
    {
        EvaluationResult result = evaluation.Run(
            treatment.Dose,
            [.. treatment.Phases.Select(phase => phase.Fractions)],
            isExact,
            forecast
        );
        CourseSampler sampler = evaluation.Sampler(CoursePurpose.Evaluation) with
        {
            PhaseFractions = [.. treatment.Phases.Select(phase => phase.Fractions)],
        };
        ImageResult[] images = AnatomyTreatments.Results(treatment, prepared, evaluation.Evaluator, sampler);
        clock.Lap("evaluation");
        Volume nominalGy = treatment.NominalGy.Value;
        clock.Lap("dose");
        MonteCarloCheck? check = treatment
            .Phases.Select(phase => MonteCarloCheck.Of(phase, prepared, job))
            .OfType<MonteCarloCheck>()
            .MinBy(each => (!each.IsPoor, each.GammaPassRate));
        if (check is not null)
            clock.Lap("monte-carlo");

        StructureSet structures = prepared.Structures;
        IEnumerable<string> warnings =
        [
            .. DoseChecks.Misses(structures.Goals, result, treatment.CauseOfMiss),
            .. treatment.Warnings,
            .. DoseChecks.UnusedEngine(treatment, prepared.Protocol),
            .. DoseChecks.ImplausibleDoses(treatment, structures, result, job.Workers),
            .. IndexChecks.CoarseGrid(structures.Goals, nominalGy.Grid),
            .. prepared.Warnings,
            .. evaluation.Warnings,
            .. result.Warnings,
            .. check?.Warnings ?? [],
            .. DoseChecks.HotSpot(treatment, prepared, job.Workers),
        ];
        string?[] notes = [result.Noise?.Describe(), check?.Describe(), SectorsNote(treatment)];
        return new(prepared.Case, prepared.Protocol, nominalGy, result)
        {
            Plan = treatment.Plan,
            Machine = treatment.Machine,
            Optimization = treatment.Optimization,
            WarmStart = treatment.WarmStart?.Invoke(),
            Phases = [.. treatment.Phases.Select(phase => new PhaseResult(phase))],
            Images = images,
            Engine = treatment.Dose.Engine,
            Structures =
            [
                .. structures
                    .Judged.Where(each => !each.IsForIndex)
                    .Union(structures.Functions.Select(function => function.Structure)),
            ],
            MonteCarloCheck = check,
            Notes =
            [
                .. treatment.Notes,
                .. prepared.Notes,
                .. notes.OfType<string>(),
                .. LetChecks.Notes(structures),
                .. OutcomeNotes(),
            ],
            Warnings = [.. warnings.Distinct()],
            Timings = clock.Timings,
        };
    }

    private IEnumerable<string> OutcomeNotes() =>
        prepared
            .Protocol.Outcomes.Where(outcome => outcome.Source != "")
            .Select(outcome => $"{outcome.Name}: {outcome.Source}");

    private string? SectorsNote(Treatment treatment)
    {
        static bool IsArc(PhotonBeam beam) => beam.ControlPoints.DistinctBy(point => point.GantryDegrees).Count() > 1;
        bool hasArc = treatment.Phases.Any(phase => phase.Plan is PhotonPlan photons && photons.Beams.Any(IsArc));
        return hasArc && prepared.Protocol.PhotonDose == PhotonDoseMode.CollapsedCone
            ? "Under each shift, how collapsed cone's difference from the pencil beam changes was computed from 20° "
                + "sectors of the arcs. The dose without errors is from all directions."
            : null;
    }
}
