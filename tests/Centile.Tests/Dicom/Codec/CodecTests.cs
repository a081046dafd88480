using System.Text;
using Centile.IO.Dicom.Codec;
using CsCheck;

namespace Centile.Tests.Dicom.Codec;

/// <summary>Single values and streams, below the RT objects.</summary>
public sealed class CodecTests
{
    [Fact]
    public void NumbersTextAndNestingSurviveARoundTrip()
    {
        Gen<double> number = Gen.Select(Gen.Double[-10, 10], Gen.Int[-120, 120], (mantissa, power) =>
            mantissa * Math.Pow(10, power)
        );
        Gen<string> name = Gen.Char["aZ9 _^/åß肺Ж"].Array[0, 20].Select(letters => new string(letters).Trim());
        Gen<(double[], string, int)> contents = Gen.Select(number.Array[0, 40], name, Gen.Int[0, Limits.DicomNesting]);
        foreach ((double[] numbers, string text, int depth) in Seeded.Samples(contents, 300))
        {
            DataSet written = Nested(depth, new() { { Tags.ContourData, numbers }, { Tags.ROIName, text } });

            DataSet read = DicomReader.Read(DicomWriter.Write(written), "file");

            DataSet inner = Assert.Single(read.Descend([.. Enumerable.Repeat(Tags.ContourSequence, depth)]));
            Assert.Equal(text, inner.Text(Tags.ROIName));
            Assert.Equal(numbers, inner.Numbers(Tags.ContourData), (a, b) => Math.Abs(a - b) <= 1e-8 * Math.Abs(a));
            string stored = Encoding.ASCII.GetString(inner.Find(Tags.ContourData)!.Bytes.Span);
            Assert.All(stored.TrimEnd().Split('\\'), value => Assert.InRange(value.Length, 0, 16));
        }
    }

    [Fact]
    public void UnknownAndPrivateAttributesAreReadOrPassedOver()
    {
        static byte[] Hex(string text) => Convert.FromHexString(text.Replace(" ", ""));
        byte[] unknown = [.. "UN"u8, 0, 0];
        byte[] undefinedLength = Hex("FFFFFFFF");
        byte[] item = Hex("FEFF00E0");
        byte[] itemAndSequenceEnd = Hex("FEFF0DE0 00000000 FEFFDDE0 00000000");
        byte[] name = [.. Hex("06302600 04000000"), .. "Lung"u8];
        byte[] openSequence =
        [
            .. unknown,
            .. undefinedLength,
            .. item,
            .. undefinedLength,
            .. name,
            .. itemAndSequenceEnd,
        ];

        byte[] modality = [.. Hex("08006000"), .. "CS"u8, 2, 0, .. "CT"u8];
        byte[] privateSequence = [.. Hex("09000110"), .. openSequence];
        byte[] brokenPrivateSequence = [.. Hex("09000210"), .. "SQ"u8, .. Hex("0000 04000000 01020304")];
        byte[] rows = [.. Hex("28001000"), .. unknown, .. Hex("02000000 0002")];
        byte[] rois = [.. Hex("06302000"), .. openSequence];
        byte[] observations = [.. Hex("06308000"), .. unknown, .. Hex("14000000"), .. item, 12, 0, 0, 0, .. name];
        byte[] file = [.. modality, .. privateSequence, .. brokenPrivateSequence, .. rows, .. rois, .. observations];

        DataSet read = DicomReader.Read(file, "file");

        Assert.Equal(512, read.Integer(Tags.Rows));
        Assert.Equal("Lung", Assert.Single(read.Items(Tags.StructureSetROISequence)).Text(Tags.ROIName));
        Assert.Equal("Lung", Assert.Single(read.Items(Tags.RTROIObservationsSequence)).Text(Tags.ROIName));
    }

    [Theory]
    [InlineData(" +1.50 \\-2E+1\0")]
    [InlineData("001.5\\  -20.\\")]
    [InlineData(".15e1\\-20.000000000000000000000 ")]
    public void NumbersMayBePadded(string text) =>
        Assert.Equal(
            [1.5, -20],
            new DataSet { { Tags.PixelSpacing, Encoding.ASCII.GetBytes(text) } }.Numbers(Tags.PixelSpacing)
        );

    [Fact]
    public void ADecimalCommaIsRefusedAndNeverReadAsThousands()
    {
        DataSet content = new() { { Tags.PixelSpacing, @"1,5\2" } };

        Assert.Contains("PixelSpacing (0028,0030)", BadInput.Message(() => content.Numbers(Tags.PixelSpacing)));
    }

    [Fact]
    public void LosslessJpegPredictsAfreshAfterARestartMarker()
    {
        // Two 8-bit samples a row, and a restart after each row. Code 0 means no difference, and 10 that two bits
        // follow.
        const string Frame = "FFC3000B080002000201011100";
        const string HuffmanTable = "FFC4001500" + "01010000000000000000000000000000" + "0002";
        const string RestartInterval = "FFDD00040002";
        const string ScanHeader = "FFDA0008010100020000";
        const string Rows = "B7" + "FFD0" + "47";
        byte[] stream = Convert.FromHexString($"FFD8{Frame}{HuffmanTable}{RestartInterval}{ScanHeader}{Rows}FFD9");

        Assert.Equal([131, 131, 128, 125], new LosslessJpeg(stream, 2, 2).Decode());
    }

    private static DataSet Nested(int depth, DataSet inner) =>
        depth == 0 ? inner : Nested(depth - 1, new() { { Tags.ContourSequence, inner } });
}
