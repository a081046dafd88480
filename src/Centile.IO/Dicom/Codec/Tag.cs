namespace Centile.IO.Dicom.Codec;

/// <summary>
/// A value representation (PS3.5 table 6.2-1). Each value is its two letters, read as a big-endian number.
/// </summary>
internal enum Vr
{
    Implicit = 0,
    AE = 0x4145,
    AS = 0x4153,
    AT = 0x4154,
    CS = 0x4353,
    DA = 0x4441,
    DS = 0x4453,
    DT = 0x4454,
    FD = 0x4644,
    FL = 0x464C,
    IS = 0x4953,
    LO = 0x4C4F,
    LT = 0x4C54,
    OB = 0x4F42,
    OD = 0x4F44,
    OF = 0x4F46,
    OL = 0x4F4C,
    OV = 0x4F56,
    OW = 0x4F57,
    PN = 0x504E,
    SH = 0x5348,
    SL = 0x534C,
    SQ = 0x5351,
    SS = 0x5353,
    ST = 0x5354,
    SV = 0x5356,
    TM = 0x544D,
    UC = 0x5543,
    UI = 0x5549,
    UL = 0x554C,
    UN = 0x554E,
    UR = 0x5552,
    US = 0x5553,
    UT = 0x5554,
    UV = 0x5556,
}

/// <summary>An attribute of the data dictionary. Its VR applies wherever a file does not state one.</summary>
internal readonly record struct Tag(uint Code, Vr Vr, string Keyword)
{
    public const uint Item = 0xFFFE_E000;
    public const uint ItemEnd = 0xFFFE_E00D;
    public const uint SequenceEnd = 0xFFFE_E0DD;

    public static string Format(uint code) => $"({code >> 16:X4},{code & 0xFFFF:X4})";

    public override string ToString() => $"{Keyword} {Format(Code)}";
}
