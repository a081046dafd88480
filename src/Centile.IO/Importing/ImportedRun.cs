using System.Diagnostics;
using Centile.Anatomy;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Machines;
using Centile.IO.Runs;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Importing;

/// <summary>The evaluation of a plan that exists already. A subclass makes its dose.</summary>
internal abstract class ImportedRun(DicomExport export, ImportRequest request, Job job)
{
    protected DicomExport Export => export;

    protected ImportRequest Request => request;

    protected Job Job => job;

    protected Workers Workers => job.Workers;

    protected List<string> Notes { get; } = [];

    protected List<string> Warnings { get; } = [];

    public static Run Evaluate(
        DicomExport export,
        Protocol protocol,
        ImportRequest request,
        Job job
    )
    {
        job.Progress?.Report(new("Preparing", 0));
        return Choose(export, protocol, request, job).Evaluate(protocol);
    }

    /// <summary>Refuses what cannot work before any long calculation, and fills in the protocol's grid.</summary>
    protected abstract (PatientCase Patient, Protocol Protocol) Open(Protocol protocol);

    protected abstract (IPlanDose Dose, Volume NominalGy) Load(
        PatientCase patient,
        Protocol protocol,
        StructureSet structures,
        SampleSet samples
    );

    /// <summary>Adds the plan, the inputs and the DICOM files.</summary>
    protected abstract Run Describe(Run run);

    private static ImportedRun Choose(DicomExport export, Protocol protocol, ImportRequest request, Job job)
    {
        if (request.DosePath is not null && request.NeedsPlan)
            throw new InputException(
                "--dose takes a dose as it is, so it goes with none of --plan, --machine, "
                    + "--anchor and --normalize dose. To recompute a plan, leave it out: "
                    + "the plan's dose is found by itself."
            );
        if (request.NeedsPlan || (request.DosePath is null && export.FittingDoses.Count == 0 && export.Plans.Count > 0))
            return new PlanRun(export, export.ChoosePlan(request.PlanPath), request, job);

        if (request.DosePath is null)
            RequireOneCandidate(export, protocol);
        return new DoseRun(export, export.ChooseDose(request.DosePath), request, job);
    }

    /// <summary>A plan is no candidate beside a dose unless it can be recomputed as it is.</summary>
    private static void RequireOneCandidate(DicomExport export, Protocol protocol)
    {
        bool HasMachine(StoredPlan plan) => MachineChoice.Own(plan, protocol.Delivery?.MachineData) is not null;

        IEnumerable<StoredPlan> plans = export.HasCt ? export.FittingPlans.Where(HasMachine) : [];
        string[] candidates =
        [
            .. plans.Select(plan => $"--plan {plan.Path}"),
            .. export.FittingDoses.Select(dose => $"--dose {dose.Files[0].Path}"),
        ];
        if (candidates.Length == 0)
            throw new InputException(
                $"{export.Path}: there is neither a plan nor a dose. "
                    + "Export one with the structures, or give its file with --plan or --dose."
            );
        if (candidates.Length > 1)
            throw new InputException(
                $"{export.Path}: there is more than one thing to evaluate. "
                    + $"Choose one:\n  {string.Join("\n  ", candidates)}"
            );
    }

    private Run Evaluate(Protocol given)
    {
        Stopwatch clock = Stopwatch.StartNew();
        (PatientCase patient, Protocol protocol) = Open(given);
        StructureSet structures = StructureSet.Resolve(patient, protocol, Workers);
        PlanEvaluation evaluation = new(structures, protocol, protocol.GridMm!.Value, job);
        if (!request.IsExact)
            evaluation.CheckMemory();
        double preparedSeconds = clock.Elapsed.TotalSeconds;

        job.Progress?.Report(new("Nominal dose", 0));
        (IPlanDose dose, Volume nominalGy) = Load(patient, protocol, structures, evaluation.Evaluator.Samples);
        if (protocol.Engine == ProtonEngine.MonteCarlo && dose.SampledParts.Count == 0)
            Warnings.Add(
                "engine: monte-carlo was not used. It applies only when a proton plan is recomputed, with --plan."
            );
        double loadedSeconds = clock.Elapsed.TotalSeconds;
        EvaluationResult result = evaluation.Run(dose, request.IsExact, job.Progress);
        return Describe(
            new(protocol, patient, nominalGy, result)
            {
                Engine = dose.Engine,
                Notes = Notes,
                Warnings =
                [
                    .. Warnings,
                    .. ImportChecks.ImplausibleDoses(structures.Targets, result),
                    .. ImportChecks.MarginsCountedTwice(patient, protocol, structures.Goals),
                    .. structures.Warnings,
                    .. evaluation.Warnings,
                    .. result.Warnings,
                    .. export.Warnings,
                ],
                Timings =
                [
                    ("preparation", preparedSeconds),
                    ("dose", loadedSeconds - preparedSeconds),
                    ("evaluation", clock.Elapsed.TotalSeconds - loadedSeconds),
                ],
            }
        );
    }
}
