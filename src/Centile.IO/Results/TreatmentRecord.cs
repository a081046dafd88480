using Centile.Delivery;
using Centile.Goals;
using Centile.IO.Dicom;
using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>What was judged, in words. Several phases are joined by a plus where they differ.</summary>
/// <param name="PlanLabel">The RT Plan Label; empty where no plan is known.</param>
/// <param name="Machine">What the plan is for, and what stood in for that; empty where unknown.</param>
/// <param name="Rbe">What the doses include.</param>
internal sealed record TreatmentRecord(string PlanLabel, string Machine, string Rbe)
{
    public static TreatmentRecord Of(PlanResult run)
    {
        (ImportSources Sources, TreatmentPlan? Plan, TreatmentMachine? Machine)[] phases =
            run.Phases is []
                ? [(new(), run.Plan, run.Machine)]
                : [.. run.Phases.Select(phase => (phase.Sources, phase.Plan, phase.Machine))];
        static string Joined(IEnumerable<string> each) => string.Join(" + ", each.Where(text => text != "").Distinct());

        string[] variable =
        [
            .. run
                .Evaluation.Goals.Where(goal => DoseScale.UsesLet(goal.DoseKind))
                .Select(goal => Spelling.Of(goal.DoseKind))
                .Distinct(),
        ];
        return new(
            Joined(phases.Select(phase => LabelOf(phase.Sources, phase.Plan))),
            Joined(phases.Select(phase => MachineOf(phase.Sources, phase.Plan, phase.Machine))),
            Joined(phases.Select(phase => RbeOf(phase.Sources, phase.Plan)))
                + (variable is [] ? "" : $"; variable in the goals marked {string.Join(" or ", variable)}")
        );
    }

    private static IEnumerable<StoredPlan> StoredPlans(ImportSources sources) =>
        sources.Plan is ExportedPlan exported ? [exported.Stored] : PartOf(sources)?.Plans ?? [];

    private static DosePart? PartOf(ImportSources sources) => (sources.Dose as ExportedDose)?.Stored.Parts[0];

    private static string LabelOf(ImportSources sources, TreatmentPlan? plan) =>
        sources.Plan is null && plan is (PbsPlan or PhotonPlan)
            ? PlanWriter.Label
            : string.Join(" + ", StoredPlans(sources).Select(stored => stored.Label));

    private static string MachineOf(ImportSources sources, TreatmentPlan? plan, TreatmentMachine? used)
    {
        string stated = string.Join(" + ", StoredPlans(sources).Select(stored => stored.MachineName).Distinct());
        if (plan is not (PbsPlan or PhotonPlan))
            return stated;
        string computed = used?.Name ?? plan.MachineName;
        return stated == "" || stated.Equals(computed, StringComparison.OrdinalIgnoreCase)
            ? computed
            : $"{stated}, recomputed on {computed}";
    }

    private static string RbeOf(ImportSources sources, TreatmentPlan? plan) =>
        (plan, sources.IsOnDosesScale || plan is null ? PartOf(sources) : null) switch
        {
            (_, { IsProton: true, DoseType: DoseLabel.Effective }) => "as in the dose file, which is marked EFFECTIVE",
            (PbsPlan, { } part) => $"none added to the dose file, which is marked {part.DoseType}",
            (PbsPlan, _) => $"{LetUse.ConstantRbe} (protons)",
            (PhotonPlan, _) => "1 (photons)",
            (_, { } part) => $"none added to the dose file, which is marked {part.DoseType}",
            _ => "none added to the dose as given",
        };
}
