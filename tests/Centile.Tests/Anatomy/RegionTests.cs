using System.Numerics;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Tests.Anatomy;

public class RegionTests
{
    private static readonly Region Cube = Region.Of(Solids.Block("cube", Solids.Cube(10)), null);

    [Fact]
    public void SphereHasItsVolume() => AssertVolume(4 * Math.PI / 3 * 8, Region.Of(Solids.Sphere("ball", 20), null));

    [Fact]
    public void EndPlanesGetHalfASlice() => AssertVolume(8, Cube);

    [Fact]
    public void InnerContourIsAHole()
    {
        static Contour[] Rings(int z) => [Solids.Circle(10, new(0, 0, z)), Solids.Circle(6, new(0, 0, z))];
        Contour[] tube = [.. Enumerable.Range(0, 10).SelectMany(Rings)];

        AssertVolume(Math.PI * (100 - 36) * 10 / 1000, Region.Of(new("tube", StructureRole.Other, tube), null));
    }

    [Fact]
    public void KeyholeChannelIsNoSurface()
    {
        Vector2[] outer = [new(-20, 0), new(-20, -20), new(20, -20), new(20, 20), new(-20, 20), new(-20, 0)];
        Vector2[] inner = [new(-5, 0), new(-5, 5), new(5, 5), new(5, -5), new(-5, -5), new(-5, 0)];
        Contour[] keyhole = [.. Enumerable.Range(0, 20).Select(z => new Contour(z, [.. outer, .. inner]))];
        Region frame = Region.Of(new("frame", StructureRole.Other, keyhole), null);

        AssertVolume(30, frame);
        Assert.True(frame.WithMargin(-2, Workers.AllCores).Contains(new(-12, 0, 10)));
    }

    [Fact]
    public void GapBetweenPiecesStaysEmpty()
    {
        Structure lower = Solids.Block("", Solids.Cube(10));
        Structure upper = Solids.Block("", new(new(-10, -10, 20), new(10, 10, 30)));

        AssertVolume(12, Region.Of(lower with { Contours = [.. lower.Contours, .. upper.Contours] }, null));
    }

    // Steiner's formula: a³ + 6a²m + 3πam² + 4πm³/3.
    [Fact]
    public void MarginRoundsEdgesAndCorners() =>
        AssertVolume(
            (8000 + 6 * 400 * 5 + 3 * Math.PI * 20 * 25 + 4 * Math.PI * 125 / 3) / 1000,
            Cube.WithMargin(5, Workers.AllCores)
        );

    [Fact]
    public void NegativeMarginShrinks() => AssertVolume(Math.Pow(1.6, 3), Cube.WithMargin(-2, Workers.AllCores));

    [Fact]
    public void ShrinkingPastTheMiddleLeavesNothing() =>
        Assert.Equal(0, Cube.WithMargin(-11, Workers.AllCores).VolumeCc);

    [Fact]
    public void BooleanOperationsGiveTheirVolumes()
    {
        Region other = Region.Of(Solids.Block("other", new(new(5, -10, -10), new(25, 10, 10))), null);

        AssertVolume(14, Cube.Plus(other));
        AssertVolume(6, Cube.Minus(other));
        AssertVolume(2, Cube.Within(other));
        Assert.Equal(0, Cube.Minus(Cube).VolumeCc);
    }

    [Fact]
    public void SamplePointsKeepVolumeAndCentroidAndReachTheSurface()
    {
        Vec3 centre = new(3.3, -1.7, 0.4);
        Region ball = Region.Of(Solids.Sphere("ball", 12, centre, sliceMm: 1), null);

        SamplePoints points = SamplePoints.Of(ball, Workers.AllCores, 1.5, 1, box => box.Min.X > centre.X ? 6 : 0);

        Vec3 centroid =
            points.PositionsMm.Zip(points.VolumesCc, (at, cc) => cc * at).Aggregate((a, b) => a + b) / points.VolumeCc;
        Assert.Equal(ball.VolumeCc, points.VolumeCc, 1e-4);
        Assert.Equal(0, (centroid - centre).Length, 0.02);
        Assert.True(points.VolumesCc.Max() > 0.1);
        Assert.All(points.PositionsMm[points.InnerCount..], at => Assert.Equal(12, (at - centre).Length, 0.55));
        Assert.Equal(centre.X - 12, points.PositionsMm.Min(at => at.X), 0.1);
    }

    private static void AssertVolume(double expectedCc, Region region) =>
        Assert.Equal(expectedCc, region.VolumeCc, 0.007 * expectedCc);
}
