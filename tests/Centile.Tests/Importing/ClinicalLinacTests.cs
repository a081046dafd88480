using System.IO.Compression;
using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.Jobs;
using Centile.Planning;
using Centile.Tests.Dose.Photons;

namespace Centile.Tests.Importing;

/// <summary>Plans of commercial systems, on the generic linac.</summary>
public sealed class ClinicalLinacTests : IDisposable
{
    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    /// <summary>
    /// No plan has a dose to compare with, so the two engines check each other, and the MU the scale.
    /// </summary>
    [Theory]
    [InlineData("halcyon", 1)]
    [InlineData("brainlab-mlcy", 1)]
    [InlineData("monaco-6fff", 1)]
    [InlineData("monaco-10fff", 1)]
    [InlineData("monaco-three-groups", 3)]
    public void EveryPublicPlanRecomputes(string name, int groups)
    {
        StoredPlan stored = DicomExport
            .Open(SharedData.PathOf("formats/photon-plans.zip"))
            .Plans.Single(plan => plan.Path.Contains(name));

        Assert.Equal(groups, stored.Groups.Count);
        foreach (PhotonPlan plan in stored.Groups.Select(group => (PhotonPlan)stored.Read(group: group)))
        {
            Vec3 centreMm = plan.Beams[0].IsocentreMm;
            Box box = new(centreMm - Vec3.All(100), centreMm + Vec3.All(100));
            Volume ball = PhotonSetups.Phantom(box, 4, at => (at - centreMm).Length < 100 ? 1 : 0);
            PhotonEngines engines = new(Linac.GenericWithAllBeams, ball, new Workers(2));
            List<Exposure> sectors = Exposure.InSectors(Exposure.Of(plan, Linac.GenericWithAllBeams));
            VoxelGrid grid = VoxelGrid.Covering(box.Grow(-45), 5);
            Vec3[] pointsMm = [.. Enumerable.Range(0, grid.Count).Select(grid.Centre)];

            float highestGy = engines.CollapsedCone.DoseGy(sectors, pointsMm, [Vec3.Zero]).Max();

            // An open field gives 0.5 to 1.2 cGy/MU in this ball, and the Halcyon's narrow apertures a fifth of that.
            double centigrayPerMu = 100 * highestGy / plan.Fractions / plan.Beams.Sum(beam => beam.Mu);
            Assert.InRange(centigrayPerMu, name == "halcyon" ? 0.12 : 0.5, name == "halcyon" ? 0.3 : 1.2);
            Assert.Equal(1, engines.Svd.DoseGy(sectors, pointsMm, [Vec3.Zero]).Max() / highestGy, 0.04);
        }
    }

    [Fact]
    [Long]
    public void TheBreastsMixedEnergiesGiveEclipsesDoseWithoutNormalising()
    {
        string path = SharedData.PathOf("cases/breast.zip");
        Workspace.Succeed(
            "dose",
            "--case",
            path,
            "--plan",
            $"{path}/rtplan.dcm",
            "--machine",
            "generic-linac",
            "--grid",
            "2.5mm",
            "--out",
            files["dose.dcm"]
        );

        DicomExport export = DicomExport.Open(path);
        (Volume theirs, Volume ours) = (export.ChooseDose(null).Read(), files.ReadDose("dose.dcm"));
        Region RegionOf(string name) => Region.Of(export.Case.Structures.Single(each => each.Name == name), null);
        Region bed = RegionOf("Tumor Bed");
        VoxelGrid grid = VoxelGrid.Covering(bed.Bounds, 1);
        Vec3[] bedMm = [.. Enumerable.Range(0, grid.Count).Select(grid.Centre).Where(bed.Contains)];
        double meanRatio = bedMm.Sum(at => ours.Sample(at)) / bedMm.Sum(at => theirs.Sample(at));
        double passRate = DoseAgreement.Of(theirs, ours, RegionOf("BODY"), new Workers(2)).PassRate;
        TestContext.Current.SendDiagnosticMessage($"Tumour bed {meanRatio:0.0000}, gamma {passRate:0.0000}");
        Assert.Equal(1, meanRatio, 0.02);
        Assert.InRange(passRate, 0.97, 1);
    }

    [Theory]
    [InlineData("energy_10mv")]
    [InlineData("flattening_filter_free")]
    public void TheRemedyForAMissingBeamGivesADose(string name)
    {
        string[] command = DoseCommand(name);

        Assert.Contains("Use the machine generic-linac", files.Refusal([.. command, "--machine", "generic-6mv"]));
        Workspace.Succeed([.. command, "--machine", "generic-linac"]);

        // 30 fractions of 200 MU, in a small field a little nearer than the isocentre.
        Assert.InRange(files.ReadDose("dose.dcm").Values.Max(), 55, 70);
    }

    [Fact]
    public void ASquareOfLeavesAlongYIsTheSquareOfLeavesAlongXTurned()
    {
        Workspace.Succeed(DoseCommand("leaves_along_y"));

        DicomExport export = DicomExport.Open(files["leaves_along_y/case"]);
        var plan = (PhotonPlan)export.ChoosePlan(null).Read();
        double[] edgesMm = [.. Enumerable.Range(-5, 11).Select(edge => 10.0 * edge)];
        double[] Bank(double openMm) => [0, 0, 0, openMm, openMm, openMm, openMm, 0, 0, 0];
        ControlPoint open = new(0, 0, 90, Jaws.Square(40), [.. Bank(-20), .. Bank(20)]);
        PhotonBeam turned = new("X", 0, Vec3.Zero, edgesMm, [open, open with { CumulativeMu = plan.Beams[0].Mu }]);
        DoseRequest request = new(Linac.Generic, null, 4, Vec3.Zero, 0);
        Volume expected = PlanDoses
            .Recompute(export.Case, plan with { Beams = [turned] }, request, Job.OnAllCores)
            .DoseGy;
        Assert.True(expected.Values.Max() > 50);
        Assert.InRange(
            expected.Values.Zip(files.ReadDose("dose.dcm").Values, (a, b) => Math.Abs(a - b)).Max(),
            0,
            0.01
        );
    }

    private string[] DoseCommand(string name)
    {
        using ZipArchive zip = ZipFile.OpenRead(SharedData.PathOf("formats/misread-exports.zip"));
        foreach (
            ZipArchiveEntry entry in zip.Entries.Where(entry =>
                entry.FullName.StartsWith($"{name}/", StringComparison.Ordinal) && entry.Length > 0
            )
        )
        {
            using MemoryStream bytes = new();
            using (Stream packed = entry.Open())
                packed.CopyTo(bytes);
            files.Write(entry.FullName, bytes.ToArray());
        }

        string folder = files[$"{name}/case"];
        return
        [
            "dose",
            "--case",
            folder,
            "--plan",
            Path.Join(folder, "rp.dcm"),
            "--out",
            files["dose.dcm"],
            "--grid",
            "4mm",
        ];
    }
}
