using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Centile.Cli;
using Centile.Cli.Output;
using Centile.IO.Text;

namespace Centile.Tests.Cli;

public sealed partial class CommandLineTests : IDisposable
{
    private readonly Workspace files = new();

    [Theory]
    [InlineData("plam", "Did you mean 'plan'?")]
    [InlineData("inspect x --jsn", "Did you mean '--json'?")]
    [InlineData("plan p.yaml --out run", "--case")]
    [InlineData("plan p.yaml --case x --out run --method best", "Choose from: probabilistic")]
    [InlineData("inspect x --threads 0", "--threads: '0' is not a whole number")]
    [InlineData("dose --case x --plan y --out z --grid 2", "has no unit")]
    [InlineData("dose --case x --plan y --out z --shift 1,5,0,0", "not three lengths")]
    [InlineData("demo liver", "brain")]
    public void AMistypedCommandGetsOneMessage(string line, string message) =>
        Assert.Contains(message, files.Refusal(line.Split(' ')));

    [Fact]
    public void EveryCommandHasExamplesThatParse()
    {
        HashSet<string> expected = ["demo", "inspect", "init", "plan", "compare", "dose", "cohort"];
        HashSet<string> commands = [.. Examples("--help").Select(example => example[0])];

        Assert.Superset(expected, commands);
        foreach (string command in commands)
        {
            string[][] examples = Examples(command, "--help");
            Assert.NotEmpty(examples);
            Assert.All(examples, example => Assert.Empty(CommandLine.Parse(example).Errors));
        }
    }

    [Fact]
    public void InspectGivesVolumes()
    {
        Outcome outcome = Workspace.Succeed("inspect", files.Write("case", SmallCase.Patient()), "--json");

        JsonNode body = JsonNode.Parse(outcome.Output)!["structures"]![2]!;

        Assert.Equal("Body", (string?)body["name"]);
        Assert.Equal(4 * Math.PI / 3 * 216, (double)body["volumeCc"]!, 9.0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ANameIsNeitherMarkupNorAnEscapeCode(bool isRich)
    {
        using StringWriter output = new();
        Cell[] row = ["[red]a\e[2Jb"];

        new Terminal(output, TextWriter.Null, isRich).Print(new TextTable("Title", ["[/]"], [row]));

        Assert.Contains("[red]a [2Jb", output.ToString());
        Assert.Equal(isRich, output.ToString().Contains('\e'));
    }

    public void Dispose() => files.Dispose();

    /// <summary>The arguments of each example in a help text.</summary>
    private static string[][] Examples(params string[] askingForHelp)
    {
        MatchCollection examples = Example().Matches(Workspace.Succeed(askingForHelp).Output);
        return [.. examples.Select(example => example.Groups[1].Value.Trim().Split(' '))];
    }

    [GeneratedRegex(@"^  centile ([^\[<>\n]*?)( > \S+)?\r?$", RegexOptions.Multiline)]
    private static partial Regex Example();
}
