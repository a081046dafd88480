using System.Text;

namespace Centile.IO.Dicom.Codec;

/// <summary>
/// Writes DICOM files in implicit VR little endian. Every system must accept that syntax, and unlike the explicit
/// ones it can hold contours and spot maps of more than 64 kB.
/// </summary>
internal static class DicomWriter
{
    private const string ImplementationUid = "2.25.196408115733405861297326094771583402219";

    /// <summary>The bytes of the file. Declares UTF-8 in <paramref name="content"/> when its text needs it.</summary>
    public static byte[] Write(DataSet content)
    {
        if (HasWideText(content))
            content.Add(Tags.SpecificCharacterSet, TextValue.Utf8CharacterSet);

        using MemoryStream stream = new();
        using BinaryWriter writer = new(stream);
        writer.Write(new byte[DicomReader.PreambleBytes]);
        writer.Write(DicomReader.Magic);
        WriteMeta(writer, content);
        WriteAttributes(writer, content);
        return stream.ToArray();
    }

    private static bool HasWideText(DataSet content) =>
        content.Any(pair =>
            pair.Value.Items?.Any(HasWideText)
            ?? (pair.Value.Vr is Vr.SH or Vr.LO or Vr.PN or Vr.ST or Vr.LT && !Ascii.IsValid(pair.Value.Bytes.Span))
        );

    /// <summary>The meta header is explicit in every file.</summary>
    private static void WriteMeta(BinaryWriter writer, DataSet content)
    {
        DataSet meta = new()
        {
            { Tags.FileMetaInformationVersion, new byte[] { 0, 1 } },
            { Tags.MediaStorageSOPClassUID, content.Text(Tags.SOPClassUID) },
            { Tags.MediaStorageSOPInstanceUID, content.Text(Tags.SOPInstanceUID) },
            { Tags.TransferSyntaxUID, TransferSyntax.ImplicitLittleEndian },
            { Tags.ImplementationClassUID, ImplementationUid },
        };
        meta.Add(
            Tags.FileMetaInformationGroupLength,
            meta.Sum(pair => pair.Value.Bytes.Length + (pair.Value.Vr == Vr.OB ? 12 : 8))
        );
        foreach ((uint code, Element element) in meta)
        {
            WriteTag(writer, code);
            writer.Write(Encoding.ASCII.GetBytes(element.Vr.ToString()));
            if (element.Vr == Vr.OB)
            {
                writer.Write((ushort)0);
                writer.Write(element.Bytes.Length);
            }
            else
            {
                writer.Write((ushort)element.Bytes.Length);
            }

            writer.Write(element.Bytes.Span);
        }
    }

    private static void WriteAttributes(BinaryWriter writer, DataSet content)
    {
        foreach ((uint code, Element element) in content.Where(pair => pair.Key >> 16 != 2))
        {
            WriteMeasured(writer, code, () =>
            {
                writer.Write(element.Bytes.Span);
                foreach (DataSet item in element.Items ?? [])
                    WriteMeasured(writer, Tag.Item, () => WriteAttributes(writer, item));
            });
        }
    }

    /// <summary>Writes a tag and its value, then goes back to fill in the length.</summary>
    private static void WriteMeasured(BinaryWriter writer, uint code, Action writeValue)
    {
        WriteTag(writer, code);
        writer.Write(0u);
        long start = writer.BaseStream.Position;
        writeValue();
        long end = writer.BaseStream.Position;
        writer.BaseStream.Position = start - sizeof(uint);
        writer.Write((uint)(end - start));
        writer.BaseStream.Position = end;
    }

    private static void WriteTag(BinaryWriter writer, uint code) => writer.Write(uint.RotateLeft(code, 16));
}
