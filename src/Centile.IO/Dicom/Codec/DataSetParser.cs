using System.Buffers.Binary;

namespace Centile.IO.Dicom.Codec;

/// <summary>
/// Splits bytes into attributes (PS3.5 section 7). Values are slices of the input, so a stated length allocates
/// nothing.
/// </summary>
internal sealed class DataSetParser(ReadOnlyMemory<byte> bytes, string file)
{
    private const uint UndefinedLength = 0xFFFF_FFFF;

    private int parsedHeaders;

    public int Position { get; private set; }

    /// <summary>
    /// Whether the attribute at the start of the bytes states its VR. Files do not always keep to their declared
    /// syntax.
    /// </summary>
    public static bool StartsExplicit(ReadOnlySpan<byte> data) => data.Length >= 8 && VrAt(data[4..]) != Vr.Implicit;

    /// <summary>Parses a sequence of known length, which was left as bytes until now.</summary>
    public static List<DataSet> Items(Element sequence, DataSet parent) =>
        new DataSetParser(sequence.Bytes, parent.Placement.File).ReadItems(parent, sequence.Vr, sequence.Bytes.Length);

    public static InputException Damaged(string file, string cause, Exception? inner = null) =>
        new($"{file}: the DICOM file is damaged or cut short: {cause}. Copy or export it again.", inner);

    /// <summary>Reads top-level attributes, and stops before the first that is not <paramref name="wanted"/>.</summary>
    public void ReadInto(DataSet target, Func<uint, bool> wanted)
    {
        bool explicitVr = StartsExplicit(bytes.Span[Position..]);

        // Some writers fill the last block of a file with zeros.
        while (bytes.Span[Position..].ContainsAnyExcept((byte)0) && wanted(PeekTag(target.Placement.BigEndian)))
            ReadAttribute(target, explicitVr);
    }

    private static Vr VrAt(ReadOnlySpan<byte> data) =>
        (Vr)BinaryPrimitives.ReadUInt16BigEndian(data) is var vr && Enum.IsDefined(vr) ? vr : Vr.Implicit;

    /// <summary>Whether an explicit header gives the length in four more bytes (PS3.5 section 7.1.2).</summary>
    private static bool HasLongLength(Vr vr) =>
        vr is Vr.OB or Vr.OD or Vr.OF or Vr.OL or Vr.OV or Vr.OW
        || vr is Vr.SQ or Vr.SV or Vr.UC or Vr.UN or Vr.UR or Vr.UT or Vr.UV;

    private void ReadAttribute(DataSet target, bool explicitVr)
    {
        (uint code, Vr vr, uint length) = ReadHeader(target.Placement.BigEndian, explicitVr);
        if (code is Tag.ItemEnd or Tag.SequenceEnd)
            return;

        if (length != UndefinedLength)
            target.Add(code, new Element(vr, Take(length, code)));
        else if (code == Tags.PixelData.Code)
            target.Add(code, new Element(vr, default) { Fragments = ReadFragments() });
        else
            target.Add(code, new Element(Vr.SQ, default) { Items = ReadItems(target, vr, end: null) });
    }

    private List<DataSet> ReadItems(DataSet parent, Vr vr, int? end)
    {
        // The content of UN is little endian, whatever surrounds it.
        Placement placement = new(file, parent, parent.Placement.BigEndian && vr != Vr.UN);
        if (placement.Depth > Limits.DicomNesting)
            throw new InputException(
                $"{file}: sequences nest deeper than the limit of {Limits.DicomNesting}. Export the file again."
            );

        List<DataSet> items = [];
        while (end is null || Position < end)
        {
            (uint code, _, uint length) = ReadHeader(placement.BigEndian, explicitVr: false);
            if (code == Tag.SequenceEnd)
                break;
            if (code != Tag.Item)
                throw Damaged(file, $"a sequence holds {Tag.Format(code)} where an item belongs");
            items.Add(ReadItem(placement, length, vr != Vr.Implicit && StartsExplicit(bytes.Span[Position..])));
        }

        return items;
    }

    private DataSet ReadItem(Placement placement, uint length, bool explicitVr)
    {
        DataSet item = new(placement);
        if (length == UndefinedLength)
        {
            while (PeekTag(placement.BigEndian) != Tag.ItemEnd)
                ReadAttribute(item, explicitVr);
            Take(8, Tag.ItemEnd);
            return item;
        }

        long end = Position + length;
        while (Position < end)
            ReadAttribute(item, explicitVr);
        return Position == end ? item : throw Damaged(file, "an attribute runs past the end of its sequence item");
    }

    private List<ReadOnlyMemory<byte>> ReadFragments()
    {
        List<ReadOnlyMemory<byte>> fragments = [];
        while (ReadHeader(bigEndian: false, explicitVr: false) is (not Tag.SequenceEnd, _, uint length))
            fragments.Add(Take(length, Tags.PixelData.Code));
        // The first is the offset table.
        return [.. fragments.Skip(1)];
    }

    private (uint Code, Vr Vr, uint Length) ReadHeader(bool bigEndian, bool explicitVr)
    {
        if (++parsedHeaders > Limits.DicomAttributes)
            throw new InputException(
                $"{file}: more attributes than the limit of {Limits.DicomAttributes}. Export less in one file."
            );

        uint code = PeekTag(bigEndian);
        ReadOnlySpan<byte> rest = Take(8, code).Span[4..];
        if (!explicitVr || code >> 16 == 0xFFFE)
            return (code, Vr.Implicit, Unsigned(rest, bigEndian));

        Vr vr = VrAt(rest);
        if (vr == Vr.Implicit)
            throw Damaged(file, $"{Tag.Format(code)} has no known value representation");
        return (code, vr, Unsigned(HasLongLength(vr) ? Take(4, code).Span : rest[2..], bigEndian));
    }

    private uint PeekTag(bool bigEndian)
    {
        ReadOnlySpan<byte> rest = bytes.Span[Position..];
        return rest.Length >= 4
            ? Unsigned(rest[..2], bigEndian) << 16 | Unsigned(rest[2..4], bigEndian)
            : throw Damaged(file, "it ends where an attribute should begin");
    }

    private ReadOnlyMemory<byte> Take(uint length, uint code)
    {
        if (length > bytes.Length - Position)
            throw Damaged(file, $"{Tag.Format(code)} needs {length} bytes, and {bytes.Length - Position} are left");
        Position += (int)length;
        return bytes.Slice(Position - (int)length, (int)length);
    }

    private static uint Unsigned(ReadOnlySpan<byte> data, bool bigEndian) =>
        (data.Length, bigEndian) switch
        {
            (2, false) => BinaryPrimitives.ReadUInt16LittleEndian(data),
            (2, true) => BinaryPrimitives.ReadUInt16BigEndian(data),
            (_, false) => BinaryPrimitives.ReadUInt32LittleEndian(data),
            (_, true) => BinaryPrimitives.ReadUInt32BigEndian(data),
        };
}
