using System.Text.Json.Nodes;
using Centile.Delivery;
using Centile.IO.Machines;
using Centile.IO.Output;
using Centile.IO.Protocols;
using Centile.IO.Results;
using Centile.Planning;

namespace Centile.Tests.Library;

/// <summary>What Centile 0.1 wrote opens, and loses nothing.</summary>
public class EarlierFilesTests
{
    private static readonly string Version1 = Version1Files.PathOf("");

    public static TheoryData<string> Runs => ["", "pencil-beam", "monte-carlo", "arc", "imported"];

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

    [Theory]
    [MemberData(nameof(Runs))]
    public void AProtocolKeepsEveryValue(string run)
    {
        string path = Path.Join(Version1, run, "protocol.yaml");

        AssertKeepsYaml(path, ProtocolFile.Format(ProtocolFile.Load(path)));
    }

    [Theory]
    [InlineData("protons.yaml")]
    [InlineData("linac.yaml")]
    public void AMachineKeepsEveryValue(string name)
    {
        string path = Path.Join(Version1, name);

        AssertKeepsYaml(path, MachineFile.Write(MachineFile.Load(path)).ToYaml());
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void ARunKeepsEveryValue(string run)
    {
        StoredRun stored = StoredRun.Read(Path.Join(Version1, run));

        AssertKeeps(Version1Files.Read(Path.Join(run, "result.json")), JsonText.Format(stored.Result));
        AssertKeeps(Version1Files.Read(Path.Join(run, "images.json")), JsonText.Format(stored.Images));
    }

    private static void AssertKeepsYaml(string path, string writtenAgain) =>
        AssertKeeps(Version1Files.YamlAsJson(File.ReadAllText(path)), Version1Files.YamlAsJson(writtenAgain));

    private static void AssertKeeps(string json, string writtenAgain)
    {
        static IEnumerable<string> Lines(string text) =>
            from part in Version1Files.Parts(text)
            where part.Node is JsonValue
            let value = $"{part.Node}"
            let withoutRemedy = part.Place is Version1Files.InterpolationWarning ? value.Split(". ")[0] : value
            select $"{part.Place} = {withoutRemedy}";

        Assert.NotEmpty(Lines(json));
        Assert.Empty(Lines(json).Except(Lines(writtenAgain)));
    }
}
