using System.Runtime.CompilerServices;

namespace Centile.IO.Dicom.Codec;

/// <summary>The attributes that Centile uses, by their keywords in the data dictionary (PS3.6), in tag order.</summary>
internal static class Tags
{
    public static Tag FileMetaInformationGroupLength => Of(0x0002_0000, Vr.UL);
    public static Tag FileMetaInformationVersion => Of(0x0002_0001, Vr.OB);
    public static Tag MediaStorageSOPClassUID => Of(0x0002_0002, Vr.UI);
    public static Tag MediaStorageSOPInstanceUID => Of(0x0002_0003, Vr.UI);
    public static Tag TransferSyntaxUID => Of(0x0002_0010, Vr.UI);
    public static Tag ImplementationClassUID => Of(0x0002_0012, Vr.UI);

    public static Tag SpecificCharacterSet => Of(0x0008_0005, Vr.CS);
    public static Tag ImageType => Of(0x0008_0008, Vr.CS);
    public static Tag InstanceCreationDate => Of(0x0008_0012, Vr.DA);
    public static Tag InstanceCreationTime => Of(0x0008_0013, Vr.TM);
    public static Tag SOPClassUID => Of(0x0008_0016, Vr.UI);
    public static Tag SOPInstanceUID => Of(0x0008_0018, Vr.UI);
    public static Tag StudyDate => Of(0x0008_0020, Vr.DA);
    public static Tag StudyTime => Of(0x0008_0030, Vr.TM);
    public static Tag AccessionNumber => Of(0x0008_0050, Vr.SH);
    public static Tag Modality => Of(0x0008_0060, Vr.CS);
    public static Tag Manufacturer => Of(0x0008_0070, Vr.LO);
    public static Tag ReferringPhysicianName => Of(0x0008_0090, Vr.PN);
    public static Tag SeriesDescription => Of(0x0008_103E, Vr.LO);
    public static Tag OperatorsName => Of(0x0008_1070, Vr.PN);
    public static Tag ManufacturerModelName => Of(0x0008_1090, Vr.LO);
    public static Tag ReferencedSOPClassUID => Of(0x0008_1150, Vr.UI);
    public static Tag ReferencedSOPInstanceUID => Of(0x0008_1155, Vr.UI);

    public static Tag PatientName => Of(0x0010_0010, Vr.PN);
    public static Tag PatientID => Of(0x0010_0020, Vr.LO);
    public static Tag PatientBirthDate => Of(0x0010_0030, Vr.DA);
    public static Tag PatientSex => Of(0x0010_0040, Vr.CS);

    public static Tag SliceThickness => Of(0x0018_0050, Vr.DS);
    public static Tag SoftwareVersions => Of(0x0018_1020, Vr.LO);
    public static Tag PatientPosition => Of(0x0018_5100, Vr.CS);

    public static Tag StudyInstanceUID => Of(0x0020_000D, Vr.UI);
    public static Tag SeriesInstanceUID => Of(0x0020_000E, Vr.UI);
    public static Tag StudyID => Of(0x0020_0010, Vr.SH);
    public static Tag SeriesNumber => Of(0x0020_0011, Vr.IS);
    public static Tag InstanceNumber => Of(0x0020_0013, Vr.IS);
    public static Tag ImagePositionPatient => Of(0x0020_0032, Vr.DS);
    public static Tag ImageOrientationPatient => Of(0x0020_0037, Vr.DS);
    public static Tag FrameOfReferenceUID => Of(0x0020_0052, Vr.UI);
    public static Tag PositionReferenceIndicator => Of(0x0020_1040, Vr.LO);

    public static Tag SamplesPerPixel => Of(0x0028_0002, Vr.US);
    public static Tag PhotometricInterpretation => Of(0x0028_0004, Vr.CS);
    public static Tag NumberOfFrames => Of(0x0028_0008, Vr.IS);
    public static Tag Rows => Of(0x0028_0010, Vr.US);
    public static Tag Columns => Of(0x0028_0011, Vr.US);
    public static Tag PixelSpacing => Of(0x0028_0030, Vr.DS);
    public static Tag BitsAllocated => Of(0x0028_0100, Vr.US);
    public static Tag BitsStored => Of(0x0028_0101, Vr.US);
    public static Tag HighBit => Of(0x0028_0102, Vr.US);
    public static Tag PixelRepresentation => Of(0x0028_0103, Vr.US);
    public static Tag PixelPaddingValue => Of(0x0028_0120, Vr.US);
    public static Tag PixelPaddingRangeLimit => Of(0x0028_0121, Vr.US);
    public static Tag RescaleIntercept => Of(0x0028_1052, Vr.DS);
    public static Tag RescaleSlope => Of(0x0028_1053, Vr.DS);
    public static Tag RescaleType => Of(0x0028_1054, Vr.LO);

    public static Tag ReferencedFrameOfReferenceSequence => Of(0x3006_0010, Vr.SQ);
    public static Tag RTReferencedStudySequence => Of(0x3006_0012, Vr.SQ);
    public static Tag RTReferencedSeriesSequence => Of(0x3006_0014, Vr.SQ);
    public static Tag ContourImageSequence => Of(0x3006_0016, Vr.SQ);
    public static Tag StructureSetROISequence => Of(0x3006_0020, Vr.SQ);
    public static Tag ROINumber => Of(0x3006_0022, Vr.IS);
    public static Tag ReferencedFrameOfReferenceUID => Of(0x3006_0024, Vr.UI);
    public static Tag ROIName => Of(0x3006_0026, Vr.LO);
    public static Tag ROIContourSequence => Of(0x3006_0039, Vr.SQ);
    public static Tag ContourSequence => Of(0x3006_0040, Vr.SQ);
    public static Tag ContourGeometricType => Of(0x3006_0042, Vr.CS);
    public static Tag NumberOfContourPoints => Of(0x3006_0046, Vr.IS);
    public static Tag ContourData => Of(0x3006_0050, Vr.DS);
    public static Tag RTROIObservationsSequence => Of(0x3006_0080, Vr.SQ);
    public static Tag ReferencedROINumber => Of(0x3006_0084, Vr.IS);
    public static Tag RTROIInterpretedType => Of(0x3006_00A4, Vr.CS);
    public static Tag ROIPhysicalPropertiesSequence => Of(0x3006_00B0, Vr.SQ);
    public static Tag ROIPhysicalProperty => Of(0x3006_00B2, Vr.CS);
    public static Tag ROIPhysicalPropertyValue => Of(0x3006_00B4, Vr.DS);

    public static Tag ReferencedStructureSetSequence => Of(0x300C_0060, Vr.SQ);

    public static Tag PixelData => Of(0x7FE0_0010, Vr.OW);

    private static Tag Of(uint code, Vr vr, [CallerMemberName] string keyword = "") => new(code, vr, keyword);
}
