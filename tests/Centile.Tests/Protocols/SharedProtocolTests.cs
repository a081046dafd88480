using Centile.Courses;
using Centile.Geometry;
using Centile.IO.Protocols;
using Centile.Planning;

namespace Centile.Tests.Protocols;

public class SharedProtocolTests
{
    [Fact]
    public void ThePapersBrainProtocolLoads()
    {
        Protocol protocol = ProtocolFile.Load(SharedData.PathOf("protocols/brain-pbs.yaml"));

        Assert.Equal((60, 30), (protocol.HighestDoseGy, protocol.Fractions));
        Assert.Equal(new Uncertainty(Vec3.All(0.7), Vec3.All(2), 0.0153), protocol.Uncertainty);
        Assert.Equal(
            [0, 45, 315],
            Assert.IsType<PbsSettings>(protocol.Delivery).Beams.Select(beam => beam.GantryDegrees)
        );
        Assert.Equal(-2, protocol.Structures[2].MarginMm);
        Assert.Equal(["Brainstem core"], protocol.Structures[3].Minus);
        Assert.Equal(11, protocol.Goals.Count);
        Assert.Equal(("D98% >= 55.8 Gy", 3), (protocol.Goals[8].Text, protocol.Goals[8].Priority));
    }
}
