using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.IO.Machines;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.Tests.Machines;

/// <summary>Machine files with several beams, and fitting those.</summary>
public sealed class LinacBeamsTests : IDisposable
{
    private static readonly string Generic = MachineFile.Write(Linac.GenericWithAllBeams).ToYaml();

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public void AFileKeepsEveryBeamAndTheHead()
    {
        Linac written = Linac.GenericWithAllBeams with { JawPairs = JawPairs.Y, SecondLeafBoundariesMm = [-5, 5, 15] };

        var read = (Linac)MachineFile.Load(files.Write("m.yaml", MachineFile.Write(written).ToYaml()));

        static PhotonBeamData Bare(PhotonBeamData beam) => beam with { DynamicWedge = null };
        Assert.Equal(written.Beams.Select(Bare), read.Beams.Select(Bare));
        Assert.Equal(written.Beams.Select(beam => beam.DynamicWedge), read.Beams.Select(beam => beam.DynamicWedge));
        Assert.Equal((JawPairs.Y, 25), (read.JawPairs, read.JawSpeedMmPerS));
        Assert.Equal(written.SecondLeafBoundariesMm, read.SecondLeafBoundariesMm);
    }

    [Theory]
    [InlineData("energy: 15 MV", "energy: 10 MV", "10 MV is there twice")]
    [InlineData("energy: 15 MV", "energy: 25 MV", "18 MV")]
    [InlineData("energy: 15 MV", "energy: 15 MV\n    kernel: fixed", "holds from 5 to 7 MV")]
    [InlineData("dynamic-wedge: [", "dynamic-wedge: [0.01, ", "31 rising doses")]
    [InlineData("jaw-speed: 25 mm/s", "jaws: none", "Add second-leaf-boundaries")]
    [InlineData("jaw-speed: 25 mm/s", "second-leaf-boundaries: [250 mm, 260 mm]", "not under them")]
    public void MistakesAreNamed(string right, string wrong, string expected) =>
        Assert.Contains(
            expected,
            BadInput.Message(() => MachineFile.Load(files.Write("m.yaml", Generic.Replace(right, wrong))))
        );

    [Fact]
    [Long]
    public void UnflattenedBeamsFitTogetherAndPredictWhatTheyWereNotGiven()
    {
        string factors = files.Write(
            "factors.csv",
            "energy,fluence-mode,field-x,ssd,depth,output-factor\n6 MV,FFF,5 cm,90 cm,10 cm,0.925"
        );

        Outcome outcome = Workspace.Succeed(
            "commission",
            Shared("10FFF_30x30.mcc"),
            Shared("06FFF_05x05.mcc"),
            factors,
            "--out",
            files["m.yaml"]
        );

        var linac = (Linac)MachineFile.Load(files["m.yaml"]);
        Assert.Equal(["6 MV FFF", "10 MV FFF"], linac.Beams.Select(beam => beam.Name));
        Assert.DoesNotContain("Do not rely", outcome.Error);
        Assert.Contains("By its name it was taken as FFF", outcome.Error);
        Assert.Contains("10 MV FFF: there is no depth dose", outcome.Error);
        Assert.All(Agreements(linac.Beams[1], "10FFF_10x10.mcc"), each => Assert.InRange(each.PassRate, 0.95, 1));

        // Measured on the same linac for 10 x 10 cm at an SSD of 100 cm, which the fit saw neither of.
        PhotonEngine cones = TankScan.Engines(linac, new Workers(2)).CollapsedCone;
        List<Exposure> field = Exposure.Of(WaterTank.OpenField(linac, Jaws.Square(100), 1000), linac);
        Assert.Equal(0.675, 100 * cones.DoseGy(field, [new(0, 100, 0)], [default])[0], 0.01);
    }

    /// <summary>The fit starts from a beam that knows the large field, and must not be led astray.</summary>
    [Fact]
    [Long]
    public void AFitToASmallFieldKeepsThePeakOfALargeOne()
    {
        Workspace.Succeed("commission", Shared("10FFF_10x10.mcc"), "--out", files["m.yaml"]);

        PhotonBeamData beam = ((Linac)MachineFile.Load(files["m.yaml"])).Beams[0];

        Assert.All(Agreements(beam, "10FFF_30x30.mcc"), each => Assert.InRange(each.PassRate, 0.95, 1));
    }

    [Fact]
    public void OutputFactorsFindWhatScansCannotShow()
    {
        Linac start = Linac.Generic with { Beams = [GenericBeams.Like(15, null)] };
        Linac truth = start with { Beams = [start.Beams[0] with { MonitorBackscatter = 0.04 }] };
        OutputFactor[] fields = [new(50, 50, 900, 100, 0), new(200, 80, 900, 100, 0)];
        double[] values = OutputFactor.Simulate(fields, TankScan.Engines(truth, new Workers(2)).CollapsedCone);
        BeamParameter backscatter = new(
            0,
            0.1,
            beam => beam.MonitorBackscatter,
            (beam, share) => beam with { MonitorBackscatter = share }
        );

        Linac fitted = BeamFit.To(
            [],
            [.. fields.Zip(values, (field, value) => field with { Value = value })],
            start,
            [backscatter],
            new Workers(2)
        );

        // The prior holds it back a little.
        Assert.InRange(fitted.Beams[0].MonitorBackscatter, 0.03, 0.04);
    }

    [Theory]
    [InlineData("field-x,output-factor,ssd,depth\n10 cm,1.1,90 cm,10 cm", "must be 1")]
    [InlineData("field-x,output-factor,depth\n5 cm,0.9,10 cm", "no 'ssd'")]
    [InlineData("field-x,output-factor,ssd,depth,energy\n5 cm,0.9,90 cm,10 cm,6 MV", "the scans are of 10 MV FFF")]
    [InlineData("size,factor\n5,0.9", "no row names the columns field-x and output-factor")]
    public void ATableThatCannotBeUsedIsRefused(string table, string expected) =>
        Assert.Contains(
            expected,
            files.Refusal(
                "commission",
                Shared("10FFF_10x10.mcc"),
                files.Write("f.csv", table),
                "--out",
                files["m.yaml"]
            )
        );

    private static string Shared(string name) => SharedData.PathOf($"formats/machine/{name}");

    private static ScanAgreement[] Agreements(PhotonBeamData beam, string name)
    {
        TankScan[] scans = [.. MccScan.ReadAll(TextFile.Read(Shared(name))).Select(scan => scan.ToTankScan())];
        PhotonEngines engines = TankScan.Engines(Linac.Generic with { Beams = [beam] }, new Workers(2));
        ScanAgreement[] found =
        [
            .. ScanAgreement.Of(scans, engines.CollapsedCone),
            .. ScanAgreement.Of(scans, engines.Svd),
        ];
        TestContext.Current.SendDiagnosticMessage($"{name}: {string.Join(", ", found)}");
        return found;
    }
}
