using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.Planning;

namespace Centile.IO.Importing;

/// <summary>What to evaluate of an export: each dose and each plan is a phase, in that order.</summary>
internal sealed record ImportChoice(
    PatientCase Case,
    IReadOnlyList<ExportedDose> Doses,
    IReadOnlyList<ExportedPlan> Plans
)
{
    /// <summary>Among more doses than this, a few that add up to the protocol's fractions do so by chance.</summary>
    private const int MostDosesToCombine = 6;

    public IReadOnlyList<TreatmentPhase> Phases =>
        [.. Doses.Select(TreatmentPhase.Of), .. Plans.Select(TreatmentPhase.Of)];

    /// <summary>The named doses and plans; with neither, the export's only candidate.</summary>
    public static ImportChoice Of(
        DicomExport export,
        IReadOnlyList<string> dosePaths,
        IReadOnlyList<string> planPaths,
        Protocol protocol,
        EvaluationOptions options
    )
    {
        if (dosePaths.Count > 0 && planPaths.Count == 0 && options.NeedsPlan)
            throw new InputException(
                "--dose takes a dose as it is, so it goes with none of --machine, --anchor and --normalize dose. "
                    + "To recompute a plan, leave it out: the plan's dose is found by itself."
            );

        IReadOnlyList<CourseDose> doses = dosePaths.Count == 0 ? [] : export.ChooseDoses(dosePaths);
        StoredPlan[] plans = [.. planPaths.Select(export.ChoosePlan)];
        if (doses.Count + plans.Length == 0)
        {
            if (options.NeedsPlan || (export.FittingDoses.Count == 0 && export.Plans.Count > 0))
                plans = [export.ChoosePlan(null)];
            else
                doses = [OnlyDose(export, protocol)];
        }

        PatientCase patient =
            plans is [] ? export.CaseWithCtIfUsable()
            : export.HasCt ? export.Case
            : export.StructuresOnly;
        return new(patient, [.. doses.Select(export.Archive.Of)], [.. plans.Select(plan => new ExportedPlan(plan))]);
    }

    /// <summary>A plan is no candidate beside a dose unless it can be recomputed as it is.</summary>
    private static CourseDose OnlyDose(DicomExport export, Protocol protocol)
    {
        bool HasMachine(StoredPlan plan) =>
            plan.ForeignKind is null && new ExportedPlan(plan).OwnMachine(protocol.Delivery?.MachineData) is not null;

        IEnumerable<StoredPlan> plans = export.HasCt ? export.FittingPlans.Where(HasMachine) : [];
        string[] candidates = [.. plans.Select(plan => $"--plan {plan.Path}"), .. export.FittingDoses.Select(Flag)];
        if (candidates.Length == 0)
            throw new InputException(
                $"{export.Path}: there is neither a plan nor a "
                    + $"dose{(export.HasDoseWithoutGrid ? " grid, only DVHs" : "")}. "
                    + "Export one with the structures, or give its file with --plan or --dose."
            );
        if (candidates.Length > 1)
            throw new InputException(
                $"{export.Path}: there is more than one thing to evaluate. "
                    + $"Choose one:\n  {string.Join("\n  ", candidates.Concat(InPhases(export, protocol)))}"
            );
        return export.ChooseDose(null);
    }

    private static string Flag(CourseDose dose) => $"--dose {dose.Files[0].Path}";

    /// <summary>The doses of different plans that have the protocol's fractions together.</summary>
    private static IEnumerable<string> InPhases(DicomExport export, Protocol protocol)
    {
        CourseDose[] doses = [.. export.ReachableDoses.Where(dose => dose is { Plan: not null, Fractions: > 0 })];
        for (int members = 0; doses.Length <= MostDosesToCombine && members < 1 << doses.Length; members++)
        {
            CourseDose[] some = [.. doses.Where((_, index) => (members >> index & 1) == 1)];
            if (
                some.DistinctBy(dose => dose.Plan).Count() == some.Length
                && some.Length > 1
                && some.Sum(dose => dose.Fractions) == protocol.Fractions
            )
                yield return $"{string.Join(' ', some.Select(Flag))}   (phases of "
                    + $"{string.Join(" + ", some.Select(dose => dose.Fractions))} fractions)";
        }
    }
}
