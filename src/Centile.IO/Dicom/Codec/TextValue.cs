using System.Text;
using System.Text.Unicode;

namespace Centile.IO.Dicom.Codec;

/// <summary>Text in DICOM's character sets (PS3.3 section C.12.1.1.2). We write UTF-8.</summary>
internal static class TextValue
{
    public const string Utf8CharacterSet = "ISO_IR 192";

    private const byte Escape = 0x1B;
    private const int Western = 1252;
    private const int EucJapanese = 20932;

    /// <summary>Each set by the end of its DICOM name, with the ISO 2022 escape that selects it.</summary>
    private static readonly (string Name, string Escape, int CodePage)[] Sets =
    [
        ("IR 100", "-A", Western),
        ("IR 101", "-B", 28592),
        ("IR 109", "-C", 28593),
        ("IR 110", "-D", 28594),
        ("IR 144", "-L", 28595),
        ("IR 127", "-G", 28596),
        ("IR 126", "-F", 28597),
        ("IR 138", "-H", 28598),
        ("IR 148", "-M", 28599),
        ("IR 203", "-b", 28605),
        ("IR 166", "-T", 874),
        ("IR 13", ")I", 932),
        ("IR 87", "$B", EucJapanese),
        ("IR 149", "$)C", 949),
        ("IR 58", "$)A", 936),
        ("IR 6", "(B", Western),
        ("IR 14", "(J", 932),
        ("GB18030", "", 54936),
        ("GBK", "", 936),
        ("IR 192", "", 65001),
    ];

    public static string Decode(ReadOnlySpan<byte> bytes, string characterSet)
    {
        if (Ascii.IsValid(bytes) && !bytes.Contains(Escape))
            return Clean(Encoding.ASCII.GetString(bytes));

        // Without a declaration only ASCII is allowed, but systems write UTF-8 or their Windows code page anyway.
        string first = characterSet.Split('\\')[0].Trim(' ', '\0');
        int initial = Array.Find(Sets, set => first.EndsWith(set.Name, StringComparison.OrdinalIgnoreCase)).CodePage;
        if (initial is 0 or EucJapanese)
            initial = Utf8.IsValid(bytes) ? Encoding.UTF8.CodePage : Western;

        StringBuilder text = new();
        foreach (Range range in bytes.Split(Escape))
            text.Append(
                range.Start.Value == 0
                    ? CodePage(initial).GetString(bytes[range])
                    : DecodeEscaped(bytes[range], initial)
            );
        return Clean(text.ToString());
    }

    /// <summary>
    /// Cuts names to the length that their VR allows, and keeps a backslash from splitting them in two.
    /// </summary>
    public static byte[] Encode(string text, Vr vr)
    {
        if (vr is not (Vr.SH or Vr.LO))
            return Pad(Encoding.UTF8.GetBytes(text), vr);

        byte[] room = new byte[vr == Vr.SH ? 16 : 64];
        Utf8.FromUtf16(Clean(text).Replace('\\', '/'), room, out _, out int written);
        return Pad(room[..written], vr);
    }

    /// <summary>Values have an even length.</summary>
    public static byte[] Pad(byte[] bytes, Vr vr) =>
        bytes.Length % 2 == 0 ? bytes : [.. bytes, (byte)(vr == Vr.UI ? 0 : ' ')];

    private static string DecodeEscaped(ReadOnlySpan<byte> part, int initialCodePage)
    {
        foreach ((_, string escape, int codePage) in Sets)
        {
            if (escape.Length == 0 || !part.StartsWith(Encoding.ASCII.GetBytes(escape)))
                continue;

            // JIS X 0208 is EUC-JP without the high bits.
            byte[] rest = part[escape.Length..].ToArray();
            return CodePage(codePage)
                .GetString(codePage == EucJapanese ? Array.ConvertAll(rest, code => (byte)(code | 0x80)) : rest);
        }

        return CodePage(initialCodePage).GetString(part);
    }

    private static Encoding CodePage(int number) =>
        CodePagesEncodingProvider.Instance.GetEncoding(number) ?? Encoding.UTF8;

    private static string Clean(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter)).Trim();
}
