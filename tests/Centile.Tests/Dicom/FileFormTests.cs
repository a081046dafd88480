using System.Text;
using Centile.Anatomy;
using Centile.Delivery;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

/// <summary>However the files are encoded, named and mixed, they give what the clean export gives.</summary>
public sealed class FileFormTests
{
    private static readonly TestScan Scan = new() { SliceZMm = [-2, 0, 2] };
    private static readonly TestRoi Target = new("Target", "CTV", TestRoi.Prism(-3.25, 8, -9, 2, -2, 0, 2));

    [Theory]
    [InlineData("dcmconv +te")]
    [InlineData("dcmconv +tb")]
    [InlineData("dcmconv +td")]
    [InlineData("dcmconv +ti -e")]
    [InlineData("dcmconv +tb -e +g")]
    [InlineData("dcmconv +te +p 256 64")]
    [InlineData("dcmconv -F +ti")]
    [InlineData("dcmconv -F +te -e")]
    [InlineData("dcmconv -F +tb")]
    public void EncodingChangesNothing(string command)
    {
        using TestExport export = new([
            .. Scan.Ct(),
            Scan.Structures(Target),
            Scan.Dose(),
            Scan.Plan(TestPlans.ProtonBeam(1)),
        ]);
        string clean = Content(export.Open());

        Array.ForEach(export.Files, file => Tool.Transcode(command, file));

        Assert.Equal(clean, Content(export.Open()));
    }

    [Theory]
    [InlineData("dcmcrle", false)]
    [InlineData("dcmcrle", true)]
    [InlineData("dcmcjpeg +e1", false)]
    [InlineData("dcmcjpeg +e1", true)]
    [InlineData("dcmcjpeg +el +sv 2", false)]
    [InlineData("dcmcjpeg +el +sv 3", true)]
    [InlineData("dcmcjpeg +el +sv 4", false)]
    [InlineData("dcmcjpeg +el +sv 5", true)]
    [InlineData("dcmcjpeg +el +sv 6", false)]
    [InlineData("dcmcjpeg +el +sv 7", true)]
    [InlineData("dcmcjpeg +e1 +fs 1 -ot", false)]
    public void CompressedPixelsKeepTheirValues(string command, bool negativeValues)
    {
        // Noise keeps a frame above the 1 kB at which it is split into fragments.
        TestScan scan = Scan with { Pixels = (41, 31) };
        static double Noisy(Centile.Geometry.Vec3 at) => Math.Round(900 * Math.Sin(at.X * at.Y + at.Z));
        using TestExport export = new([
            .. scan.Ct(Noisy, negativeValues),
            scan.Dose(at => 1 + Noisy(at) / 1000, bits: 16),
        ]);

        Array.ForEach(export.Files, file => Tool.Transcode(command, file));

        CtImage ct = export.Open().Case.RequireCt();
        Assert.Equal(
            Enumerable.Range(0, ct.Grid.Count).Select(index => (short)Noisy(ct.Grid.Centre(index))),
            ct.Hounsfield
        );
        Assert.All(export.Open().ChooseDose(null).Read().Values.Index(), voxel =>
            Assert.Equal(1 + ct.Hounsfield[voxel.Index] / 1000.0, voxel.Item, 0.0011)
        );
    }

    [Fact]
    public void LosslessJpegPredictsAfreshAfterARestartMarker()
    {
        // Two 8-bit samples a row, and a restart after each row. Code 0 means no difference, and 10 that two bits
        // follow.
        byte[] stream = Convert.FromHexString(
            "FFD8"
                + "FFC3000B080002000201011100"
                + "FFC4001500"
                + "01010000000000000000000000000000"
                + "0002"
                + "FFDD00040002"
                + "FFDA0008010100020000"
                + "B7"
                + "FFD0"
                + "47"
                + "FFD9"
        );

        Assert.Equal([131, 131, 128, 125], new LosslessJpeg(stream, 2, 2).Decode());
    }

    [Fact]
    public void ACompressionThatCannotBeReadIsNamed()
    {
        using TestExport export = new(Scan.Ct());
        Array.ForEach(export.Files, file => Tool.Transcode("dcmcjpls", file));

        Assert.Contains("JPEG-LS", export.Refusal(opened => opened.Case));
    }

