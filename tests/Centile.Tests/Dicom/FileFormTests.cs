using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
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
        static double Noisy(Vec3 at) => Math.Round(900 * Math.Sin(at.X * at.Y + at.Z));
        using TestExport export = new([
            .. scan.Ct(Noisy, negativeValues),
            scan.Dose(at => 1 + Noisy(at) / 1000, bits: 16),
        ]);

        Array.ForEach(export.Files, file => Tool.Transcode(command, file));

        CtImage ct = export.Open().Case.RequireCt();
        Assert.Equal(ct.Grid.AllCentres().Select(at => (short)Noisy(at)), ct.Hounsfield);
        Assert.All(export.Open().ChooseDose(null).Read().Values.Index(), voxel =>
            Assert.Equal(1 + ct.Hounsfield[voxel.Index] / 1000.0, voxel.Item, 0.0011)
        );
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

    [Fact]
    public void NamesCopiesAndOtherFilesChangeNothingInAFolderOrZip()
    {
        DataSet[] objects = [.. Scan.Ct(), Scan.Structures(Target), Scan.Dose(), Scan.Plan(TestPlans.ProtonBeam(1))];
        using TestExport clean = new(objects);
        using TestExport messy = new();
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

    private static string Content(DicomExport export)
    {
        Volume dose = export.ChooseDose(null).Read();
        PbsPlan plan = (PbsPlan)export.ChoosePlan(null).Read();
        IEnumerable<Spot> spots = plan.Beams[0].Layers.SelectMany(layer => layer.Spots);
        return $"{export.Case.Fingerprint} {dose.Grid} {string.Join(' ', dose.Values)} {string.Join(' ', spots)}";
    }
}
