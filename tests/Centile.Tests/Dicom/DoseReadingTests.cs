using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

public sealed class DoseReadingTests
{
    private static readonly TestScan Scan = new();
    private static readonly DataSet Plan = Scan.Plan(TestPlans.PhotonBeam(1), TestPlans.PhotonBeam(2));

    [Theory]
    [MemberData(nameof(TestScan.Positions), MemberType = typeof(TestScan))]
    public void EveryPatientPositionPutsEachValueInItsPlace(string position) =>
        AssertIsTheRamp(Read(new TestScan(position).Dose()));

    [Theory]
    [InlineData(16, false, new double[] { -4, -2, 0, 2, 4 })]
    [InlineData(32, true, new double[] { -4, -2, 0, 2, 4 })]
    [InlineData(32, false, new double[] { 4, 2, 0, -2, -4 })]
    [InlineData(16, true, new double[] { 4, 2, 0, -2, -4 })]
    [InlineData(32, false, new double[] { -4, 0, 2, 4 })]
    public void FramesMayBeRelativeAbsoluteFallingOrUneven(int bits, bool absolute, double[] frameZMm) =>
        AssertIsTheRamp(Read((Scan with { SliceZMm = frameZMm }).Dose(bits: bits, absoluteOffsets: absolute)));

    [Fact]
    public void BeamDosesAreAddedUnlessTheirSumIsThere()
    {
        DataSet[] beams =
        [
            Plan,
            Scan.Dose(at => TestScan.DoseRampGy(at) - 3).Of(Plan, 1),
            Scan.Dose(_ => 3).Of(Plan, 2),
        ];

        AssertIsTheRamp(Read(beams));
        AssertIsTheRamp(Read([.. beams, Scan.Dose().Of(Plan)]));
    }

    [Fact]
    public void AMissingBeamDoseIsNamed() =>
        Assert.Contains("beam 'B2' is not in it", BadInput.Message(() => Read(Plan, Scan.Dose().Of(Plan, 1))));

    [Fact]
    public void TheDoseOfOneSessionIsMultipliedByTheFractions()
    {
        DataSet session = Scan.Dose(at => TestScan.DoseRampGy(at) / 5).Of(Plan);
        session.Add(Tags.DoseSummationType, "FRACTION_SESSION");

        AssertIsTheRamp(Read(Plan, session));
    }

    [Fact]
    public void ADoseWithoutAPlanReferenceIsTakenWithAWarning()
    {
        using TestExport export = new(Plan, Scan.Dose());

        CourseDose dose = export.Open().ChooseDose(null);

        Assert.Null(dose.Fractions);
        Assert.Contains("fraction count", Assert.Single(dose.Warnings));
    }

    [Fact]
    public void RelativeUnitsAreNeverTakenForGray() =>
        Assert.Contains(
            "is 'RELATIVE'",
            BadInput.Message(() => Read(new DataSet { Scan.Dose(), { Tags.DoseUnits, "RELATIVE" } }))
        );

    [Fact]
    public void InspectListsTheRestBesideADosePlane()
    {
        using TestExport export = new(Plan, Scan.Dose(), (Scan with { SliceZMm = [0] }).Dose());

        Outcome outcome = Workspace.Succeed("inspect", export.Folder);

        Assert.Contains("002.dcm", outcome.Output);
        Assert.Matches("003.dcm.*single dose plane", outcome.Error);
    }

    [Fact]
    public void ADoseOfAnotherScanIsRefused()
    {
        using TestExport export = new(Scan.Structures(), (Scan with { Frame = "1.5" }).Dose());

        Assert.Contains("coordinates do not match", export.Refusal(opened => opened.ChooseDose(null)));
    }

    [Fact]
    public void OfSeveralDosesTheUserChoosesOneByItsName()
    {
        using TestExport export = new(Scan.Dose(_ => 1), Scan.Dose());

        Assert.Matches(
            "2 doses: .*001.dcm, .*002.dcm. Choose one with --dose",
            export.Refusal(opened => opened.ChooseDose(null))
        );
        AssertIsTheRamp(DicomExport.Open(export.Zip()).ChooseDose("002.dcm").Read());
    }

    private static Volume Read(params DataSet[] objects)
    {
        using TestExport export = new(objects);
        return export.Open().ChooseDose(null).Read();
    }

    private static void AssertIsTheRamp(Volume dose)
    {
        Assert.Equal(new VoxelGrid(new(-15, -24, -4), new(2, 3, 2), 21, 13, 5), dose.Grid);
        Assert.InRange(
            dose.Values.Select((gy, index) => Math.Abs(gy - TestScan.DoseRampGy(dose.Grid.Centre(index)))).Max(),
            0,
            1e-4
        );
    }
}
