using Centile.Delivery;
using Centile.IO.Machines;
using Centile.IO.Protocols;
using Centile.IO.Results;
using Centile.Planning;

namespace Centile.Tests.Library;

/// <summary>
/// Files that Centile 0.1 wrote. Every later release must open them as they are, so never write them again.
/// </summary>
public class EarlierFilesTests
{
    private static readonly string Version1 = Path.Join(AppContext.BaseDirectory, "Library", "Version1");

    [Fact]
    public void AProtocolOpens()
    {
        Protocol protocol = ProtocolFile.Load(Path.Join(Version1, "protocol.yaml"));

        Assert.Equal((20, 2, "D95% >= 19 Gy"), (protocol.HighestDoseGy, protocol.Fractions, protocol.Goals[0].Text));
    }

    [Fact]
    public void MachinesOpen()
    {
        Assert.Equal(
            230,
            Assert.IsType<ProtonMachine>(MachineFile.Load(Path.Join(Version1, "protons.yaml"))).MaximumEnergyMeV
        );
        Assert.Equal(
            61,
            Assert.IsType<Linac>(MachineFile.Load(Path.Join(Version1, "linac.yaml"))).LeafBoundariesMm.Length
        );
    }

    [Fact]
    public void ARunCanBeCompared()
    {
        using var files = new Workspace();

        Assert.Equal(
            ("probabilistic", 100),
            (StoredRun.Read(Version1).Result.Method, StoredRun.Read(Version1).Result.Courses)
        );
        Assert.Contains(
            "D95% >= 19 Gy",
            Workspace.Succeed("compare", Version1, Version1, "--out", files["both"]).Output
        );
    }
}
