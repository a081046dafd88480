using System.Text.RegularExpressions;
using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.IO.Machines;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.Tests.Machines;

public sealed class CommissionTests : IDisposable
{
    private const string Columns =
        "NominalEnergy MeanEnergy EnergySpread ProtonsMU Weight1 "
        + "SpotSize1x Divergence1x Correlation1x SpotSize1y Divergence1y Correlation1y";

    private const string Library = $"""
        --UPenn beam model (double gaussian)--
        Nozzle exit to Isocenter distance
        400
        SMX to Isocenter distance
        2000
        SMY to Isocenter distance
        2500
        2 energies
        {Columns}
        100 101 0.5 1e8 1 3 0.01 0 3 0.01 0
        200 199 0.4 2e8 1 2 0.005 1 5 0.01 -1
        """;

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public void SpotsDriftFromTheNozzleToTheIsocentre()
    {
        Workspace.Succeed("commission", files.Write("library", Library), "--name", "Room 1", "--out", files["m.yaml"]);

        // 3 and 4 mm add in quadrature without correlation. With full correlation x is 2 + 2 mm and y is 5 − 4 mm.
        var machine = (ProtonMachine)MachineFile.Load(files["m.yaml"]);
        Assert.Equal("Room 1", machine.Name);
        Assert.Equal(
            [new(new(5, 0.01, 0.8), new(5, 0.01, 0.8)), new(new(4, 0.005, 1), new(1, 0.01, -1))],
            machine.BeamData.Select(row => row.Core)
        );
        Assert.Equal(
            [(100, 0.5, 1e8), (200, 0.8, 2e8)],
            machine.BeamData.Select(row => (row.NominalEnergyMeV, row.EnergySpreadMeV, row.ProtonsPerMu))
        );
        Assert.Equal((400, null), (machine.NozzleDistanceMm, machine.At(150).Second));
    }

    [Fact]
    public void ASecondGaussianCarriesOverWithItsShareOfTheWeights()
    {
        string library = Library
            .Replace(
                Columns,
                $"{Columns} {Columns[Columns.IndexOf("Weight1", StringComparison.Ordinal)..].Replace('1', '2')}"
            )
            .Replace("3 0.01 0 3 0.01 0", "3 0.01 0 3 0.01 0 0.25 12 0.04 0 9 0.03 0")
            .Replace("0.01 -1", "0.01 -1.01 0 0 0 0 0 0 0");

        Outcome outcome = Workspace.Succeed("commission", files.Write("library", library), "--out", files["m.yaml"]);

        // 12 and 16 mm give 20, and 9 and 12 mm give 15. The share fades towards the energy that has none.
        var machine = (ProtonMachine)MachineFile.Load(files["m.yaml"]);
        SpotGaussian shape = new(new(20, 0.04, 0.8), new(15, 0.03, 0.8));
        Assert.Equal([new(0.2, shape), null], machine.BeamData.Select(row => row.Second));
        Assert.Equal(0.1, machine.At(150).Second!.Share, 1e-12);
        Assert.Equal(shape, machine.At(150).Second!.Shape);
        Assert.Contains("line 11: a correlation lies outside", outcome.Error);
    }

