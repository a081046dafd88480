using System.IO.Compression;

namespace Centile.IO.Dicom.Codec;

/// <summary>Reads a DICOM file (PS3.10), with or without its preamble and meta header.</summary>
internal static class DicomReader
{
    public const int PreambleBytes = 128;

    public static ReadOnlySpan<byte> Magic => "DICM"u8;

    /// <summary>
    /// Judges by the first bytes: the magic word, or else a short attribute of the groups that open every object.
    /// </summary>
    public static bool IsDicom(ReadOnlySpan<byte> start) =>
        ContentStart(start) > 0
        || start
            is [2 or 8, 0, <= 0x60, 0, _, 0, 0, 0, ..]
                or [2 or 8, 0, <= 0x60, 0, >= (byte)'A' and <= (byte)'U', >= (byte)'A' and <= (byte)'W', _, 0, ..]
                or [0, 8, 0, <= 0x60, >= (byte)'A' and <= (byte)'U', >= (byte)'A' and <= (byte)'W', 0, _, ..];

    /// <summary>
    /// The attributes up to <paramref name="lastTag"/>, among them the meta header's transfer syntax.
    /// </summary>
    public static DataSet Read(ReadOnlyMemory<byte> bytes, string file, uint lastTag = uint.MaxValue)
    {
        if (!IsDicom(bytes.Span))
            throw new InputException($"{file}: this is not a DICOM file. Give a file exported as DICOM.");

        bytes = bytes[ContentStart(bytes.Span)..];
        DataSet meta = new(new Placement(file));
        DataSetParser metaParser = new(bytes, file);
        metaParser.ReadInto(meta, code => code >> 16 == 2);
        bytes = bytes[metaParser.Position..];

        string syntax = meta.Text(Tags.TransferSyntaxUID);
        if (syntax == TransferSyntax.Deflated)
            bytes = Inflate(bytes, file);

        bool bigEndian = syntax == TransferSyntax.ExplicitBigEndian || bytes.Span is [0, 8, ..];
        DataSet content = new(new Placement(file, BigEndian: bigEndian)) { meta };
        new DataSetParser(bytes, file).ReadInto(content, code => code <= lastTag);
        return content;
    }

    private static int ContentStart(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > PreambleBytes && bytes[PreambleBytes..].StartsWith(Magic))
            return PreambleBytes + Magic.Length;
        return bytes.StartsWith(Magic) ? Magic.Length : 0;
    }

    private static byte[] Inflate(ReadOnlyMemory<byte> packed, string file)
    {
        byte[] source = packed.ToArray();
        try
        {
            // Measuring first keeps a file that is past the limit from taking any memory.
            long length = 0;
            byte[] block = new byte[1 << 16];
            using DeflateStream measured = new(new MemoryStream(source), CompressionMode.Decompress);
            for (int read = measured.Read(block); read > 0; read = measured.Read(block))
            {
                length += read;
                RequireWithinLimit(length, file);
            }

            byte[] content = new byte[length];
            using DeflateStream stream = new(new MemoryStream(source), CompressionMode.Decompress);
            stream.ReadExactly(content);
            return content;
        }
        catch (InvalidDataException failure)
        {
            throw DataSetParser.Damaged(file, "its deflated content cannot be unpacked", failure);
        }
    }

    public static void RequireWithinLimit(long length, string file)
    {
        if (length > Limits.DicomFileBytes)
            throw new InputException(
                $"{file}: larger than the limit of {Limits.DicomFileBytes >> 20} MB a file. "
                    + "Export it on a coarser grid."
            );
    }
}
