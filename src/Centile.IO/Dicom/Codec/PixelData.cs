using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Centile.IO.Dicom.Codec;

/// <summary>The grey values of an image or dose, frame by frame.</summary>
internal sealed class PixelData
{
    private readonly DataSet image;
    private readonly Element element;
    private readonly int sampleBytes;
    private readonly int bitsStored;
    private readonly int lowBit;
    private readonly bool signed;
    private readonly List<byte[]>? compressedFrames;

    /// <summary>Checks that the file holds as many pixels as it says, before anything is allocated for them.</summary>
    public PixelData(DataSet image)
    {
        this.image = image;
        Rows = Side(image, Tags.Rows);
        Columns = Side(image, Tags.Columns);
        Frames = image.Integer(Tags.NumberOfFrames) ?? 1;
        if (Frames is < 1 or > Limits.CtSlices)
            throw image.Fault(Tags.NumberOfFrames, $"is {Frames}, outside the limit of 1 to {Limits.CtSlices}");
        if (image.Integer(Tags.SamplesPerPixel) > 1)
            throw image.Fault(
                Tags.SamplesPerPixel,
                "says that this is a colour picture",
                "Export the original grey values."
            );

        int bitsAllocated = image.RequiredInteger(Tags.BitsAllocated);
        if (bitsAllocated is not (8 or 16 or 32))
            throw image.Fault(Tags.BitsAllocated, $"is {bitsAllocated} instead of 8, 16 or 32");
        sampleBytes = bitsAllocated / 8;
        bitsStored = image.Integer(Tags.BitsStored) ?? bitsAllocated;
        lowBit = Math.Max(0, (image.Integer(Tags.HighBit) ?? 0) + 1 - bitsStored);
        if (bitsStored < 1 || lowBit + bitsStored > bitsAllocated)
            throw image.Fault(
                Tags.BitsStored,
                $"is {bitsStored} from bit {lowBit}, which does not fit {bitsAllocated} bits"
            );
        signed = image.Integer(Tags.PixelRepresentation) == 1;

        element =
            image.Find(Tags.PixelData) is { } found && (found.Fragments is not null || !found.Bytes.IsEmpty)
                ? found
                : throw image.Fault(
                    Tags.PixelData,
                    "is missing or empty: the file holds a header only",
                    "Export it again with its pixel values."
                );
        long needed = (long)Rows * Columns * Frames * sampleBytes;
        DicomReader.RequireWithinLimit(needed, image.Placement.File);
        if (element.Fragments is not null)
            compressedFrames = CompressedPixels.JoinFragments(image, element.Fragments, Frames);
        else if (element.Bytes.Length < needed)
            throw image.Fault(
                Tags.PixelData,
                $"has {element.Bytes.Length} bytes, and {Columns} × {Rows} × {Frames} values need {needed}"
            );
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Frames { get; }

    public static int Side(DataSet image, Tag tag)
    {
        int count = image.RequiredInteger(tag);
        if (count is < 1 or > Limits.CtPixelsPerSide)
            throw image.Fault(
                tag,
                $"is {count}, outside the limit of 1 to {Limits.CtPixelsPerSide}",
                "Export a smaller matrix."
            );
        return count;
    }

    /// <summary>A stored value that the header gives as US or SS, whichever the pixels are.</summary>
    public double? StoredValue(Tag tag)
    {
        if (image.Integer(tag) is not int value)
            return null;
        return signed ? (short)value : (ushort)value;
    }

    /// <summary>Fills <paramref name="values"/> with one frame's stored values, row after row.</summary>
    public void Decode(int frame, Span<double> values)
    {
        int count = Rows * Columns;
        ReadOnlySpan<byte> bytes = compressedFrames is null
            ? LittleEndian(element.Bytes.Span.Slice(frame * count * sampleBytes, count * sampleBytes))
            : CompressedPixels.Decode(image, compressedFrames[frame], Columns, Rows, sampleBytes);
        ReadOnlySpan<ushort> words = MemoryMarshal.Cast<byte, ushort>(bytes);
        ReadOnlySpan<uint> longWords = MemoryMarshal.Cast<byte, uint>(bytes);

        // Shifting up drops whatever lies above the high bit, and shifting down extends the sign.
        int up = 32 - bitsStored - lowBit;
        int down = 32 - bitsStored;
        for (int pixel = 0; pixel < count; pixel++)
        {
            uint sample = sampleBytes switch
            {
                2 => words[pixel],
                4 => longWords[pixel],
                _ => bytes[pixel],
            };
            uint raised = sample << up;
            values[pixel] = signed ? (int)raised >> down : raised >> down;
        }
    }

    /// <summary>
    /// OW is a stream of 16-bit words, so big endian swaps within each word, also of a 32-bit value (PS3.5 section
    /// 8.1.1).
    /// </summary>
    private ReadOnlySpan<byte> LittleEndian(ReadOnlySpan<byte> bytes)
    {
        if (!image.Placement.BigEndian || element.Vr != Vr.OW)
            return bytes;
        byte[] swapped = new byte[bytes.Length];
        BinaryPrimitives.ReverseEndianness(
            MemoryMarshal.Cast<byte, ushort>(bytes),
            MemoryMarshal.Cast<byte, ushort>(swapped.AsSpan())
        );
        return swapped;
    }
}
