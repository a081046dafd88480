using System.IO.Compression;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;
using Centile.Tests.Dicom;

namespace Centile.Tests.Importing;

/// <summary>A file that Centile cannot use is named for what it is, with a way on that works.</summary>
public sealed class ForeignFileTests : IDisposable
{
    private const string Goal = "goals: [{ structure: CTV, goal: Dmean }]";
    private const string Storage = "1.2.840.10008.5.1.4.1.1.";

    private readonly Clinic clinic = new();

    public void Dispose() => clinic.Dispose();

    [Theory]
    [InlineData("66.4", "SEG", "Segmentation (SEG), which Centile cannot use. Convert it to an RT Structure Set")]
    [InlineData("66.5", "SEG", "Surface Segmentation")]
    [InlineData("4", "MR", "an MR image, which Centile cannot use. Export the planning CT")]
    [InlineData("481.4", "RTRECORD", "a treatment record, which Centile cannot use. Export the RT Plan")]
    [InlineData("481.1", "RTIMAGE", "an RT Image")]
    public void AnObjectGivenAsTheCaseOrAloneInItIsNamed(string sopClass, string modality, string says)
    {
        byte[] content = DicomWriter.Write(clinic.Scan.Object(Storage + sopClass, modality));
        string path = clinic.Files.Write("alone/object.dcm", content);

        Assert.Contains(says, clinic.Files.Refusal("inspect", path));
        Assert.Contains(says, clinic.Files.Refusal("inspect", clinic.Files["alone"]));
    }

    [Theory]
    [InlineData("ct.nii.gz", "a NIfTI image")]
    [InlineData("case.7z", "Unpack it")]
    public void AnotherFormatIsNamedByItsEnding(string name, string says) =>
        Assert.Contains(says, clinic.Files.Refusal("inspect", clinic.Files.Write(name, "no DICOM")));

    [Fact]
    public void ASegmentationIsNamedWhereAStructureIsMissing()
    {
        clinic.With(clinic.Scan.Dose(_ => 50), clinic.Scan.Object(Storage + "66.4", "SEG"));
        File.Delete(clinic.Files["case/structures.dcm"]);

        Assert.Contains("1.dcm is a DICOM Segmentation", Workspace.Succeed("inspect", clinic.Files["case"]).Error);
        Assert.Contains("no structure 'CTV'. 1.dcm is a DICOM Segmentation", clinic.Refusal(Goal));
        Assert.Contains("(SEG), and no RT Dose", clinic.Refusal(Goal, "--dose", "1.dcm"));
    }

    [Theory]
    [InlineData("case/DICOMDIR")]
    [InlineData("case.zip/case/DICOMDIR")]
    public void ADicomdirStandsForItsFolder(string path)
    {
        DataSet directory = new() { { Tags.SOPClassUID, SopClass.Directory }, { Tags.SOPInstanceUID, "1.2.5" } };
        clinic.Files.Write("case/DICOMDIR", DicomWriter.Write(directory));
        clinic.With().WithCt();
        ZipFile.CreateFromDirectory(
            clinic.Files["case"],
            clinic.Files["case.zip"],
            default,
            includeBaseDirectory: true
        );

        DicomExport export = DicomExport.Open(clinic.Files[path]);

        Assert.NotNull(export.Case.Ct);
        Assert.Equal(3, export.Case.Structures.Count);
    }

    [Fact]
    public void AnotherVendorsPlanIsKnownByItsBeamsMachine()
    {
        DataSet beam = new() { TestPlans.PhotonBeam(1), { Tags.TreatmentMachineName, "Radixact 2" } };

        Assert.Contains("a TomoTherapy plan", clinic.With(clinic.Scan.Plan(beam)).Refusal(Goal));
    }

    [Theory]
    [InlineData("TomoTherapy Incorporated", "a TomoTherapy plan", true)]
    [InlineData("TomoTherapy Incorporated", "a TomoTherapy plan", false)]
    [InlineData("Accuray CyberKnife", "a CyberKnife plan", true)]
    public void APlanForAnotherKindOfMachineIsNamedAndEvaluatedFromItsDose(string maker, string kind, bool isWhole)
    {
        DataSet plan = new() { clinic.Scan.Plan(TestPlans.PhotonBeam(1)), { Tags.Manufacturer, maker } };
        if (isWhole)
            clinic.WithCt();
        else
            plan.Remove(Tags.BeamSequence);
        clinic.With(plan, clinic.Scan.Dose(_ => 50).Of(plan));
        string says = $"0.dcm is {kind}, which Centile cannot recompute. Evaluate it from its RT Dose with --dose.";
        string[] inputs = ["--case", clinic.Files["case"], "--plan", "0.dcm"];

        Assert.Contains(says, clinic.Refusal(Goal, "--plan", "0.dcm"));
        Assert.Contains(says, clinic.Files.Refusal(["dose", .. inputs, "--out", clinic.Files["dose.dcm"]]));
        Assert.Equal(50, clinic.Evaluate(Goal).Goals[0].Nominal, 0.01);
        Assert.Contains(says, Workspace.Succeed("inspect", clinic.Files["case"]).Error);
    }
}