    [Theory]
    [InlineData(128)]
    [InlineData(132)]
    public void ThePreambleMayBeMissing(int droppedBytes)
    {
        using TestExport export = new([.. Scan.Ct(), Scan.Structures(Target)]);
        string clean = export.Open().Case.Fingerprint;

        Array.ForEach(export.Files, file => File.WriteAllBytes(file, File.ReadAllBytes(file)[droppedBytes..]));

        Assert.Equal(clean, export.Open().Case.Fingerprint);
    }

    [Fact]
    public void UnknownAndPrivateAttributesAreReadOrPassedOver()
    {
        byte[] undefined = [0xFF, 0xFF, 0xFF, 0xFF],
            item = [0xFE, 0xFF, 0x00, 0xE0],
            itemEnd = [0xFE, 0xFF, 0x0D, 0xE0, 0, 0, 0, 0];
        byte[] name = [0x06, 0x30, 0x26, 0x00, 4, 0, 0, 0, .. "Lung"u8],
            unknown = [.. "UN"u8, 0, 0];
        byte[] openSequence =
        [
            .. unknown,
            .. undefined,
            .. item,
            .. undefined,
            .. name,
            .. itemEnd,
            0xFE,
            0xFF,
            0xDD,
            0xE0,
            0,
            0,
            0,
            0,
        ];
        byte[] file =
        [
            0x08,
            0,
            0x60,
            0,
            .. "CS"u8,
            2,
            0,
            .. "CT"u8,
            0x09,
            0,
            0x01,
            0x10,
            .. openSequence,
            0x09,
            0,
            0x02,
            0x10,
            .. "SQ"u8,
            0,
            0,
            4,
            0,
            0,
            0,
            1,
            2,
            3,
            4,
            0x28,
            0,
            0x10,
            0,
            .. unknown,
            2,
            0,
            0,
            0,
            0,
            2,
            0x06,
            0x30,
            0x20,
            0,
            .. openSequence,
            0x06,
            0x30,
            0x80,
            0,
            .. unknown,
            20,
            0,
            0,
            0,
            .. item,
            12,
            0,
            0,
            0,
            .. name,
        ];

        DataSet read = DicomReader.Read(file, "file");

        Assert.Equal(512, read.Integer(Tags.Rows));
        Assert.Equal("Lung", Assert.Single(read.Items(Tags.StructureSetROISequence)).Text(Tags.ROIName));
        Assert.Equal("Lung", Assert.Single(read.Items(Tags.RTROIObservationsSequence)).Text(Tags.ROIName));
    }

