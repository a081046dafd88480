using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

/// <summary>Which CT, dose and plan belong to the structures, where an export holds several.</summary>
public sealed class SeriesChoiceTests
{
    private static readonly TestScan Scan = new() { SliceZMm = [-2, 0, 2] };
    private static readonly TestRoi Target = new("Target", "CTV", TestRoi.Prism(-3.25, 8, -9, 2, -2, 0, 2));

    [Fact]
    public void TheCtIsTheSeriesThatTheStructuresReferTo()
    {
        DataSet set = Scan.Structures(Target);
        DataSet series = new() { { Tags.SeriesInstanceUID, "1.2.3.2" } };
        using TestExport export = new([
            .. Scan.Ct(_ => 1),
            .. (Scan with { Series = "1.2.3.2" }).Ct(_ => 2),
            .. (Scan with { Series = "1.5.1", Frame = "1.5" }).Ct(_ => 3),
        ]);
        export.Add(set, "set");
        Assert.Contains("2 CT series", export.Refusal(opened => opened.Case));

        DataSet study = new() { { Tags.RTReferencedSeriesSequence, series } };
        set.Add(Tags.ReferencedFrameOfReferenceSequence, new DataSet { { Tags.RTReferencedStudySequence, study } });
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
}
