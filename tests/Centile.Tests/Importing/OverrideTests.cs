using System.Text.Json.Nodes;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.Jobs;
using Centile.Tests.Dicom;

namespace Centile.Tests.Importing;

/// <summary>A spot of 100 MeV runs along y through a block of water, from its surface at y = −45 mm.</summary>
public sealed class OverrideTests : IDisposable
{
    private const string Mass = "REL_MASS_DENSITY",
        Electrons = "REL_ELEC_DENSITY",
        Excitation = "MEAN_EXCI_ENERGY";

    /// <summary>The range of 100 MeV in water, from PSTAR.</summary>
    private const double WaterRangeMm = 77.2;

    private static readonly TestScan Scan = new()
    {
        CentreMm = new(0, 0.5, 0),
        PixelMm = new(4, 1, 0),
        Pixels = (12, 130),
        SliceZMm = [-12, -8, -4, 0, 4, 8, 12],
    };

    private static readonly TestRoi Body = Slab("Body", -45, 55) with { Type = "EXTERNAL" };
    private static readonly TestRoi Target = new("CTV", "CTV", TestRoi.Prism(-2, 2, 20, 24, 0));

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    /// <summary>The stopping powers are Bethe's at 100 MeV, with 75 eV for water.</summary>
    [Theory]
    [InlineData(4.54, 3.76, 233.0, 3.217, 3.76)]
    [InlineData(4.54, null, null, 3.217, 3.76)]
    [InlineData(null, 3.76, null, 3.217, 3.76)]
    [InlineData(1.19, 1.156, 74.0, 1.158, 1.156)]
    [InlineData(2.2, 1.902, 99.1, 1.834, 1.902)]
    [InlineData(1.0, 0.0, 0.0, 1, 1)]
    public void ElectronDensityAndIAreUsedWhereTheyAreGiven(
        double? mass,
        double? electrons,
        double? excitationEv,
        double stoppingPower,
        double electronDensity
    )
    {
        (string Code, double? Value)[] stated = [(Mass, mass), (Electrons, electrons), (Excitation, excitationEv)];
        TestRoi implant = Slab("Implant", -40, -30) with
        {
            Properties = [.. from each in stated where each.Value is not null select (each.Code, each.Value!.Value)],
        };

        PatientModel model = new(DicomExport.Open(Write(Body, implant)).Case, CtCalibration.Generic, new Workers(1));

        Assert.Equal(stoppingPower, model.StoppingPower.Sample(new(0, -35, 0)), 0.002 * stoppingPower);

        // The photon engines count 0.85 of water's electrons for each gram above 1 g/cc.
        Assert.Equal(electronDensity, 0.15 + 0.85 * model.DensityGPerCc.Sample(new(0, -35, 0)), 0.002);
    }

    [Fact]
    public void TitaniumShortensTheRangeByItsStoppingPowerUnlessItIsIgnored()
    {
        Write(
            Body,
            Slab("Implant", -40, -20) with
            {
                Properties = [(Mass, 4.54), (Electrons, 3.76), (Excitation, 233)],
            }
        );

        (double inWaterMm, string ignored) = Range("--overrides", "ignore");
        (double behindMm, string applied) = Range();

        Assert.Equal(WaterRangeMm, inWaterMm, 1.0);
        Assert.Equal(20 * (3.217 - 1), inWaterMm - behindMm, 0.5);
        Assert.Contains("replace the CT: 'Implant' (4.54 g/cc, electron density 3.76, I = 233 eV)", applied);
        Assert.Contains("left out: 'Implant'", ignored);
    }

    [Fact]
    public void AnOverrideOutsideTheBodyIsNamedAndTheProtocolCanMakeItMatter()
    {
        Write(Body, Target, Slab("Mask", -60, -50) with { Override = (Mass, 1) });

        (double withoutMm, string said) = Range();
        (double withMm, _) = Range("--protocol", Protocol("structures: { Mask: { density: 1 g/cc } }"));

        Assert.Contains("left out: 'Mask' (1 g/cc; outside the body)", said);
        Assert.Equal(10, withoutMm - withMm, 0.5);
    }

    [Fact]
    [Long]
    public void ARunListsWhatItAppliesAndWhatItLeavesOut()
    {
        Write(Body with { Override = (Electrons, 1) }, Target, Slab("Gas", -40, -30));
        string protocol = Protocol("overrides: ignore\nstructures: { Gas: { stopping-power: 0.5 } }");

        Workspace.Succeed("evaluate", protocol, "--case", files["case"], "--courses", "20", "--out", files["run"]);

        string[] warnings = [.. files.ReadJson("run/result.json")["warnings"]!.AsArray().GetValues<string>()];
        Assert.Contains("Overrides that are left out: 'Body' (electron density 1; the protocol ignores it).", warnings);
        Assert.Contains("Overrides that replace the CT: 'Gas' (stopping power 0.5; by the protocol).", warnings);
        Assert.Equal(WaterRangeMm + 5, RangeMm(files.ReadDose("run/dicom/dose.dcm")), 1.0);
    }

