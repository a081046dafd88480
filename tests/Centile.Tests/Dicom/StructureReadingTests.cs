using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.Jobs;
using Centile.Planning;
using static Centile.Tests.Dicom.TestRoi;

namespace Centile.Tests.Dicom;

public sealed class StructureReadingTests
{
    private static readonly TestScan Scan = new();
    private static readonly TestRoi Body = new("Skin", "EXTERNAL", Prism(-10, 20, -15, 0, Scan.SliceZMm));

    [Fact]
    public void EmptyStructuresPointsAndLinesKeepTheirNamesAndHaveNoVolume()
    {
        PatientCase patient = Read(
            Scan,
            new("Empty", "ORGAN"),
            new("Point", "ISOCENTER", [1, 2, 0]) { Geometry = "POINT" },
            new("Wire", "", Prism(0, 5, 0, 5, 0)) { Geometry = "OPEN_PLANAR" },
            new("Sliver", "", Polygon(0, 1, 1, 2, 2)),
            new("Box", "", [.. Prism(0, 10, 0, 10, 0, 2), Polygon(4, 1, 1, 2, 2), Polygon(-2, 1, 1)])
        );

        Assert.Equal(
            ["Empty", "Point", "Wire", "Sliver", "Box"],
            patient.Structures.Select(structure => structure.Name)
        );
        Assert.Equal(
            [0, 0, 0, 0, 0.4],
            patient.Structures.Select(structure => Math.Round(Region.Of(structure, patient.Ct).VolumeCc, 2))
        );
    }

    [Fact]
    public void HolesIslandsAndKeyholesHaveTheirVolume()
    {
        double[] slices = [-2, 0, 2];
        IEnumerable<double[]> ring = [.. Prism(0, 20, 0, 20, slices), .. Prism(5, 15, 5, 15, slices)];

        AssertVolume(300 * 6, new("Hole", "", ring));
        AssertVolume(
            (300 + 16 + 25) * 6,
            new("Islands", "", [.. ring, .. Prism(8, 12, 8, 12, slices), .. Prism(-10, -5, 0, 5, slices)])
        );
        double[] keyhole = [0, 0, 20, 0, 20, 20, 0, 20, 0, 0, 5, 5, 5, 15, 15, 15, 15, 5, 5, 5];
        AssertVolume(300 * 6, new("Keyhole", "", slices.Select(z => Polygon(z, keyhole))));
        AssertVolume(300 * 6, new("Xor", "", ring) { Geometry = "CLOSEDPLANAR_XOR" });
        AssertVolume(300 * 6, new("Stored twice", "", [.. ring, .. ring]));
    }

    [Fact]
    public void ZRoundedOffTheSliceKeepsVolumeAndHoles()
    {
        TestScan scan = Scan with { SliceZMm = [0, 1.25, 2.5, 3.75, 5] };

        AssertVolume(
            300 * 6.25,
            new("Ring", "", [.. Prism(0, 20, 0, 20, 0, 1.3, 2.5, 3.8, 5), .. Prism(5, 15, 5, 15, 0, 1.2, 2.5, 3.7, 5)]),
            scan
        );
    }

    [Fact]
    public void ContoursOnTheEndSlicesGetTheirHalfSlice() =>
        AssertVolume(100 * 10, new("Cord", "", Prism(0, 10, 0, 10, Scan.SliceZMm)));

    [Fact]
    public void AStructureOnOneSliceIsOneSliceThick() => AssertVolume(100 * 2, new("Lens", "", Prism(0, 10, 0, 10, 2)));

    [Fact]
    public void ASkippedSliceIsFilledWhereTheShapeGoesOn() =>
        AssertVolume(100 * 10, new("Cord", "", Prism(0, 10, 0, 10, -4, -2, 2, 4)));

    [Fact]
    public void ASkippedSliceSeparatesTwoPiecesThatLieApart() =>
        AssertVolume(100 * 8, new("Nodes", "", [.. Prism(0, 10, 0, 10, -4, -2), .. Prism(12, 22, 0, 10, 2, 4)]));

    [Fact]
    public void AStructureStaysWholeWhereTheSlicesGetThicker()
    {
        TestScan scan = Scan with { SliceZMm = [-11, -8, -5, -2, -1, 0, 1, 2, 5] };

        AssertVolume(100 * 12, new("Cord", "", Prism(0, 10, 0, 10, -8, -5, -2, -1, 0, 1, 2)), scan);
    }

    [Fact]
    public void APoleIsADomeWhoseAreaGrowsEvenlyWhereverItsTipLies()
    {
        TestRoi roi = new("Pole", "", [.. Prism(7, 7.5, 1, 1.5, -2), .. Prism(-10, 10, -3, 3, 0, 2)]);
        Region pole = Region.Of(Read(Scan, roi).Structures[0], null);

        double BelowMm3(double zMm)
        {
            Region below = new(new Box(Vec3.All(-20), new(20, 20, zMm)), at => (float)(at.Z - zMm));
            return 1000 * pole.Within(below).VolumeCc;
        }

        // The area rises from 0.25 to 120 mm² over 2 mm.
        Assert.Equal(0.5 + 119.75 / 4, BelowMm3(-1), 1.5);
        Assert.Equal(0.25 + 120.25, BelowMm3(0), 3.0);
    }