    [Fact]
    public void McSquaresOwnFilesGiveAMachineWithItsCalibration()
    {
        Outcome outcome = Workspace.Succeed(
            "commission",
            Shared("HU_Material_Conversion.txt"),
            Shared("BDL_default_DN_RangeShifter.txt"),
            Shared("HU_Density_Conversion.txt"),
            "--out",
            files["m.yaml"]
        );

        var machine = (ProtonMachine)MachineFile.Load(files["m.yaml"]);
        Assert.Equal(
            (26, 2234.8, 1859.1, new RangeShifter("RS_Block", 74.1)),
            (machine.BeamData.Count, machine.SourceDistanceXMm, machine.SourceDistanceYMm, machine.RangeShifters[0])
        );
        Assert.Equal((115140000, 410), (machine.At(150).ProtonsPerMu, machine.NozzleDistanceMm));
        Assert.Equal(McSquareMaterials.EnergyOfSameRangeMeV(150.559), machine.At(150).EnergyMeV, 1e-3);
        Assert.Equal(0.052, machine.BeamData[0].Second!.Share);
        Assert.Contains("5.2 %, 40.97 x 23.9", outcome.Output);

        // MCsquare's own stopping powers, from Geant4. Its cortical bone is near the densest tissue.
        CtCalibration calibration = machine.CtCalibration!;
        Dictionary<string, double[]> geant = SharedData.Columns("physics/mcsquare_stopping_power.csv");
        int row = Array.IndexOf(geant["energy_MeV"], 100);
        Assert.Equal(0.4 * geant["Lung"][row] / geant["Water"][row], calibration.StoppingPower[-628], 0.004);
        Assert.Equal(1.825 * geant["Bone_Cortical"][row] / geant["Water"][row], calibration.StoppingPower[1565], 0.018);
        Assert.Equal((1.335 + 1.560) / 2, calibration.DensityGPerCc[817], 1e-4);
    }

    [Fact]
    public void TheHuOfAMaterialsRowStillBelongsToTheMaterialBefore()
    {
        string densities = files.Write("densities", "-1000 0.001\n0 1\n1000 1.5");
        string materials = files.Write("materials", "-1000 17\n200 50");

        CtCalibration calibration = Commissioning.Run([densities, materials], "", new Workers(1)).Calibration!;

        Assert.Equal(1.1, calibration.StoppingPower[200], 1e-4);
        Assert.Equal(1.1005 * McSquareMaterials.MassStoppingPower(50)!.Value, calibration.StoppingPower[201], 1e-4);
    }

    [Fact]
    public void DensitiesAloneGiveACalibrationFile()
    {
        Outcome outcome = Workspace.Succeed(
            "commission",
            files.Write("table", "# HU g/cc\n-1000 0,001\n0 1\n1000 1,7"),
            "--out",
            files["ct.yaml"]
        );

        CtCalibration calibration = MachineFile.LoadCalibration(files["ct.yaml"]);
        Assert.Equal((1.35, 1), (calibration.DensityGPerCc[500], calibration.StoppingPower[0]));
        Assert.Contains("No table of materials", outcome.Error);
    }

    [Fact]
    public void AFitToTheSmallFieldPredictsTheLargeOne()
    {
        Outcome outcome = Workspace.Succeed("commission", Shared("06MV_05x05.mcc"), "--out", files["m.yaml"]);

        var linac = (Linac)MachineFile.Load(files["m.yaml"]);
        TankScan[] unseen =
        [
            .. MccScan.ReadAll(TextFile.Read(Shared("06MV_10x10.mcc"))).Select(scan => scan.ToTankScan()),
        ];
        Assert.Equal(9, unseen.Length);
        Assert.Equal(9, Regex.Count(outcome.Output, "50 x 50 mm"));
        Assert.DoesNotContain("Do not rely", outcome.Error);
        Assert.All(ScanAgreement.Of(unseen, Engine(linac)), agreement => Assert.InRange(agreement.PassRate, 0.95, 1));
    }