    [Fact]
    public void InspectListsEveryOverrideAndWarnsOfOneThatCoversTheBody()
    {
        string folder = Write(
            Body with
            {
                Override = (Electrons, 1),
            },
            Slab("Mask", -60, -50) with
            {
                Override = (Mass, 1.1),
            },
            new("Empty", "ORGAN") { Override = (Mass, 2) },
            Slab("Typo", 0, 4) with
            {
                Override = (Mass, 1190),
            },
            Slab("Unknown", 8, 12) with
            {
                Override = ("EFFECTIVE_Z", 22),
            }
        );

        Outcome outcome = Workspace.Succeed("inspect", folder, "--json");

        Assert.Equal(
            [("Body", true), ("Mask", false), ("Empty", false), ("Typo", false)],
            JsonNode.Parse(outcome.Output)!["overrides"]!
                .AsArray()
                .Select(entry => ((string)entry!["structure"]!, (bool)entry["applied"]!))
        );
        Assert.Contains("replace the CT in 100 % of the body", outcome.Error);
        Assert.Contains("--overrides ignore", outcome.Error);
        Assert.Contains("'Unknown' has a material without a density", outcome.Error);
    }

    [Theory]
    [InlineData(0, 1, 0, null)]
    [InlineData(1024, 1, 0, "median is 1024 HU where soft tissue has about 0, and there is no air")]
    [InlineData(-1024, 1, 0, "median is -1024 HU")]
    [InlineData(1000, 2, 0, "median is 1000 HU")]
    [InlineData(0, 1, 15, "not the CT that the structures were drawn on")]
    public void AnImplausibleOrMisplacedCtIsWarnedOf(double offset, double slope, double shiftMm, string? says)
    {
        TestScan scan = Scan with { PixelMm = new(2, 2, 0), Pixels = (50, 50) };
        double Hounsfield(Vec3 at) => offset + slope * (double.Hypot(at.X - shiftMm, at.Y) < 30 ? 0 : -1000);
        double[] Outline(double z) =>
            TestRoi.Polygon(z, [.. Enumerable.Range(0, 80).Select(i => 30 * double.CosPi(i / 2 / 20.0 - i % 2 / 2.0))]);
        using TestExport export = new(
            [
                .. scan.Ct(Hounsfield, signed: true),
                scan.Structures(Body with { Contours = scan.SliceZMm.Select(Outline) }),
            ]
        );

        IReadOnlyList<string> warnings = export.Open().Case.Warnings;

        Assert.Equal(says is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, warning => Assert.Contains(says!, warning));
    }

    [Fact]
    public void ACtOfAnotherSeriesThanTheStructuresNameIsWarnedOf()
    {
        DataSet series = new() { { Tags.SeriesInstanceUID, "1.2.3.9" } };
        DataSet study = new() { { Tags.RTReferencedSeriesSequence, series } };
        DataSet frame = new() { { Tags.RTReferencedStudySequence, study } };
        using TestExport export = new(
            [.. Scan.Ct(_ => 0), new() { Scan.Structures(Target), { Tags.ReferencedFrameOfReferenceSequence, frame } }]
        );

        Assert.Contains("refers to another image series", Assert.Single(export.Open().Case.Warnings));
    }

    private static TestRoi Slab(string name, double fromMm, double toMm) =>
        new(name, "ORGAN", TestRoi.Prism(-16, 16, fromMm, toMm, Scan.SliceZMm));

    /// <summary>The depth at which the dose, summed across the beam, falls to 80 % of its peak.</summary>
    private static double RangeMm(Volume doseGy)
    {
        double[] depthDose = new double[doseGy.Grid.CountY];
        for (int i = 0; i < doseGy.Values.Length; i++)
            depthDose[i / doseGy.Grid.CountX % doseGy.Grid.CountY] += doseGy.Values[i];
        double level = 0.8 * depthDose.Max();
        int last = Array.FindLastIndex(depthDose, value => value >= level);
        double past = (depthDose[last] - level) / (depthDose[last] - depthDose[last + 1]);
        return doseGy.Grid.Centre(0, last, 0).Y + past * doseGy.Grid.SpacingMm.Y + 45;
    }

    private (double Mm, string Warnings) Range(params string[] options)
    {
        string[] inputs = ["--case", files["case"], "--plan", "plan.dcm", "--grid", "1mm"];
        Outcome outcome = Workspace.Succeed(["dose", .. inputs, "--out", files["dose.dcm"], "--force", .. options]);
        return (RangeMm(files.ReadDose("dose.dcm")), outcome.Error);
    }

    private string Protocol(string rest) =>
        files.Write(
            "protocol.yaml",
            "prescription: { target: CTV, dose: 50 Gy, fractions: 5 }\ngoals: [{ structure: CTV, goal: Dmean }]\n"
                + $"grid: 1 mm\nengine: pencil-beam\n{rest}"
        );

    private string Write(params TestRoi[] rois)
    {
        DataSet beam = TestPlans.ProtonBeam(1);
        foreach (DataSet point in beam.Items(Tags.IonControlPointSequence))
            point.Add(Tags.NominalBeamEnergy, 100);
        static double Hounsfield(Vec3 at) => Math.Abs(at.X) < 16 && at.Y is > -45 and < 55 ? 0 : -1000;
        foreach ((int index, DataSet content) in Scan.Ct(Hounsfield).Append(Scan.Structures(rois)).Index())
            files.Write($"case/{index}.dcm", DicomWriter.Write(content));
        files.Write("case/plan.dcm", DicomWriter.Write(Scan.Plan(beam)));
        return files["case"];
    }
}
