using System.Globalization;
using System.Runtime.InteropServices;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Builds the objects that hold pixels: CT slices and RT Dose (PS3.3 sections A.3 and A.18).</summary>
internal static class ImageWriter
{
    public static DataSet CtSlice(CtImage ct, int slice, DicomContext context)
    {
        int size = ct.Grid.CountX * ct.Grid.CountY;
        return new()
        {
            context.NewObject(SopClass.Ct, "CT", context.CtSlices[slice].Uid, context.CtSeriesUid),
            ImagePlane.Describe(ct.Grid, slice),
            Pixels<short>(ct.Hounsfield.AsSpan(slice * size, size), signed: true),
            { Tags.ImageType, @"DERIVED\SECONDARY\AXIAL" },
            { Tags.InstanceNumber, slice + 1 },
            { Tags.PatientPosition, PatientPositions.CodeOf(ct.Position) },
            { Tags.Laterality, "" },
            { Tags.KVP, "" },
            { Tags.AcquisitionNumber, "" },
            { Tags.RescaleIntercept, 0 },
            { Tags.RescaleSlope, 1 },
            { Tags.RescaleType, "HU" },
        };
    }

    /// <summary>The dose of a whole course.</summary>
    public static DataSet Dose(Volume doseGy, DoseLabel label, DicomContext context)
    {
        if (!Array.TrueForAll(doseGy.Values, float.IsFinite))
            throw new ArgumentException("The dose holds a value that is not finite.", nameof(doseGy));

        // 16 bits resolve 1 mGy in 65 Gy, and every reader takes them; dciodvfy cannot read 32. The scale is rounded
        // first, to what the file can say.
        double gyPerValue = double.Parse(
            NumberValue.DecimalString(Math.Max(doseGy.Values.Max(), 1e-6) / ushort.MaxValue),
            CultureInfo.InvariantCulture
        );
        VoxelGrid grid = doseGy.Grid;
        return new()
        {
            context.NewObject(SopClass.Dose, "RTDOSE", DicomContext.NewUid()),
            ImagePlane.Describe(grid, 0),
            Pixels<ushort>(
                Array.ConvertAll(doseGy.Values, gy => (ushort)Math.Round(Math.Max(gy, 0) / gyPerValue)),
                signed: false
            ),
            { Tags.NumberOfFrames, grid.CountZ },
            { Tags.FrameIncrementPointer, BitConverter.GetBytes(uint.RotateLeft(Tags.GridFrameOffsetVector.Code, 16)) },
            {
                Tags.GridFrameOffsetVector,
                Enumerable.Range(0, grid.CountZ).Select(frame => frame * grid.SpacingMm.Z).ToArray()
            },
            { Tags.DoseUnits, "GY" },
            { Tags.DoseGridScaling, gyPerValue },
            label.Describe(),
        };
    }

    private static DataSet Pixels<T>(ReadOnlySpan<T> values, bool signed)
        where T : unmanaged
    {
        int bits = 8 * Marshal.SizeOf<T>();
        return new()
        {
            { Tags.BitsAllocated, bits },
            { Tags.BitsStored, bits },
            { Tags.HighBit, bits - 1 },
            { Tags.PixelRepresentation, signed ? 1 : 0 },
            { Tags.PixelData, MemoryMarshal.AsBytes(values).ToArray() },
        };
    }
}
