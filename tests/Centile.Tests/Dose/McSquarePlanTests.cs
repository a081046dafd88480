using System.IO.Compression;
using Centile.Anatomy;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.Jobs;

namespace Centile.Tests.Dose;

/// <summary>
/// A whole plan on the head phantom, from MCsquare's machine data to a dose, against MCsquare's dose for it.
/// </summary>
[Long]
public sealed class McSquarePlanTests(ITestOutputHelper output)
{
    private const double BlurMm = 2;

    private static readonly string[] MachineData =
    [
        "BDL_default_DN_RangeShifter.txt",
        "HU_Density_Conversion.txt",
        "HU_Material_Conversion.txt",
    ];

    /// <summary>The pencil beam is held to the 2 % and 95 % at which a run's own check warns of it.</summary>
    [Theory]
    [InlineData("monte-carlo", 0.01, 0.98)]
    [InlineData("pencil-beam", 0.02, 0.95)]
    public void TheHeadPlanHasMcSquaresDose(string engine, double inTarget, double leastPassRate)
    {
        using Workspace files = new();
        string head = SharedData.PathOf("cases/head-phantom.zip");
        ZipFile.ExtractToDirectory(SharedData.PathOf("reference/mcsquare_head_phantom.zip"), files["mcsquare"]);
        string[] sources = [.. MachineData.Select(name => SharedData.PathOf($"formats/machine/{name}"))];
        Workspace.Succeed(["commission", .. sources, "--name", "BDL", "--out", files["bdl.yaml"]]);
        string[] inputs = ["--case", head, "--plan", files["mcsquare/plan.dcm"], "--machine", files["bdl.yaml"]];
        string[] noise = engine == "monte-carlo" ? ["--uncertainty", "2"] : [];

        Workspace.Succeed(["dose", .. inputs, "--engine", engine, .. noise, "--out", files["dose.dcm"]]);

        (Volume theirs, Volume ours) = (files.ReadDose("mcsquare/dose.dcm"), files.ReadDose("dose.dcm"));
        IReadOnlyList<Structure> structures = DicomExport.Open(head).StructuresOnly.Structures;
        Region Named(string name) =>
            Region.Of(structures.Single(each => each.Name.Equals(name, StringComparison.OrdinalIgnoreCase)), null);
        double MeanDifference(Region region)
        {
            Vec3[] points = [.. theirs.Grid.AllCentres().Where(region.Contains)];
            return points.Sum(point => (double)ours.Sample(point)) / points.Sum(
                point => (double)theirs.Sample(point)
            ) - 1;
        }

        // Only MCsquare has air outside the body, and so dose there.
        Region body = Region.Of(structures.First(each => each.Role == StructureRole.External), null);
        Volume InBody(Volume doseGy) => theirs.Grid.Sampling(at => body.Contains(at) ? doseGy.Sample(at) : 0);
        (double target, double brainstem) = (MeanDifference(Named("CTV")), MeanDifference(Named("Brainstem")));
        double passRate = new GammaTest(0.02, 2).PassRate(
            Blurred(InBody(theirs)),
            Blurred(InBody(ours)),
            body.Contains,
            new Workers(2)
        );
        output.WriteLine($"{engine}: CTV {target:P2}, brainstem {brainstem:P1}, 2 %/2 mm {passRate:P2}");
        Assert.InRange(target, -inTarget, inTarget);
        Assert.InRange(brainstem, -0.08, 0.08);
        Assert.InRange(passRate, leastPassRate, 1);
    }

    /// <summary>By a Gaussian whose SD is <see cref="BlurMm"/>, one axis after the other.</summary>
    private static Volume Blurred(Volume doseGy)
    {
        Vec3 spacingMm = doseGy.Grid.SpacingMm;
        foreach (Vec3 stepMm in (Vec3[])[new(spacingMm.X, 0, 0), new(0, spacingMm.Y, 0), new(0, 0, spacingMm.Z)])
        {
            int reach = (int)Math.Ceiling(3 * BlurMm / stepMm.Length);
            (Vec3 OffsetMm, double Weight)[] taps =
            [
                .. Enumerable
                    .Range(-reach, 2 * reach + 1)
                    .Select(step => (step * stepMm, Math.Exp(-0.5 * Math.Pow(step * stepMm.Length / BlurMm, 2)))),
            ];
            (Volume before, double total) = (doseGy, taps.Sum(tap => tap.Weight));
            doseGy = before.Grid.Sampling(at =>
                (float)(taps.Sum(tap => tap.Weight * before.Sample(at + tap.OffsetMm)) / total)
            );
        }

        return doseGy;
    }
}
