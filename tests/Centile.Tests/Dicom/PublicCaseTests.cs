using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom;

namespace Centile.Tests.Dicom;

/// <summary>Exports of commercial systems. The expected values were read from the same files with pydicom.</summary>
public sealed class PublicCaseTests
{
    [Theory]
    [InlineData("head-phantom", 177, -149.70703125, -316.20703125, -139, 1.5, -33994224324, -469, 11)]
    [InlineData("prostate", 137, -256.0859375, -143.0859375, -406, 3, -26767983090, 61, 16)]
    public void ReadsCtAndStructures(
        string name,
        int slices,
        double x,
        double y,
        double z,
        double gap,
        long sum,
        int probe,
        int structures
    )
    {
        PatientCase patient = DicomCase.Load(SharedData.PathOf($"cases/{name}.zip"));

        CtImage ct = patient.RequireCt();
        Assert.Equal((new Vec3(x, y, z), gap, slices), (ct.Grid.OriginMm, ct.Grid.SpacingMm.Z, ct.Grid.CountZ));
        Assert.Equal(sum, ct.Hounsfield.Sum(value => (long)value));
        Assert.Equal(probe, ct.Hounsfield[ct.Grid.Index(200, 250, 60)]);
        Assert.Equal(structures, patient.Structures.Count);
        Assert.Single(patient.Structures, structure => structure.Role == StructureRole.External);
        Assert.Empty(patient.Warnings);
    }

    [Fact]
    public void ReadsSignedJpeg2000()
    {
        CtImage ct = DicomCase.Load(SharedData.PathOf("cases/breast.zip")).RequireCt();

        short[] slice = ct.Hounsfield[ct.Grid.Index(0, 0, 60)..ct.Grid.Index(0, 0, 61)];
        Assert.Equal((-681, -1012, 1488), (slice[250 * 512 + 200], slice.Min(), slice.Max()));
        Assert.Equal(-858.702, slice.Average(value => (double)value), 0.01);
    }
}
