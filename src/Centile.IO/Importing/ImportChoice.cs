using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Importing;

/// <summary>What to evaluate of an export. With neither path, its only candidate is taken.</summary>
internal sealed record ImportChoice(string? PlanPath, string? DosePath)
{
    public PlanResult Evaluate(DicomExport export, Protocol protocol, EvaluationOptions options, Job job)
    {
        bool needsPlan = PlanPath is not null || options.NeedsPlan;
        if (DosePath is not null && needsPlan)
            throw new InputException(
                "--dose takes a dose as it is, so it goes with none of --plan, --machine, "
                    + "--anchor and --normalize dose. To recompute a plan, leave it out: "
                    + "the plan's dose is found by itself."
            );

        job.Report("Preparing", 0);
        if (needsPlan || (DosePath is null && export.FittingDoses.Count == 0 && export.Plans.Count > 0))
        {
            CasePlan plan = new ExportedPlan(export.ChoosePlan(PlanPath));
            return Planner.Evaluate(export.HasCt ? export.Case : export.StructuresOnly, protocol, plan, options, job);
        }

        if (DosePath is null)
            RequireOneCandidate(export, protocol);
        CaseDose dose = export.Archive.Of(export.ChooseDose(DosePath));
        return Planner.Evaluate(export.CaseWithCtIfUsable(), protocol, dose, options, job);
    }

    /// <summary>A plan is no candidate beside a dose unless it can be recomputed as it is.</summary>
    private static void RequireOneCandidate(DicomExport export, Protocol protocol)
    {
        bool HasMachine(StoredPlan plan) =>
            new ExportedPlan(plan).OwnMachine(protocol.Delivery?.MachineData) is not null;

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
}
