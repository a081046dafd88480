using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Sdcb.SimdCodecs.Jpeg2000;

namespace Centile.IO.Dicom.Codec;

/// <summary>Unpacks RLE, lossless JPEG and JPEG 2000 frames into little-endian samples.</summary>
internal static class CompressedPixels
{
    private const int RleHeaderBytes = 64;
    private const string Remedy = "Export the file uncompressed.";

    /// <summary>One array for each frame. A frame may be split over several fragments.</summary>
    public static List<byte[]> JoinFragments(
        DataSet image,
        IReadOnlyList<ReadOnlyMemory<byte>> fragments,
        int frameCount
    )
    {
        List<List<byte>> frames = [];
        foreach (ReadOnlyMemory<byte> fragment in fragments)
        {
            bool opensJpeg = fragment.Span is [0xFF, 0xD8, 0xFF, ..] or [0xFF, 0x4F, 0xFF, 0x51, ..];
            if (frames.Count == 0 || fragments.Count == frameCount || (frameCount > 1 && opensJpeg))
                frames.Add([]);
            frames[^1].AddRange(fragment.Span);
        }

        return frames.Count == frameCount
            ? frames.ConvertAll(frame => frame.ToArray())
            : throw image.Fault(
                Tags.PixelData,
                $"holds {frames.Count} compressed frames instead of {frameCount}",
                Remedy
            );
    }

    public static ReadOnlySpan<byte> Decode(DataSet image, byte[] frame, int columns, int rows, int sampleBytes)
    {
        string syntax = image.Text(Tags.TransferSyntaxUID);
        try
        {
            return syntax switch
            {
                TransferSyntax.Rle => Rle(frame, columns * rows, sampleBytes),
                TransferSyntax.JpegLossless or TransferSyntax.JpegLosslessFirstOrder => Resize(
                    new LosslessJpeg(frame, columns, rows).Decode(),
                    sampleBytes
                ),
                TransferSyntax.Jpeg2000 or TransferSyntax.Jpeg2000Lossless => Resize(
                    Jpeg2000(frame, columns, rows),
                    sampleBytes
                ),
                _ => throw image.Fault(
                    Tags.PixelData,
                    $"is compressed as {TransferSyntax.NameOf(syntax)}, which Centile cannot read",
                    Remedy
                ),
            };
        }
        catch (Exception failure) when (failure is not (InputException or OutOfMemoryException))
        {
            // The decoders answer a damaged stream with several kinds of exception.
            string cause =
                failure is InvalidDataException ? failure.Message.TrimEnd('.') : "the stream is damaged or cut short";
            throw image.Fault(Tags.PixelData, $"cannot be decompressed: {cause}", Remedy);
        }
    }

    /// <summary>PS3.5 annex G: one PackBits segment for each byte of a sample, the most significant first.</summary>
    private static byte[] Rle(ReadOnlySpan<byte> frame, int count, int sampleBytes)
    {
        if (frame.Length < RleHeaderBytes || BinaryPrimitives.ReadInt32LittleEndian(frame) != sampleBytes)
            throw new InvalidDataException("the RLE header does not match the sample size");

        byte[] samples = new byte[count * sampleBytes];
        for (int segment = 0; segment < sampleBytes; segment++)
        {
            int at = BinaryPrimitives.ReadInt32LittleEndian(frame[(4 + 4 * segment)..]);
            int end =
                segment + 1 < sampleBytes
                    ? BinaryPrimitives.ReadInt32LittleEndian(frame[(8 + 4 * segment)..])
                    : frame.Length;
            int byteInSample = sampleBytes - 1 - segment;
            for (int pixel = 0; pixel < count;)
            {
                if (at < RleHeaderBytes || at >= end || end > frame.Length)
                    throw new InvalidDataException("an RLE segment ends early");
                int control = (sbyte)frame[at++];
                if (control == sbyte.MinValue)
                    continue;

                bool literal = control >= 0;
                int run = Math.Abs(control) + 1;
                for (int step = 0; step < run && pixel < count; step++, pixel++)
                    samples[pixel * sampleBytes + byteInSample] = frame[literal ? at + step : at];
                at += literal ? run : 1;
            }
        }

        return samples;
    }

    /// <summary>
    /// The decoder takes only unsigned components. A signed one differs only in lacking the level shift of half the
    /// range (T.800 section G.1.2), so it is decoded as unsigned and the shift is taken off again.
    /// </summary>
    private static ushort[] Jpeg2000(byte[] frame, int columns, int rows)
    {
        const int PrecisionOffset = 42;
        int start = frame.AsSpan().IndexOf<byte>([0xFF, 0x4F, 0xFF, 0x51]);
        if (start < 0 || start + PrecisionOffset >= frame.Length)
            throw new InvalidDataException("there is no JPEG 2000 code stream");

        byte[] stream = frame[start..];
        bool signed = stream[PrecisionOffset] >= 0x80;
        stream[PrecisionOffset] &= 0x7F;
        Jpeg2000Info info = Jpeg2000Decoder.ReadInfo(stream);
        if ((info.Width, info.Height, info.Components) != (columns, rows, 1))
            throw new InvalidDataException(
                $"it codes {info.Width} × {info.Height} × {info.Components} samples instead of {columns} × {rows}"
            );

        ushort[] samples = Jpeg2000Decoder.Decode(stream).Samples;
        return signed ? Array.ConvertAll(samples, sample => (ushort)(sample - (1 << (info.BitDepth - 1)))) : samples;
    }

    private static ReadOnlySpan<byte> Resize(ushort[] samples, int sampleBytes) =>
        sampleBytes switch
        {
            1 => Array.ConvertAll(samples, sample => (byte)sample),
            2 => MemoryMarshal.AsBytes(samples.AsSpan()),
            _ => throw new InvalidDataException("JPEG holds at most 16 bits a sample"),
        };
}