    [Fact]
    [Long]
    public void AFitFindsABeamThatIsFarFromTheGenericOne()
    {
        PhotonBeamData odd = GenericBeams.Like(6, "FFF") with
        {
            SpectrumScaleMeV = 1.5,
            SourceSigmaXMm = 1,
            SourceSigmaYMm = 3,
            PeakFall = 0.6,
        };
        Linac truth = Linac.Generic with { Beams = [odd] };
        double[] depths = [.. Enumerable.Range(0, 60).Select(step => 5.0 * step)];
        double[] across = [.. Enumerable.Range(-60, 121).Select(step => 2.0 * step)];
        TankScan Empty(ScanAxis axis) => new(axis, 150, 100, 950, 50, axis == ScanAxis.Depth ? depths : across, []);
        TankScan[] empty = [.. Enum.GetValues<ScanAxis>().Select(Empty)];
        IEnumerable<double[]> simulated = TankScan.Simulate(empty, Engine(truth));
        TankScan[] scans = [.. empty.Zip(simulated, (scan, readings) => scan with { Readings = readings })];
        Assert.All(
            ScanAgreement.Of(scans, Engine(Linac.Generic with { Beams = [GenericBeams.Like(6, "FFF")] })),
            agreement => Assert.InRange(agreement.PassRate, 0, 0.8)
        );

        Workspace.Succeed("commission", files.Write("scans", Mcc(scans, "FILTER=FFF")), "--out", files["m.yaml"]);

        var fitted = (Linac)MachineFile.Load(files["m.yaml"]);
        Assert.Equal("FFF", fitted.Beams[0].FluenceMode);
        Assert.Equal(
            [1, 3],
            [fitted.Beams[0].SourceSigmaXMm, fitted.Beams[0].SourceSigmaYMm],
            (a, b) => Math.Abs(a - b) < 0.3
        );
        Assert.All(ScanAgreement.Of(scans, Engine(fitted)), agreement => Assert.InRange(agreement.RmsPercent, 0, 0.4));
    }

    [Theory]
    [InlineData("ENERGY=25", "25 MV")]
    [InlineData("WEDGE_ANGLE=60", "has a wedge")]
    [InlineData("SSD=90", "SSD is 90 mm")]
    [InlineData("BEGIN_SCAN 2", "no END_SCAN")]
    public void ScansThatCannotBeFittedAreRefused(string line, string message)
    {
        double[] positions = [.. Enumerable.Range(0, 12).Select(step => 10.0 * step)];
        double[] readings = [.. positions.Select(mm => 200 - mm)];
        TankScan Scan(ScanAxis axis) => new(axis, 100, 100, 900, 50, positions, readings);
        TankScan[] scans = [.. Enum.GetValues<ScanAxis>().Select(Scan)];

        Assert.Contains(
            message,
            files.Refusal("commission", files.Write("scans", Mcc(scans, line)), "--out", files["m.yaml"])
        );
    }

    [Theory]
    [InlineData("2 energies", "3 energies", "line 8: 3 energies are announced, and 2 follow")]
    [InlineData(" 0.01 -1", "", "line 11: there are 9 values for 11 columns")]
    [InlineData("2e8 1", "2e8 0", "line 11: the weights of the Gaussians")]
    [InlineData("2e8", "-2e8", "impossible value for protons-per-mu")]
    [InlineData(Library, "A shopping list", "no MCsquare beam data library")]
    public void ADamagedLibraryIsRefused(string right, string wrong, string message) =>
        Assert.Contains(
            message,
            files.Refusal("commission", files.Write("library", Library.Replace(right, wrong)), "--out", files["m.yaml"])
        );

    [Fact]
    public void AMutatedLibraryIsConvertedOrRefused() =>
        Seeded.AssertMutationsAreReadOrRefused(
            Library,
            text => Commissioning.Run([files.Write("library", text)], "m", new Workers(1))
        );

    private static string Shared(string name) => SharedData.PathOf($"formats/machine/{name}");

    private static SvdEngine Engine(Linac linac) => TankScan.Engines(linac, new Workers(1)).Svd;

    private static string Mcc(TankScan[] scans, string extraLine) =>
        "BEGIN_SCAN_DATA\n" + string.Concat(scans.Select(scan => Block(scan, extraLine)));

    private static string Block(TankScan scan, string extraLine) =>
        $"""
            BEGIN_SCAN 1
            ENERGY=6
            SSD={scan.SourceSurfaceMm}
            FIELD_CROSSPLANE={scan.FieldXMm}
            FIELD_INPLANE={scan.FieldYMm}
            SCAN_CURVETYPE={(scan.Axis == ScanAxis.Depth ? "PDD" : $"{scan.Axis}_PROFILE")}
            SCAN_DEPTH={scan.DepthMm}
            {extraLine}
            BEGIN_DATA
            {string.Join('\n', scan.PositionsMm.Zip(scan.Readings, (mm, reading) => $"{mm}\t{reading}\t1.0"))}
            END_DATA
            END_SCAN 1

            """;
}