    [Theory]
    [InlineData("ISO_IR 100", "48F666746520", "Höfte")]
    [InlineData("", "48F666746520", "Höfte")]
    [InlineData("", "48C3B6667465", "Höfte")]
    [InlineData("ISO_IR 192", "48C3B6667465", "Höfte")]
    [InlineData("ISO_IR 101", "50B375636F20", "Płuco")]
    [InlineData("ISO_IR 144", "BCDED7D3", "Мозг")]
    [InlineData("GB18030", "B7CE", "肺")]
    [InlineData(@"\ISO 2022 IR 87", "1B24423B3345441B2842", "山田")]
    [InlineData(@"\ISO 2022 IR 149", "1B242943C8AB", "홍")]
    public void NamesAreReadInTheirCharacterSet(string characterSet, string hex, string expected)
    {
        DataSet set = Scan.Structures(Target);
        set.Add(Tags.SpecificCharacterSet, characterSet);
        set.Items(Tags.StructureSetROISequence)[0]
            .Add(Tags.ROIName.Code, new Element(Vr.UN, Convert.FromHexString(hex)));
        using TestExport export = new(set);

        Assert.Equal(expected, export.Open().Case.Structures[0].Name);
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
    public void ADecimalCommaIsRefusedAndNeverReadAsThousands() =>
        Assert.Contains(
            "PixelSpacing (0028,0030)",
            Assert
                .Throws<InputException>(() =>
                    new DataSet { { Tags.PixelSpacing, @"1,5\2" } }.Numbers(Tags.PixelSpacing)
                )
                .Message
        );

    [Fact]
    public void NamesCopiesAndOtherFilesChangeNothingInAFolderOrZip()
    {
        DataSet[] objects = [.. Scan.Ct(), Scan.Structures(Target), Scan.Dose(), Scan.Plan(TestPlans.ProtonBeam(1))];
        using TestExport clean = new(objects),
            messy = new();
        foreach ((int index, DataSet content) in objects.Index())
        {
            messy.Add(content, $"ä [{9 - index}]/.IM{index}");
            messy.Add(content, $"copy/{index}.txt");
        }

        messy.Add("notes.dcm", "Exported on Monday"u8.ToArray());
        messy.Add("empty", []);
        messy.Add("__MACOSX/._IM1", [0, 5, 0x16, 7, 0, 2, 0, 0, 1, 2, 3]);
        messy.Add("index.bin", [8, 0, 0, 0, 0xE8, 3, 0, 0, 7, 7, 7, 7]);
        messy.Add(Scan.Object("1.2.840.10008.5.1.4.1.1.4", "MR"));
        messy.Add(new DataSet { Scan.Ct(_ => 0)[0], { Tags.ImageType, @"ORIGINAL\PRIMARY\LOCALIZER" } });

        Assert.Equal(Content(clean.Open()), Content(messy.Open()));
        Assert.Equal(Content(clean.Open()), Content(DicomExport.Open(messy.Zip())));
    }

    [Fact]
    public void TheCtIsTheSeriesThatTheStructuresReferTo()
    {
        DataSet set = Scan.Structures(Target),
            series = new() { { Tags.SeriesInstanceUID, "1.2.3.2" } };
        using TestExport export = new([
            .. Scan.Ct(_ => 1),
            .. (Scan with { Series = "1.2.3.2" }).Ct(_ => 2),
            .. (Scan with { Series = "1.5.1", Frame = "1.5" }).Ct(_ => 3),
        ]);
        export.Add(set, "set");
        Assert.Contains("2 CT series", export.Refusal(opened => opened.Case));

        set.Add(
            Tags.ReferencedFrameOfReferenceSequence,
            new DataSet
            {
                {
                    Tags.RTReferencedStudySequence,
                    new DataSet { { Tags.RTReferencedSeriesSequence, series } }
                },
            }
        );
        export.Add(set, "set");

        Assert.All(export.Open().Case.RequireCt().Hounsfield, value => Assert.Equal(2, value));
    }

    [Fact]
    public void OfTwoPatientsTheUserChoosesOneByItsStructureSet()
    {
        TestScan other = Scan with { Patient = "B", Frame = "1.5", Series = "1.5.1" };
        using TestExport export = new([
            .. Scan.Ct(_ => 1),
            Scan.Structures(Target),
            Scan.Dose(_ => 1),
            Scan.Plan(TestPlans.ProtonBeam(1)),
            .. other.Ct(_ => 2),
            other.Dose(_ => 2),
            other.Plan(TestPlans.ProtonBeam(2)),
        ]);
        string chosen = export.Add(other.Structures(Target));

        Assert.Contains("2 structure sets of 2 patients", export.Refusal(opened => opened.Case));
        Assert.Equal(2, DicomCase.Load(chosen).RequireCt().Hounsfield[0]);
        Assert.Equal(2, DicomExport.Open(chosen).ChooseDose(null).Read().Values[0], 1e-6);
        Assert.Equal(200, DicomExport.Open(chosen).ChoosePlan(null).Beams[0].Meterset);
    }

    [Fact]
    public void StructuresOfAnotherScanAreRefused()
    {
        using TestExport export = new([.. Scan.Ct(), (Scan with { Frame = "1.5" }).Structures(Target)]);

        Assert.Contains("no CT here is in it", export.Refusal(opened => opened.Case));
    }

    private static string Content(DicomExport export) =>
        string.Join(
            ' ',
            [
                export.Case.Fingerprint,
                export.ChooseDose(null).Read().Grid,
                .. export.ChooseDose(null).Read().Values.Cast<object>(),
                .. ((PbsPlan)export.ChoosePlan(null).Read())
                    .Beams[0]
                    .Layers.SelectMany(layer => layer.Spots)
                    .Cast<object>(),
            ]
        );
}
