using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Centile.Cli;
using Centile.IO.Reports;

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
    [InlineData("demo lung", "brain")]
    public void AMistypedCommandGetsOneMessage(string line, string message) =>
        Assert.Contains(message, files.Refusal(line.Split(' ')));

    [Fact]
    public void EveryCommandHasExamplesThatParse()
    {
        string[] commands =
        [
            .. Example()
                .Matches(Workspace.Succeed("--help").Output)
                .Select(match => match.Groups[1].Value.Split(' ')[0]),
        ];

        Assert.Superset(
            new HashSet<string> { "demo", "inspect", "init", "plan", "compare", "dose", "cohort" },
            commands.ToHashSet()
        );
        foreach (string command in commands)
        {
            MatchCollection examples = Example().Matches(Workspace.Succeed(command, "--help").Output);
            Assert.NotEmpty(examples);
            Assert.All(examples, example =>
                Assert.Empty(CommandLine.Parse(example.Groups[1].Value.Trim().Split(' ')).Errors)
            );
        }
    }

    [Fact]
    public void InspectGivesVolumes()
    {
        JsonNode target = JsonNode.Parse(
            Workspace.Succeed("inspect", files.Write("case", SmallCase.Patient()), "--json").Output
        )!["structures"]![2]!;

        Assert.Equal("Body", (string?)target["name"]);
        Assert.Equal(4 * Math.PI / 3 * 216, (double)target["volumeCc"]!, 9.0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ANameIsNeitherMarkupNorAnEscapeCode(bool isRich)
    {
        using StringWriter output = new();

        new Terminal(output, TextWriter.Null, isRich).Print(
            new TextTable(
                "Title",
                ["[/]"],
                [
                    ["[red]a\e[2Jb"],
                ]
            )
        );

        Assert.Contains("[red]a [2Jb", output.ToString());
        Assert.Equal(isRich, output.ToString().Contains('\e'));
    }

    [Fact]
    public void PlainProgressGivesTheTimeLeftNowAndThen()
    {
        List<string> lines = [];
        var clock = new SteppedClock();
        var progress = new ProgressLines(lines.Add, clock);

        foreach ((int seconds, double fraction) in ((int, double)[])[(0, 0), (5, 0.05), (20, 0.2), (25, 0.25)])
        {
            clock.Seconds = seconds;
            progress.Report(new("Optimising", fraction));
        }

        Assert.Equal(["Optimising", "Optimising: 20 %, about 1 min 20 s left"], lines);
    }

    public void Dispose() => files.Dispose();

    [GeneratedRegex(@"^  centile ([^\[<>\n]*?)( > \S+)?\r?$", RegexOptions.Multiline)]
    private static partial Regex Example();

    private sealed class SteppedClock : TimeProvider
    {
        public int Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