    [Theory]
    [InlineData("dcmconv +ti")]
    [InlineData("dcmconv +te")]
    public void AContourOver64KilobytesIsWhole(string command)
    {
        static double[] Vertex(int i) => [10 * Math.Cos(i * Math.Tau / 5000), 10 * Math.Sin(i * Math.Tau / 5000)];
        double[] circle = Polygon(0, [.. Enumerable.Range(0, 5000).SelectMany(Vertex)]);
        using TestExport export = new(Scan.Structures(new("Disc", "", circle), Body));
        Tool.Transcode(command, export.Files[0]);

        Structure disc = export.Open().Case.Structures[0];

        Assert.Equal(5000, disc.Contours[0].VerticesMm.Length);
        Assert.Equal(Math.PI * 0.2, Region.Of(disc, null).VolumeCc, 0.005);
    }

    [Fact]
    public void TwoStructuresOfOneNameAreToldApart()
    {
        PatientCase patient = Read(Scan, Body, Body);

        Assert.Equal(["Skin", "Skin (12)"], patient.Structures.Select(structure => structure.Name));
        Assert.Contains("Two structures are named 'Skin'", Assert.Single(patient.Warnings));
    }

    [Fact]
    public void WithoutABodyContourTheOutlineComesFromTheCt()
    {
        using TestExport export = new([
            .. Scan.Ct(at => Math.Abs(at.X - 5) < 11 && Math.Abs(at.Y + 6) < 10 ? 0 : -1000),
            Scan.Structures(),
        ]);

        PatientModel model = Model(export.Open().Case);

        Assert.Equal(22 * 21 * 10 / 1000.0, model.Body.VolumeCc, 0.5);
        Assert.Contains("no body contour", Assert.Single(model.Warnings));
    }

    [Fact]
    public void OverridesAndTheCouchAreMatterAndTheRestOutsideTheBodyIsNot()
    {
        using TestExport export = new([
            .. Scan.Ct(_ => 0),
            Scan.Structures(
                Body,
                new("Gas", "ORGAN", Prism(0, 10, -10, -2, Scan.SliceZMm)) { Override = ("REL_MASS_DENSITY", 0.5) },
                new("Screw", "ORGAN", Prism(12, 18, -10, -2, Scan.SliceZMm)) { Override = ("REL_STOP_RATIO", 3.2) },
                new("Couch", "SUPPORT", Prism(-40, 40, 5, 30, Scan.SliceZMm)) { Override = ("REL_ELEC_DENSITY", 0.7) },
                new("Core", "SUPPORT", Prism(-30, 30, 10, 25, Scan.SliceZMm)) { Override = ("REL_ELEC_DENSITY", 0.1) }
            ),
        ]);

        PatientModel model = Model(export.Open().Case);

        (double X, double Y)[] probes = [(-5, -6), (5, -6), (35, 18), (5, 18), (5, -21)];
        Assert.Equal(
            [1, 0.5f, 0.7f, 0.1f, 0],
            probes.Select(probe => model.DensityGPerCc.Sample(new(probe.X, probe.Y, 0)))
        );
        Assert.Equal(3.2f, model.StoppingPower.Sample(new(15, -6, 0)));
    }

    [Fact]
    public void ABolusIsMatterOnlyForTheBeamsThatReferToIt()
    {
        DataSet withBolus = new() { TestPlans.PhotonBeam(2).WithBolus(12), { Tags.NumberOfBoli, 1 } };
        TestRoi bolus = new("Bolus", "BOLUS", Prism(-10, 20, -23, -15, Scan.SliceZMm))
        {
            Override = ("REL_ELEC_DENSITY", 1.02),
        };
        using TestExport export = new([
            .. Scan.Ct(_ => -1000),
            Scan.Structures(Body, bolus),
            Scan.Plan(TestPlans.PhotonBeam(1), withBolus, TestPlans.PhotonBeam(3)),
        ]);
        DicomExport opened = export.Open();

        IReadOnlyList<BeamGroup> groups = opened.BeamsOf(opened.ChoosePlan(null)).Groups;

        static string Names(BeamGroup group) =>
            string.Join(' ', ((PhotonPlan)group.Plan).Beams.Select(beam => beam.Name));
        Assert.Equal(["B1 B3", "B2"], groups.Select(Names));
        float[] densities = [.. groups.Select(group => Model(group.Case).DensityGPerCc.Sample(new(5, -18, 0)))];
        Assert.Equal(0, densities[0]);
        Assert.Contains("left out: 'Bolus'", Assert.Single(Model(groups[0].Case).Warnings));

        // The photon engines count 0.85 of water's electrons for each gram above 1 g/cc.
        Assert.Equal(1.02, 0.15 + 0.85 * densities[1], 1e-6);
    }

    private static PatientModel Model(PatientCase patient) => new(patient, CtCalibration.Generic, new Workers(1));

    private static PatientCase Read(TestScan scan, params TestRoi[] rois)
    {
        using TestExport export = new([.. scan.Ct(_ => 0), scan.Structures(rois)]);
        return export.Open().Case;
    }

    /// <summary>With a CT, and without one, where only the body contour shows the slices.</summary>
    private static void AssertVolume(double expectedMm3, TestRoi roi, TestScan? scan = null)
    {
        scan ??= Scan;
        using TestExport noCt = new(
            scan.Structures(roi, Body with { Contours = Prism(-10, 20, -15, 0, scan.SliceZMm) })
        );
        foreach (PatientCase patient in (PatientCase[])[Read(scan, roi), noCt.Open().Case])
            Assert.Equal(expectedMm3, 1000 * Region.Of(patient.Structures[0], patient.Ct).VolumeCc, 0.01 * expectedMm3);
    }
}
