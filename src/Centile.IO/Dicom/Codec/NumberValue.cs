using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace Centile.IO.Dicom.Codec;

/// <summary>
/// Numbers as DICOM stores them, in text or binary. Every platform that .NET 10 runs on is little endian.
/// </summary>
internal static class NumberValue
{
    private const int DecimalStringBytes = 16;

    /// <summary>Null when the bytes are no list of finite numbers.</summary>
    public static double[]? Decode(ReadOnlySpan<byte> bytes, Vr vr, bool bigEndian)
    {
        double[]? values = vr switch
        {
            Vr.US => Binary<ushort>(bytes, bigEndian),
            Vr.SS => Binary<short>(bytes, bigEndian),
            Vr.UL => Binary<uint>(bytes, bigEndian),
            Vr.SL => Binary<int>(bytes, bigEndian),
            Vr.FL or Vr.OF => Binary<float>(bytes, bigEndian),
            Vr.FD or Vr.OD => Binary<double>(bytes, bigEndian),
            _ => Parse(bytes),
        };
        return values is not null && Array.TrueForAll(values, double.IsFinite) ? values : null;
    }

    public static byte[] Encode(double[] values, Vr vr) =>
        vr switch
        {
            Vr.US => Pack<ushort>(values),
            Vr.UL => Pack<uint>(values),
            Vr.FL => Pack<float>(values),
            Vr.DS or Vr.IS => TextValue.Pad(
                Encoding.ASCII.GetBytes(string.Join('\\', values.Select(DecimalString))),
                vr
            ),
            _ => throw new ArgumentException($"Numbers cannot be written as {vr}.", nameof(vr)),
        };

    /// <summary>As many digits as fit a decimal string.</summary>
    public static string DecimalString(double value)
    {
        if (!double.IsFinite(value))
            throw new ArgumentOutOfRangeException(nameof(value), value, "DICOM holds only finite numbers.");

        // Adding zero turns −0 into 0.
        string text = (value + 0.0).ToString(CultureInfo.InvariantCulture);
        for (int digits = 15; text.Length > DecimalStringBytes; digits--)
            text = value.ToString($"G{digits}", CultureInfo.InvariantCulture);
        return text;
    }

    private static double[]? Parse(ReadOnlySpan<byte> text)
    {
        text = text.Trim(" \0"u8).TrimEnd((byte)'\\');
        if (text.IsEmpty)
            return [];

        double[] values = new double[text.Count((byte)'\\') + 1];
        int next = 0;
        foreach (Range field in text.Split((byte)'\\'))
        {
            ReadOnlySpan<byte> digits = text[field].Trim(" \0"u8);
            if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
                return null;
            values[next++] = value;
        }

        return values;
    }

    private static double[]? Binary<T>(ReadOnlySpan<byte> bytes, bool bigEndian)
        where T : unmanaged, System.Numerics.INumber<T>
    {
        int size = Marshal.SizeOf<T>();
        if (bytes.Length % size != 0)
            return null;

        Span<byte> copy = bytes.ToArray();
        for (int start = 0; bigEndian && start < copy.Length; start += size)
            copy.Slice(start, size).Reverse();
        return Array.ConvertAll(MemoryMarshal.Cast<byte, T>(copy).ToArray(), double.CreateChecked);
    }

    private static byte[] Pack<T>(double[] values)
        where T : unmanaged, System.Numerics.INumber<T> =>
        MemoryMarshal.AsBytes(Array.ConvertAll(values, T.CreateChecked).AsSpan()).ToArray();
}
