using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;
using Centile.Jobs;
using static Centile.Tests.Dicom.TestRoi;

namespace Centile.Tests.Dicom;

/// <summary>Flawed contours of prisms, whose volume is their area times their slices' thickness.</summary>
public sealed class ContourRepairTests
{
    private static readonly TestScan Scan = new()
    {
        CentreMm = default,
        PixelMm = new(3, 3, 0),
        Pixels = (25, 25),
        SliceZMm = Slices(-20, 20),
    };

    private static readonly TestRoi Body = new("Skin", "EXTERNAL", Prism(-28.5, 28.5, -28.5, 28.5, Scan.SliceZMm));

    private static readonly double[] Three = [-2, 0, 2];

    private static readonly Dictionary<string, (TestRoi Roi, double Mm3, string Says)> Flaws = new()
    {
        ["tilted islands"] = (
            Roi(Prism(-20, -14, 0, 6, Three), Prism(14, 20, 0, 6, Three)).Tilted(1),
            2 * 36 * 6,
            "tilted 1.0°"
        ),
        ["a tilted hole"] = (Roi(Square(12, Three), Prism(7, 11, 1, 5, Three)).Tilted(3, 20), 128 * 6, "tilted 3.0°"),
        ["tilted and skipped"] = (Roi(Square(6, -4, -2, 0, 4, 6)).Tilted(2, 45), 36 * 12, "skipped slices"),
        ["every second slice in the middle"] = (Roi(Square(6, -10, -8, -6, -2, 2, 6, 8, 10)), 36 * 22, "-6 and -2"),
        ["two slices skipped"] = (Roi(Square(6, -6, -4, -2, 4, 6, 8)), 36 * 16, "z = -2 and 4 mm. The gap was"),
        ["pieces far apart"] = (Roi(Square(6, -12, -10, -8, 8, 10, 12)), 36 * 12, "separate pieces"),
        ["one of two islands skipped"] = (
            Roi(Square(6, -4, -2, 0, 2, 4), Prism(8, 14, 0, 6, -4, -2, 2, 4)),
            2 * 36 * 10,
            "lacks one of its parts at z = 0 mm"
        ),
        ["crossing"] = (Roi(Square(10, Three), Prism(5, 15, 0, 10, Three)), 150 * 6, "cross"),
        ["crossing as a plus"] = (Roi(Prism(0, 12, 4, 8, Three), Prism(4, 8, 0, 12, Three)), 80 * 6, "cross"),
        ["crossing beside a hole"] = (
            Roi(Square(10, Three), Prism(8, 14, 0, 10, Three), Prism(2, 6, 2, 6, Three)),
            124 * 6,
            "cross"
        ),
        ["crossing holes"] = (
            Roi(Square(12, Three), Prism(2, 8, 2, 6, Three), Prism(6, 10, 2, 6, Three)),
            112 * 6,
            "cross"
        ),
        ["drawn twice round"] = (Roi(Square(6, Three).Select(xyz => (double[])[.. xyz, .. xyz])), 36 * 6, "cross"),
        ["repeated backwards"] = (Roi(Square(6, Three), Prism(6, 0, 0, 6, 2, -2)), 36 * 6, "twice at z = -2, 2 mm"),
        ["repeated with more vertices"] = (
            Roi(Square(6, Three), [Polygon(0, 3, 0, 6, 0, 6, 6, 3, 6, 0, 6, 0, 0)]),
            36 * 6,
            "twice"
        ),
        ["a repeated hole"] = (Roi(Square(10, Three), Prism(2, 6, 2, 6, [.. Three, .. Three])), 84 * 6, "twice"),
        ["a stray plane"] = (Roi(Square(6, -20, -18, -16, -14, -12), Prism(8, 11, 0, 3, 8)), 378, "lone contour"),
        ["past the CT"] = (Roi(Square(6, Slices(16, 30))), 36 * 16, "past the CT: 'Organ' by 9 mm"),
    };

    public static TheoryData<string> FlawNames => [.. Flaws.Keys];

    [Theory]
    [MemberData(nameof(FlawNames))]
    public void AFlawGivesTheVolumeThatWasMeantAndIsNamed(string flaw)
    {
        (TestRoi roi, double mm3, string says) = Flaws[flaw];

        PatientCase patient = Read(Scan, Scan.Structures(roi, Body));

        Assert.Equal(mm3, VolumeMm3(patient), 0.01 * mm3);
        Assert.Contains(patient.Warnings, warning => warning.Contains(says) && warning.Contains("'Organ'"));
    }

    [Fact]
    public void SoundContoursGetNoWarning()
    {
        TestRoi[] rois =
        [
            Roi(Square(12, Three), Prism(2, 10, 2, 10, Three), Prism(4, 8, 4, 8, Three)),
            new("Touching", "", [.. Square(6, Three), .. Prism(6, 12, 0, 6, Three)]),
            new("With a speck", "", [.. Square(6, Three), .. Square(0.2, 6)]),
            new("Lens", "", Square(6, 0)),
        ];

        Assert.Empty(Read(Scan, Scan.Structures([.. rois, Body])).Warnings);
    }

    [Fact]
    public void ContoursOfTypeXorCancelWhereTheyCross()
    {
        TestRoi roi = Flaws["crossing"].Roi with { Geometry = "CLOSEDPLANAR_XOR" };

        Assert.Equal(100 * 6, VolumeMm3(Read(Scan, Scan.Structures(roi))), 6.0);
    }

