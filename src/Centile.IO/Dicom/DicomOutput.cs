using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;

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
    public static IReadOnlyList<DicomFile> ForPlan(
        TreatmentPlan plan,
        Volume doseGy,
        DicomContext context,
        ProtonMachine? machine = null,
        IReadOnlyList<Structure>? structures = null
    )
    {
        List<DicomFile> files = [];
        if (structures is not null)
        {
            context = context.WithNewStructureSet(structures);
            files.Add(StructureSet(structures, context));
        }

        DataSet written = PlanWriter.Build(plan, machine ?? ProtonMachine.Generic, context);
        DataSet dose = ImageWriter.Dose(doseGy, plan is PbsPlan, written.Text(Tags.SOPInstanceUID), context);
        return [.. files, new("plan.dcm", DicomWriter.Write(written)), new("dose.dcm", DicomWriter.Write(dose))];
    }

    /// <summary>An RT Dose that refers to a plan that was read from a file.</summary>
    public static byte[] DoseOf(StoredPlan plan, Volume doseGy, DicomContext context) =>
        DicomWriter.Write(ImageWriter.Dose(doseGy, plan.IsIon, plan.Uid, context));

    /// <summary>
    /// LET has no DICOM object of its own, so it goes as a relative RT Dose whose comment names the unit.
    /// </summary>
    public static byte[] LetOf(StoredPlan plan, Volume letKeVPerUm, DicomContext context) =>
        DicomWriter.Write(
            new()
            {
                ImageWriter.Dose(letKeVPerUm, isIon: true, plan.Uid, context),
                { Tags.DoseUnits, "RELATIVE" },
                { Tags.DoseType, "PHYSICAL" },
                { Tags.SeriesDescription, LetDescription },
                { Tags.DoseComment, LetDescription },
            }
        );

    /// <summary>An RT Dose of the same patient and plan as one that was read.</summary>
    public static byte[] DoseLike(CourseDose stored, Volume doseGy) =>
        DicomWriter.Write(ImageWriter.Dose(doseGy, stored.IsProton, stored.Files[0].PlanUid, stored.Files[0].Context));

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
