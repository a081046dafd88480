using Centile.Anatomy;
using Centile.Delivery;
using Centile.IO.Dicom;
using Centile.Planning;

namespace Centile.IO.Runs;

/// <summary>What goes into a run's <c>dicom/</c>.</summary>
internal static class RunDicom
{
    /// <summary>
    /// Any of <c>plan.dcm</c>, <c>dose.dcm</c> and <c>structures.dcm</c>. An RT Dose must refer to a plan, so there is
    /// none for a dose without one.
    /// </summary>
    public static IReadOnlyList<DicomFile> Of(PlanResult result)
    {
        if (result.Optimization is null && result.Phases.Count > 0)
            return OfImported(result);
        if (result.Plan is not (PbsPlan or PhotonPlan))
            return [];

        DicomContext context = DicomCase.ContextOf(result.Case);
        Structure[]? structures = DerivedStructures.WithCase(
            result.Case,
            result.Protocol,
            result.Structures,
            result.Optimization?.Ptvs ?? [],
            context.CtSlices
        );
        return DicomOutput.ForPlan(
            result.Plan,
            result.NominalDoseGy,
            context,
            result.Machine as ProtonMachine,
            structures,
            result.Protocol.Prescriptions[0]
        );
    }

    private static DicomFile[] OfImported(PlanResult result)
    {
        DoseLabel label = DoseLabel.Sum([.. result.Sources.Select(LabelOf)]);
        if (label.Plans.Count == 0)
            return [];

        // A dose alone is evaluated without the CT, which may be unusable.
        DicomContext context = result.Sources.Any(source => source.Plan is not null)
            ? DicomCase.ContextOf(result.Case)
            : result.Sources.Select(PartOf).OfType<DosePart>().First().Context;
        return [new("dose.dcm", DicomOutput.Dose(result.NominalDoseGy, label, context))];
    }

    private static DosePart? PartOf(ImportSources phase) => (phase.Dose as ExportedDose)?.Stored.Parts[0];

    private static DoseLabel LabelOf(ImportSources phase)
    {
        if (phase.Plan is not ExportedPlan { Stored: var plan })
            return PartOf(phase)?.Label
                ?? new(phase.Dose?.IsProton == true ? DoseLabel.Effective : DoseLabel.Physical, []);
        DoseLabel computed = DoseLabel.Computed(plan.Uid, plan.IsIon);
        return phase.IsOnDosesScale ? computed with { DoseType = PartOf(phase)!.DoseType } : computed;
    }
}