    [Fact]
    public void ALonePlaneIsAsThickAsItsOwnSlice()
    {
        TestScan uneven = Scan with { SliceZMm = [-9, -6, -3, 0, 1, 2, 3, 4, 5, 6] };

        Assert.Equal(36 * 3, VolumeMm3(Read(uneven, uneven.Structures(Roi(Square(6, -6))))), 1.0);
    }

    [Fact]
    public void WithoutCtAndBodyALonePlaneIsAsThickAsTheOthers()
    {
        using TestExport export = new(Scan.Structures(Roi(Square(6, 0)), new("CTV", "CTV", Square(6, 0, 3, 6))));

        PatientCase patient = export.Open().Case;

        Assert.Equal(36 * 3, VolumeMm3(patient), 1.0);
        Assert.Contains("'Organ' has one plane, which was taken as 3 mm thick", Assert.Single(patient.Warnings));
    }

    [Theory]
    [InlineData("one slice", 0)]
    [InlineData("nine slices", 8)]
    [InlineData("an ear is left", 2)]
    [InlineData("a lung is left", 0)]
    [InlineData("a hole", 4)]
    public void AGapInTheBodyIsNeverVacuum(string gap, double reachMm)
    {
        double[] missing = Slices(-reachMm, reachMm);
        IEnumerable<double[]> rest = Body.Contours.Where(xyz => !missing.Contains(xyz[2]));
        IEnumerable<double[]> contours = gap switch
        {
            "an ear is left" => [.. rest, .. Prism(30, 34, 0, 4, missing)],
            "a lung is left" => [.. rest, .. Prism(10, 24, -20, 20, missing)],
            "a hole" => [.. Body.Contours, .. Prism(-10, 10, -10, 10, missing)],
            _ => rest,
        };
        PatientCase patient = Read(Scan, Scan.Structures(Body with { Contours = contours }));

        PatientModel model = new(patient, CtCalibration.Generic, new Workers(1));

        Assert.All(Scan.SliceZMm, z => Assert.Equal(1, model.StoppingPower.Sample(new(0, 0, z))));
        Assert.All(Scan.SliceZMm, z => Assert.Equal(1, model.StoppingPower.Sample(new(15, -27, z))));
        Assert.Contains([.. patient.Warnings, .. model.Warnings], (string warning) => warning.StartsWith("'Skin' "));
    }

    [Theory]
    [InlineData("a number short", "has 11 values for 4 points")]
    [InlineData("text", "not a number")]
    [InlineData("upright", "no parallel planes")]
    [InlineData("no number", "no ROI number")]
    public void ABrokenStructureIsEmptyAndSparesTheOthers(string damage, string says)
    {
        DataSet set = Scan.Structures(Roi(Square(6, Three)), new("Broken", "", Square(6, Three)));
        DataSet contour = set.Items(Tags.ROIContourSequence)[0].Items(Tags.ContourSequence)[1];
        if (damage == "a number short")
            contour.Add(Tags.ContourData, contour.Numbers(Tags.ContourData)[..^1]);
        else if (damage == "text")
            contour.Add(Tags.ContourData, "0\\0\\zero");
        else if (damage == "upright")
            contour.Add(Tags.ContourData, 0, 0, 0, 6, 0, 0, 6, 0, 6, 0, 0, 6);
        else
            set.Items(Tags.StructureSetROISequence)[1].Remove(Tags.ROINumber);

        PatientCase patient = Read(Scan, set);

        Assert.Equal(36 * 6, VolumeMm3(patient), 2.0);
        Assert.True(patient.Structures[1].IsEmpty);
        Assert.Contains(patient.Warnings, warning => warning.StartsWith("'Broken' is") && warning.Contains(says));
    }

    [Fact]
    public void AProgramMayGiveTiltedAndRepeatedContours()
    {
        TestRoi roi = Flaws["a repeated hole"].Roi.Tilted(4, 30);
        static System.Numerics.Vector3[] Points(double[] xyz) =>
            [.. xyz.Chunk(3).Select(at => new Vec3(at[0], at[1], at[2]).ToVector3())];

        PatientCase patient = new CaseBuilder("case").AddStructure("Organ", roi.Contours.Select(Points)).Build();

        Assert.Equal(84 * 6, VolumeMm3(patient), 5.0);
        Assert.Equal(2, patient.Warnings.Count);
    }

    private static double[] Slices(double firstMm, double lastMm) =>
        [.. Enumerable.Range(0, (int)(lastMm - firstMm) / 2 + 1).Select(slice => firstMm + 2 * slice)];

    private static IEnumerable<double[]> Square(double sideMm, params double[] sliceZMm) =>
        Prism(0, sideMm, 0, sideMm, sliceZMm);

    private static TestRoi Roi(params IEnumerable<double[]>[] parts) =>
        new("Organ", "ORGAN", [.. parts.SelectMany(part => part)]);

    private static double VolumeMm3(PatientCase patient) =>
        1000 * Region.Of(patient.Structures[0], patient.Ct).VolumeCc;

    private static PatientCase Read(TestScan scan, DataSet structures)
    {
        static double Hounsfield(Vec3 at) => Math.Max(Math.Abs(at.X), Math.Abs(at.Y)) < 28.5 ? 0 : -1000;
        using TestExport export = new([.. scan.Ct(Hounsfield), structures]);
        return export.Open().Case;
    }
}
