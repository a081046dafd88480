using System.Runtime.InteropServices;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

/// <summary>
/// Stores fields as CT slices and RT Dose, the way a scanner would for a patient position. Shares no geometry with the
/// product.
/// </summary>
internal sealed record TestScan(string Position = "HFS")
{
    /// <summary>Image Orientation (Patient), as Eclipse exports it for each position.</summary>
    private static readonly Dictionary<string, (Vec3 Row, Vec3 Column)> Orientations = new()
    {
        ["HFS"] = (new(1, 0, 0), new(0, 1, 0)),
        ["HFP"] = (new(-1, 0, 0), new(0, -1, 0)),
        ["FFS"] = (new(-1, 0, 0), new(0, 1, 0)),
        ["FFP"] = (new(1, 0, 0), new(0, -1, 0)),
        ["HFDL"] = (new(0, -1, 0), new(1, 0, 0)),
        ["HFDR"] = (new(0, 1, 0), new(-1, 0, 0)),
        ["FFDL"] = (new(0, 1, 0), new(1, 0, 0)),
        ["FFDR"] = (new(0, -1, 0), new(-1, 0, 0)),
    };

    public static TheoryData<string> Positions => [.. Orientations.Keys];

    /// <summary>The middle of each slice, and the pixel size along the patient's x and y.</summary>
    public Vec3 CentreMm { get; init; } = new(5, -6, 0);

    public Vec3 PixelMm { get; init; } = new(2, 3, 0);

    public (int X, int Y) Pixels { get; init; } = (21, 13);

    public double[] SliceZMm { get; init; } = [-4, -2, 0, 2, 4];

    public string Frame { get; init; } = "1.2.3";

    public string Series { get; init; } = "1.2.3.1";

    public string Patient { get; init; } = "A";

    /// <summary>
    /// Whole numbers at the default pixels, different along every axis, and exact under linear interpolation.
    /// </summary>
    public static double Ramp(Vec3 at) => 500 + at.X + 7 * at.Y + 30 * at.Z;

    public static double DoseRampGy(Vec3 at) => Ramp(at) / 10;

    public DataSet Object(string sopClass, string modality) =>
        new()
        {
            { Tags.SOPClassUID, sopClass },
            { Tags.SOPInstanceUID, DicomContext.NewUid() },
            { Tags.Modality, modality },
            { Tags.PatientName, "Doe^Jane" },
            { Tags.PatientID, Patient },
            { Tags.StudyInstanceUID, "1.2.4" },
            { Tags.SeriesInstanceUID, modality == "CT" ? Series : DicomContext.NewUid() },
            { Tags.FrameOfReferenceUID, Frame },
        };

    public DataSet[] Ct(Func<Vec3, double>? hounsfield = null, bool signed = false) =>
        [
            .. SliceZMm.Select(z => new DataSet
            {
                Object(SopClass.Ct, "CT"),
                Image([z], 16, at => (hounsfield ?? Ramp)(at) + (signed ? 0 : 1024)),
                { Tags.PixelRepresentation, signed ? 1 : 0 },
                { Tags.PatientPosition, Position },
                { Tags.RescaleIntercept, signed ? 0 : -1024 },
                { Tags.RescaleSlope, 1 },
            }),
        ];

    /// <summary>
    /// Frames in the order of <see cref="SliceZMm"/>, so their offsets fall when the image normal points the other way.
    /// </summary>
    public DataSet Dose(Func<Vec3, double>? doseGy = null, int bits = 32, bool absoluteOffsets = false)
    {
        (Vec3 row, Vec3 column) = Orientations[Position];
        double normalZ = row.X * column.Y - row.Y * column.X;
        double gyPerValue = bits == 32 ? 2e-8 : 2e-3;
        return new()
        {
            Object(SopClass.Dose, "RTDOSE"),
            Image(SliceZMm, bits, at => (doseGy ?? DoseRampGy)(at) / gyPerValue),
            { Tags.NumberOfFrames, SliceZMm.Length },
            {
                Tags.GridFrameOffsetVector,
                absoluteOffsets ? SliceZMm : [.. SliceZMm.Select(z => (z - SliceZMm[0]) * normalZ)]
            },
            { Tags.DoseUnits, "GY" },
            { Tags.DoseType, "PHYSICAL" },
            { Tags.DoseSummationType, "PLAN" },
            { Tags.DoseGridScaling, gyPerValue },
        };
    }

    /// <summary>
    /// Numbered from 11. The three sequences come in different orders, and the slice UIDs match nothing.
    /// </summary>
    public DataSet Structures(params TestRoi[] rois)
    {
        const int FirstNumber = 11;
        DataSet Entry(TestRoi roi, int index) =>
            new()
            {
                { Tags.ROINumber, FirstNumber + index },
                { Tags.ReferencedFrameOfReferenceUID, Frame },
                { Tags.ROIName, roi.Name },
            };
        return new()
        {
            Object(SopClass.StructureSet, "RTSTRUCT"),
            { Tags.StructureSetROISequence, rois.Select(Entry) },
            { Tags.ROIContourSequence, rois.Select((roi, index) => roi.Shape(FirstNumber + index)).Reverse() },
            { Tags.RTROIObservationsSequence, rois.Select((roi, index) => roi.Observation(FirstNumber + index)) },
        };
    }

    private DataSet Image(double[] frameZMm, int bits, Func<Vec3, double> stored)
    {
        (Vec3 row, Vec3 column) = Orientations[Position];
        (int columns, int rows) = row.X != 0 ? Pixels : (Pixels.Y, Pixels.X);
        Vec3 across = row.Scale(PixelMm);
        Vec3 down = column.Scale(PixelMm);
        Vec3 first = CentreMm - (columns - 1) / 2.0 * across - (rows - 1) / 2.0 * down;
        long[] values =
        [
            .. from z in frameZMm
            from r in Enumerable.Range(0, rows)
            from c in Enumerable.Range(0, columns)
            select (long)Math.Round(stored((first + c * across + r * down) with { Z = z })),
        ];
        return new()
        {
            { Tags.ImagePositionPatient, first.X, first.Y, frameZMm[0] },
            { Tags.ImageOrientationPatient, row.X, row.Y, 0, column.X, column.Y, 0 },
            { Tags.PixelSpacing, down.Length, across.Length },
            { Tags.Rows, rows },
            { Tags.Columns, columns },
            { Tags.SamplesPerPixel, 1 },
            { Tags.PhotometricInterpretation, "MONOCHROME2" },
            { Tags.BitsAllocated, bits },
            { Tags.BitsStored, bits },
            { Tags.HighBit, bits - 1 },
            { Tags.PixelRepresentation, 0 },
            {
                Tags.PixelData,
                bits == 16
                    ? Bytes(Array.ConvertAll(values, value => (ushort)value))
                    : Bytes(Array.ConvertAll(values, value => (uint)value))
            },
        };

        static byte[] Bytes<T>(T[] samples)
            where T : struct => MemoryMarshal.AsBytes(samples.AsSpan()).ToArray();
    }
}
