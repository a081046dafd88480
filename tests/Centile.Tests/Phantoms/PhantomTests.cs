using Centile.Anatomy;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Phantoms;

namespace Centile.Tests.Phantoms;

public class PhantomTests
{
    [Fact]
    public void TheCtAndTheContoursOfAHollowBallHoldItsVolume()
    {
        Shape shell = Shape.Sphere(new(1, -2, 0.5), 20).Minus(Shape.Sphere(new(1, -2, 0.5), 10));
        double expectedCc = 4 * Math.PI / 3 * (8 - 1);

        PatientCase patient = new PhantomBuilder(VoxelGrid.Covering(Solids.Cube(26), 1), Workers.AllCores)
            .Fill(shell, 0)
            .Contour("Shell", shell)
            .Build("test");

        Assert.Equal(expectedCc, patient.Ct!.Hounsfield.Sum(hu => 1 + hu / 1000.0) / 1000, 0.01 * expectedCc);
        Assert.Equal(expectedCc, Region.Of(patient.Structures[0], patient.Ct).VolumeCc, 0.01 * expectedCc);
    }

    [Fact]
    public void TheHeadsTargetWrapsRoundTheBrainstemBetweenBoneAndAir()
    {
        PatientCase head = BrainPhantom.Create(Workers.AllCores);
        Region Named(string name) => Region.Of(head.Structures.Single(structure => structure.Name == name), head.Ct);
        Region target = Named("CTV");
        Region stem = Named("Brainstem");
        Region body = Named("External");
        short[] inside =
        [
            .. head.Ct!.Hounsfield.Where((_, voxel) => voxel % 97 == 0 && body.Contains(head.Ct.Grid.Centre(voxel))),
        ];

        Assert.InRange(target.Within(stem).VolumeCc, 0, 0.05);
        Assert.True(target.Bounds.Min.X < stem.Bounds.Centre.X && target.Bounds.Min.Y < stem.Bounds.Min.Y);
        Assert.InRange(Named("Brain").VolumeCc, 1200, 1600);
        Assert.True(inside.Min() < -900 && inside.Max() > 1000);
    }
}
