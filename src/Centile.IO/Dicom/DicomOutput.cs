using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;
using Centile.Planning;

namespace Centile.IO.Dicom;

/// <summary>A file to be saved under its plain name.</summary>
internal sealed record DicomFile(string Name, byte[] Content);

/// <summary>
/// The DICOM files that Centile writes, with fresh UIDs that link them. Doses are in Gy for the whole course.
/// </summary>
internal static class DicomOutput
{
    private const string LetDescription = "Dose-averaged LET in water, keV/um";

    /// <summary><c>plan.dcm</c> and <c>dose.dcm</c>.</summary>
    /// <param name="plan">A proton or photon plan.</param>
    /// <param name="doseGy">Its nominal dose.</param>
    /// <param name="context">The case that it was planned on.</param>
    /// <param name="machine">Gives a proton plan its source distances and spot sizes; the generic one if null.</param>
    /// <param name="structures">
    /// When given, they are written as <c>structures.dcm</c>, and the plan refers to that.
    /// </param>
    /// <param name="prescription">When given, it is the plan's dose reference.</param>
    public static IReadOnlyList<DicomFile> ForPlan(
        TreatmentPlan plan,
        Volume doseGy,
        DicomContext context,
        ProtonMachine? machine = null,
        IReadOnlyList<Structure>? structures = null,
        Prescription? prescription = null
    )
    {
        List<DicomFile> files = [];
        if (structures is not null)
        {
            context = context.WithNewStructureSet(structures);
            files.Add(StructureSet(structures, context));
        }

        DataSet written = PlanWriter.Build(plan, machine ?? ProtonMachine.Generic, context, prescription);
        DataSet dose = ImageWriter.Dose(
            doseGy,
            DoseLabel.Computed(written.Text(Tags.SOPInstanceUID), plan is PbsPlan),
            context
        );
        return [.. files, new("plan.dcm", DicomWriter.Write(written)), new("dose.dcm", DicomWriter.Write(dose))];
    }

    /// <summary>An RT Dose that refers to a plan that was read from a file.</summary>
    public static byte[] DoseOf(StoredPlan plan, Volume doseGy, DicomContext context) =>
        Dose(doseGy, DoseLabel.Computed(plan.Uid, plan.IsIon), context);

    /// <summary>
    /// LET has no DICOM object of its own, so it goes as a relative RT Dose whose comment names the unit.
    /// </summary>
    public static byte[] LetOf(StoredPlan plan, Volume letKeVPerUm, DicomContext context) =>
        DicomWriter.Write(
            new()
            {
                ImageWriter.Dose(letKeVPerUm, DoseLabel.Computed(plan.Uid, isIon: true), context),
                { Tags.DoseUnits, "RELATIVE" },
                { Tags.DoseType, "PHYSICAL" },
                { Tags.SeriesDescription, LetDescription },
                { Tags.DoseComment, LetDescription },
            }
        );

    public static byte[] Dose(Volume doseGy, DoseLabel label, DicomContext context) =>
        DicomWriter.Write(ImageWriter.Dose(doseGy, label, context));

    /// <summary>
    /// The CT and structures of a generated case, with the context from <see cref="DicomContext.ForGenerated"/>.
    /// </summary>
    public static IEnumerable<DicomFile> ForCase(PatientCase patient, DicomContext context)
    {
        yield return StructureSet(patient.Structures, context);
        for (int slice = 0; slice < patient.Ct?.Grid.CountZ; slice++)
            yield return new(
                $"ct-{slice + 1:0000}.dcm",
                DicomWriter.Write(ImageWriter.CtSlice(patient.Ct, slice, context))
            );
    }

    private static DicomFile StructureSet(IReadOnlyList<Structure> structures, DicomContext context) =>
        new("structures.dcm", DicomWriter.Write(StructureSetWriter.Build(structures, context)));
}
