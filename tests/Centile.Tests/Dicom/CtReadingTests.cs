using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.Jobs;

namespace Centile.Tests.Dicom;

public sealed class CtReadingTests
{
    [Theory]
    [MemberData(nameof(TestScan.Positions), MemberType = typeof(TestScan))]
    public void EveryPatientPositionPutsEachValueInItsPlace(string position)
    {
        CtImage ct = Read(new TestScan(position).Ct()).RequireCt();

        Assert.Equal(new VoxelGrid(new(-15, -24, -4), new(2, 3, 2), 21, 13, 5), ct.Grid);
        Assert.Equal(position, PatientPositions.CodeOf(ct.Position));
        AssertIsTheRamp(ct);
    }

    [Theory]
    [MemberData(nameof(TestScan.Positions), MemberType = typeof(TestScan))]
    public void AMissingPositionFollowsFromTheOrientation(string position)
    {
        PatientCase patient = Read(With(new TestScan(position).Ct(_ => 0), new() { { Tags.PatientPosition, "" } }));

        Assert.Equal(position, PatientPositions.CodeOf(patient.RequireCt().Position));
        Assert.Contains("states no patient position", Assert.Single(patient.Warnings));
    }

    [Theory]
    [InlineData(new double[] { 2, -4, 4, 0, -2 }, 2, false)]
    [InlineData(new double[] { -4, -2, 2, 4 }, 2, true)]
    [InlineData(new double[] { -7, -4, -1, 0, 1, 2, 5 }, 1, true)]
    public void SlicesAreSortedAndEvenedOut(double[] sliceZMm, double spacingMm, bool warns)
    {
        PatientCase patient = Read(new TestScan { SliceZMm = sliceZMm }.Ct());

        Assert.Equal(spacingMm, patient.RequireCt().Grid.SpacingMm.Z);
        Assert.Equal(warns, patient.Warnings.Any(warning => warning.Contains("unevenly spaced")));
        AssertIsTheRamp(patient.RequireCt());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void PaddingIsAirAndNegativeValuesKeepTheirSign(bool storedWithSign)
    {
        // Unsigned, the padding is a large number that would otherwise be metal.
        double padding = storedWithSign ? -2000 : 63488;
        DataSet[] slices = new TestScan().Ct(
            at => at.X > 0 ? -300 : padding - (storedWithSign ? 0 : 1024),
            storedWithSign
        );

        CtImage ct = Read(With(slices, new() { { Tags.PixelPaddingValue, BitConverter.GetBytes((ushort)63488) } }))
            .RequireCt();

        Assert.Equal((storedWithSign ? -1024 : -1000, -300), (ct.Hounsfield[0], ct.Hounsfield[^1]));
    }

    [Fact]
    public void SignedPaddingInsideTheRangeOfTissueIsAir()
    {
        DataSet[] slices = new TestScan().Ct(at => at.X > 0 ? -300 : -500, signed: true);

        CtImage ct = Read(With(slices, new() { { Tags.PixelPaddingValue, BitConverter.GetBytes((short)-500) } }))
            .RequireCt();

        Assert.Equal((-1000, -300), (ct.Hounsfield[0], ct.Hounsfield[^1]));
    }

    [Fact]
    public void EachSliceHasItsOwnRescaleAndOnlyStoredBitsCount()
    {
        DataSet[] slices = With(
            new TestScan().Ct(_ => 0x7000 + 0xF9C, signed: true),
            new() { { Tags.BitsStored, 12 }, { Tags.HighBit, 11 } }
        );
        slices[^1].Add(new DataSet { { Tags.RescaleSlope, 2.5 }, { Tags.RescaleIntercept, 10 } });

        CtImage ct = Read(slices).RequireCt();

        Assert.Equal((-100, -240), (ct.Hounsfield[0], ct.Hounsfield[^1]));
    }

    [Fact]
    public void MetalTakesTheTopOfTheTableAndIsReported()
    {
        TestScan scan = new();
        PatientCase patient = Read([
            .. scan.Ct(at => at.X > 10 ? 40_000 : 0),
            scan.Structures(new TestRoi("Body", "EXTERNAL", TestRoi.Prism(-10, 20, -20, 10, scan.SliceZMm))),
        ]);

        PatientModel model = new(patient, CtCalibration.Generic, new Workers(1));

        Assert.Equal(
            CtCalibration.Generic.DensityGPerCc[CtCalibration.Generic.HighestHounsfield],
            model.DensityGPerCc.Sample(new(15, 0, 0)),
            1e-6
        );
        Assert.Contains("probably metal", Assert.Single(model.Warnings));
    }

    [Fact]
    public void ATiltedGantryIsRefusedWithItsAngle()
    {
        DataSet tilt = new() { { Tags.ImageOrientationPatient, 1, 0, 0, 0, 0.965926, -0.258819 } };

        Assert.Contains("15° from transversal, as a gantry tilt does", Refusal(With(new TestScan().Ct(), tilt)));
    }

    [Fact]
    public void AShearedStackIsRefused() =>
        Assert.Contains(
            "gantry tilt",
            Refusal([.. new TestScan().Ct(), .. new TestScan { SliceZMm = [6], CentreMm = new(5, -5, 0) }.Ct()])
        );

    [Fact]
    public void AWideHoleIsRefusedWithItsPlace() =>
        Assert.Contains(
            "missing between z = 2 and 20 mm",
            Refusal(new TestScan { SliceZMm = [-2, 0, 2, 20, 22] }.Ct())
        );

    [Fact]
    public void TwoPhasesInOneSeriesAreRefused() =>
        Assert.Contains("4D CT", Refusal([.. new TestScan().Ct(), .. new TestScan().Ct(_ => 0)]));

    [Fact]
    public void AMatrixPastTheLimitIsRefused() =>
        Assert.Contains("limit of 1 to 2048", Refusal(With(new TestScan().Ct(), new() { { Tags.Rows, 60_000 } })));

    private static DataSet[] With(DataSet[] slices, DataSet changes) =>
        [.. slices.Select(slice => new DataSet { slice, changes })];

    private static PatientCase Read(DataSet[] objects)
    {
        using TestExport export = new(objects);
        return export.Open().Case;
    }

    private static string Refusal(DataSet[] objects) => BadInput.Message(() => Read(objects));

    private static void AssertIsTheRamp(CtImage ct) =>
        Assert.Equal(ct.Grid.AllCentres().Select(at => (short)TestScan.Ramp(at)), ct.Hounsfield);
}
