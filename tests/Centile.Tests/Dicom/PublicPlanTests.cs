using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom;

namespace Centile.Tests.Dicom;

/// <summary>
/// Plans and doses of commercial systems. The expected values were read from the same files with pydicom.
/// </summary>
public sealed class PublicPlanTests
{
    [Theory]
    [InlineData("cases/head-phantom.zip", "", "PBS", "TR3", 5, 3, 5199.03)]
    [InlineData("cases/breast.zip", "", "IMRT", "linac", 7, 4, 97)]
    [InlineData("formats/monaco-lung-vmat.zip", "", "VMAT", "VersaHD2", 3, 1, 600.261597)]
    [InlineData("formats/raystation-brain-vmat.zip", "", "VMAT", "ElektaAgility", 5, 8, 301.4578)]
    [InlineData("formats/proton-plans.zip", "plan02", "PBS", "TR2", 1, 1, 58414.5492229546)]
    [InlineData("formats/proton-plans.zip", "plan03", "PBS", "TR3", 1, 2, 39294.15)]
    [InlineData("formats/proton-plans.zip", "plan06", "PBS", "TR3", 1, 1, 60606.05)]
    public void ReadsPlans(
        string export,
        string folder,
        string technique,
        string machine,
        int fractions,
        int beams,
        double firstMu
    )
    {
        StoredPlan stored = Open(export).Plans.Single(plan => plan.Path.Contains(folder));

        TreatmentPlan plan = stored.Read();

        Assert.Equal(
            (technique, machine, fractions, beams),
            (stored.Technique, plan.MachineName, plan.Fractions, stored.Beams.Count)
        );
        Assert.Equal(firstMu, stored.Beams[0].Meterset);
        Assert.Equal(
            firstMu,
            plan is PbsPlan protons ? protons.Beams[0].Mu : ((PhotonPlan)plan).Beams[0].Mu,
            1e-5 * firstMu
        );
    }

    [Fact]
    public void ReadsEclipseSpotsAndRangeShifter()
    {
        PbsBeam beam = ((PbsPlan)Open("cases/head-phantom.zip").ChoosePlan(null).Read()).Beams[0];

        Assert.Equal((24, 186.197), (beam.Layers.Count, beam.Layers[0].EnergyMeV));
        Assert.Equal((-31.046408f, -5.766998f), (beam.Layers[0].Spots[0].XMm, beam.Layers[0].Spots[0].YMm));
        Assert.Equal(4.3 * 5199.03 / 2888.35, beam.Layers[0].Spots[0].Mu, 1e-5);
        Assert.All(beam.Layers, layer => Assert.Equal(new("RS_5CM", 57, 275.53122f), layer.RangeShifter));
    }

    [Fact]
    public void ListsAPlanWithoutMetersetsAndRefusesToRecomputeIt()
    {
        StoredPlan plan = Open("formats/eclipse-brain-vmat.zip").ChoosePlan(null);

        Assert.Equal([("Field 1", null), ("Field 2", null)], plan.Beams.Select(beam => (beam.Name, beam.Meterset)));
        Assert.Contains("BeamMeterset", BadInput.Message(() => plan.Read()));
    }

    [Theory]
    [InlineData("cases/breast.zip", 14.680764, -122.4407)]
    [InlineData("formats/monaco-lung-vmat.zip", 10.264223, -271)]
    [InlineData("formats/raystation-brain-vmat.zip", 52.495016, -160)]
    public void ReadsDoses(string export, double maxGy, double firstZMm)
    {
        Volume dose = Open(export).ChooseDose(null).Read();

        Assert.Equal(maxGy, dose.Values.Max(), 1e-5);
        Assert.Equal(firstZMm, dose.Grid.OriginMm.Z);
    }

    [Fact]
    public void BeamDosesAddUpToThePlanDoseAndAreNotCountedBesideIt()
    {
        DicomExport export = Open("formats/proton-plans.zip");

        Volume whole = Assert.Single(export.CourseDoses, dose => dose.Source.Contains("plan03")).Read();
        StoredDose[] beams = [.. export.Doses.Where(dose => dose.IsOfBeams && dose.Path.Contains("plan03"))];
        Volume sum = Assert.Single(CourseDose.Among(beams, export.Plans)).Read();

        Assert.Equal(2.2102275, whole.Values.Max(), 1e-6);
        Assert.InRange(whole.Values.Zip(sum.Values, (a, b) => Math.Abs(a - b)).Max(), 0, 1e-4);
    }

    [Fact]
    public void RefusesDosesThatHoldOnlyAHeader()
    {
        IReadOnlyList<StoredDose> doses = Open("formats/dose-orientations.zip").Doses;

        Assert.Equal(8, doses.Count);
        Assert.All(doses, dose => Assert.Contains("header only", BadInput.Message(() => dose.Read())));
    }

    [Fact]
    public void OpensEachOfManyStructureSetsByItsPathInTheZip()
    {
        DicomExport export = Open("formats/nelms-dvh.zip");

        Assert.Contains("27 structure sets", BadInput.Message(() => export.Case));
        Assert.Equal(27, export.StructureSetPaths.Count);
        Assert.All(export.StructureSetPaths, path =>
            Assert.Single(DicomCase.Load(path).Structures, structure => structure.Contours.Count > 0)
        );
        Assert.Equal([34, 34, 34, 34, 36, 40], export.Doses.Select(dose => Math.Round(dose.MaxGy, 3)).Order());
    }

    [Theory]
    [InlineData("cases/breast.zip", 10)]
    [InlineData("formats/eclipse-brain-vmat.zip", 12)]
    [InlineData("formats/raystation-brain-vmat.zip", 28)]
    [InlineData("formats/proton-plans.zip", 5)]
    public void ReadsStructuresWithoutACt(string export, int count) =>
        Assert.Equal(count, Open(export).StructuresOnly.Structures.Count);

    private static DicomExport Open(string export) => DicomExport.Open(SharedData.PathOf(export));
}
