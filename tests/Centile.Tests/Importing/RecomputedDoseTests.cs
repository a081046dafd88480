using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.Tests.Dicom;

namespace Centile.Tests.Importing;

/// <summary>Where the dose command puts the dose of another system's plan.</summary>
public sealed class RecomputedDoseTests
{
    /// <summary>
    /// At gantry 0 the beam comes from the ceiling, and at 90 from the right of one who faces the gantry. x is the
    /// patient's left and y the back.
    /// </summary>
    [Theory]
    [InlineData("HFS", "-y", "+x")]
    [InlineData("HFP", "+y", "-x")]
    [InlineData("FFS", "-y", "-x")]
    [InlineData("FFP", "+y", "+x")]
    [InlineData("HFDL", "-x", "-y")]
    [InlineData("HFDR", "+x", "+y")]
    [InlineData("FFDL", "-x", "+y")]
    [InlineData("FFDR", "+x", "-y")]
    public void BeamsEnterFromTheSideThatIec61217Gives(string position, string atGantry0, string atGantry90)
    {
        using Clinic lying = new(position);
        lying.WithCt();
        foreach ((double gantry, string side) in new[] { (0, atGantry0), (90, atGantry90) })
        {
            // Protons of 80 MeV stop after 52 mm, short of the far side.
            lying.With(lying.Scan.Plan(TestPlans.ProtonBeam(1, gantry)));
            Volume dose = lying.Dose("--grid", "3mm");

            Dictionary<string, float> skin = new()
            {
                ["+x"] = dose.Sample(new(28, 0, 0)),
                ["-x"] = dose.Sample(new(-28, 0, 0)),
                ["+y"] = dose.Sample(new(0, 28, 0)),
                ["-y"] = dose.Sample(new(0, -28, 0)),
            };
            Assert.Equal(side, Assert.Single(skin, place => place.Value > 0.05 * dose.Values.Max()).Key);
        }
    }

    /// <summary>
    /// It is a verification plan: its three fields were turned to gantry 0 and aimed at the phantom's reference point,
    /// 25 mm below the CTV's centre.
    /// </summary>
    [Fact]
    public void TheHeadPhantomsPlanPeaksOnItsAxisAtTheDepthOfItsCtv()
    {
        using Workspace files = new();
        DicomExport export = DicomExport.Open(SharedData.PathOf("cases/head-phantom.zip"));

        string[] inputs = ["--case", export.Path, "--plan", export.Plans[0].Path, "--machine", "generic-proton"];

        Outcome outcome = Workspace.Succeed(["dose", .. inputs, "--grid", "5mm", "--out", files["dose.dcm"]]);

        Volume dose = files.ReadDose("dose.dcm");
        float maximumGy = dose.Values.Max();
        Vec3 CentreAbove(double share)
        {
            Vec3[] high = [.. dose.Grid.AllCentres().Where((_, voxel) => dose.Values[voxel] > share * maximumGy)];
            return high.Aggregate((sum, point) => sum + point) / high.Length;
        }

        Box ctv = Region.Of(export.StructuresOnly.Structures.Single(structure => structure.Name == "CTV"), null).Bounds;
        Assert.InRange(double.Hypot(CentreAbove(0.5).X, CentreAbove(0.5).Z + 2.1), 0, 5);
        Assert.InRange(CentreAbove(0.9).Y, ctv.Min.Y + ctv.Size.Y / 4, ctv.Max.Y - ctv.Size.Y / 4);
        Assert.Contains("verification plan", outcome.Error);
    }
}
