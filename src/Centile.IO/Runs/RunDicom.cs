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
        if (result.Sources.Plan is ExportedPlan imported)
        {
            byte[] content = DicomOutput.DoseOf(
                imported.Stored,
                result.NominalDoseGy,
                DicomCase.ContextOf(result.Case)
            );
            return [new("dose.dcm", content)];
        }

        if (result.Sources.Dose is ExportedDose { Stored: var dose } && dose.Files[0].PlanUid.Length > 0)
            return [new("dose.dcm", DicomOutput.DoseLike(dose, result.NominalDoseGy))];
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
            structures
        );
    }
}
