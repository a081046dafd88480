using Centile.Geometry;

namespace Centile.Tests.Geometry;

public class BeamFrameTests
{
    // The side that the source is on, worked out from IEC 61217. x is left, y posterior, z superior.
    [Theory]
    [InlineData("HeadFirstSupine", 0, 0, 0, -1, 0)]
    [InlineData("HeadFirstSupine", 90, 0, 1, 0, 0)]
    [InlineData("HeadFirstSupine", 90, 90, 0, 0, -1)]
    [InlineData("HeadFirstSupine", 90, 270, 0, 0, 1)]
    [InlineData("HeadFirstProne", 0, 0, 0, 1, 0)]
    [InlineData("FeetFirstSupine", 90, 0, -1, 0, 0)]
    [InlineData("HeadFirstDecubitusLeft", 0, 0, -1, 0, 0)]
    [InlineData("FeetFirstDecubitusRight", 0, 0, 1, 0, 0)]
    public void SourceIsOnTheSideThatIecGives(
        string position,
        double gantry,
        double couch,
        double x,
        double y,
        double z
    )
    {
        BeamFrame frame = BeamFrame.FromDegrees(Vec3.Zero, Enum.Parse<PatientPosition>(position), gantry, couch);

        Assert.Equal(0, (frame.Direction + new Vec3(x, y, z)).Length, 1e-12);
    }

    [Fact]
    public void IecAxesAreRightHandedInEveryPosition()
    {
        foreach (PatientPosition position in Enum.GetValues<PatientPosition>())
        {
            (_, Vec3 x, Vec3 y, Vec3 direction) = BeamFrame.FromDegrees(Vec3.Zero, position, 37, 311, 20);
            Vec3 z = new(x.Y * y.Z - x.Z * y.Y, x.Z * y.X - x.X * y.Z, x.X * y.Y - x.Y * y.X);

            Assert.Equal(0, (z + direction).Length, 1e-12);
        }
    }
}
