using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Something that Centile cannot use, and what to do about it.</summary>
/// <param name="Kind">With its article, as in "a DICOM Segmentation (SEG)".</param>
/// <param name="Remedy">A sentence.</param>
/// <param name="StandsFor">
/// The kind of object that a user may expect it to serve as. It is worth a warning only where that is missing.
/// </param>
internal sealed record ForeignFile(string Kind, string Remedy, ObjectKind StandsFor = ObjectKind.Other)
{
    public override string ToString() => $"{Kind}, which Centile cannot use. {Remedy}";
}

/// <summary>Names the files that users mistake for a CT, a structure set, a plan or a dose.</summary>
internal static class ForeignFiles
{
    public const string GiveTheExport = "Give the folder or zip that the planning system exported.";

    private const string Storage = "1.2.840.10008.5.1.4.1.1.";
    private const string ToStructureSet = "Convert it to an RT Structure Set, as planning systems do on export.";
    private const string ToCt = "Export the planning CT.";
    private const string FromDose = "Evaluate it from its RT Dose with --dose.";

    private static readonly Tag ApplicationSetupSequence = new(0x300A_0230, Vr.SQ, nameof(ApplicationSetupSequence));
    private static readonly Tag TomoTherapyCreator = new(0x300D_0010, Vr.LO, nameof(TomoTherapyCreator));
    private static readonly ForeignFile Archive = new("an archive other than a zip", "Unpack it and give the folder.");

    public static bool IsDirectory(CatalogueEntry entry) => ClassOf(entry) == SopClass.Directory;

    /// <summary>For an object that is none of Centile's kinds.</summary>
    public static ForeignFile Of(CatalogueEntry entry)
    {
        string sopClass = ClassOf(entry);
        string storage = sopClass.StartsWith(Storage, StringComparison.Ordinal) ? sopClass[Storage.Length..] : "";
        return (storage, entry.Header.Code(Tags.Modality)) switch
        {
            _ when IsDirectory(entry) => new("a DICOMDIR, the index of a folder", "Give the files that it lists."),
            ("66.5", _) => new("a DICOM Surface Segmentation", ToStructureSet, ObjectKind.StructureSet),
            ("66.4", _) or (_, "SEG") => new("a DICOM Segmentation (SEG)", ToStructureSet, ObjectKind.StructureSet),
            ("2.2", _) => new("a multi-frame CT", "Export the CT with one slice a file.", ObjectKind.CtSlice),
            (_, "CT") when entry.Header.Code(Tags.ImageType).Contains("LOCALIZER") => new(
                "a CT localizer",
                ToCt,
                ObjectKind.CtSlice
            ),
            (_, "MR") => new("an MR image", "Export the planning CT, or a synthetic one.", ObjectKind.CtSlice),
            (_, "PT") => new("a PET image", ToCt, ObjectKind.CtSlice),
            (_, "RTIMAGE") => new("an RT Image, such as a DRR or portal image", GiveTheExport),
            (_, "RTRECORD") => new("a treatment record", "Export the RT Plan that it delivered.", ObjectKind.Plan),
            (_, "RTRAD" or "RTINTENT") => new(
                "a second-generation RT object",
                "Export the plan as an RT Plan, or its RT Dose.",
                ObjectKind.Plan
            ),
            (_, "REG") => new("a registration", "Give the folder or zip that also holds the images it links."),
            (_, "") => new("a DICOM object of no stated modality", GiveTheExport),
            (_, var modality) => new($"a DICOM object of modality {modality}", GiveTheExport),
        };
    }

    /// <summary>For a file that is not DICOM, by its name; null when that tells nothing.</summary>
    public static ForeignFile? Of(FileEntry file)
    {
        string name = Path.GetFileName(file.Name).ToLowerInvariant();
        ForeignFile Image(string format) =>
            new(
                $"{format} image",
                "Convert it to DICOM, or build the case from arrays with the library's CaseBuilder."
            );
        return Path.GetExtension(name) switch
        {
            _ when name.EndsWith(".nii.gz", StringComparison.Ordinal) => Image("a NIfTI"),
            ".nii" => Image("a NIfTI"),
            ".nrrd" or ".nhdr" => Image("an NRRD"),
            ".mha" or ".mhd" => Image("a MetaImage"),
            ".7z" or ".rar" or ".tar" or ".gz" or ".tgz" or ".bz2" or ".xz" => Archive,
            ".mat" => new("a MATLAB file", "Export the case from it as DICOM."),
            ".trial" or ".roi" => new("one of Pinnacle's own files", "Export the case from Pinnacle as DICOM."),
            ".rtp" => new("an RTP Connect plan", "Export the plan as a DICOM RT Plan."),
            _ => null,
        };
    }

    /// <summary>For a plan whose beams are not in the standard's attributes; null for any other.</summary>
    public static ForeignFile? OfPlan(DataSet plan)
    {
        // Another vendor's planning system names the machine only in the beams.
        Tag[] naming = [Tags.Manufacturer, Tags.ManufacturerModelName, Tags.TreatmentMachineName];
        IEnumerable<DataSet> parts = plan.Items(Tags.BeamSequence).Prepend(plan);
        string maker = string.Join(' ', parts.SelectMany(part => naming.Select(part.Code)));
        bool Names(params string[] words) => words.Any(word => maker.Contains(word, StringComparison.Ordinal));

        // Other planning systems write TomoTherapy's leaf sinogram into the same private group.
        bool hasSinogram = plan.Code(TomoTherapyCreator).StartsWith("TOMO", StringComparison.Ordinal);
        string? kind =
            hasSinogram || Names("TOMOTHERAPY", "HI-ART", "RADIXACT") ? "a TomoTherapy plan"
            : Names("CYBERKNIFE", "MULTIPLAN") ? "a CyberKnife plan"
            : Names("GAMMAPLAN", "GAMMA KNIFE") ? "a Gamma Knife plan"
            : plan.Items(ApplicationSetupSequence).Count > 0 ? "a brachytherapy plan"
            : null;
        return kind is null ? null : new(kind, FromDose);
    }

    private static string ClassOf(CatalogueEntry entry) =>
        entry.Header.Text(Tags.SOPClassUID) is [_, ..] stated
            ? stated
            : entry.Header.Text(Tags.MediaStorageSOPClassUID);
}
