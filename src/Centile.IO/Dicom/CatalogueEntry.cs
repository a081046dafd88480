using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

internal enum ObjectKind
{
    Other,
    CtSlice,
    EnhancedCt,
    StructureSet,
    Plan,
    Dose,
}

/// <summary>A DICOM file with its attributes as far as the image description: no pixels, contours or beams.</summary>
internal sealed record CatalogueEntry(FileEntry File, DataSet Header)
{
    public string Uid => Header.Text(Tags.SOPInstanceUID);

    /// <summary>Vendors give some RT objects a private SOP class, so the modality decides for those.</summary>
    public ObjectKind Kind { get; } =
        (Header.Text(Tags.SOPClassUID), Header.Code(Tags.Modality)) switch
        {
            (SopClass.Ct, _) or ("", "CT") when !Header.Code(Tags.ImageType).Contains("LOCALIZER") =>
                ObjectKind.CtSlice,
            (SopClass.EnhancedCt, _) => ObjectKind.EnhancedCt,
            (SopClass.StructureSet, _) or (_, "RTSTRUCT") => ObjectKind.StructureSet,
            (SopClass.Plan or SopClass.IonPlan, _) or (_, "RTPLAN") => ObjectKind.Plan,
            (SopClass.Dose, _) or (_, "RTDOSE") => ObjectKind.Dose,
            _ => ObjectKind.Other,
        };
}
