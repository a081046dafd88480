using Centile.Anatomy;
using Centile.Cli.Output;
using Centile.Geometry;
using Centile.IO.Commands;
using Centile.IO.Protocols;
using Centile.Jobs;
using Centile.Phantoms;
using Centile.Planning;

namespace Centile.Tests.Manual;

/// <summary>Follows the tutorials' own text, with a ball for the pelvis and with coarse settings.</summary>
[Long]
public sealed class TutorialTests : IDisposable
{
    private const string Coarse = """

        grid: 6 mm
        optimization: { iterations: 10, courses: 50, scenario-doses: { divisions: 1 } }
        evaluation: { courses: 100, photon-dose: svd, scenario-doses: { divisions: 1 } }

        """;

    private readonly Workspace files = new();

    [Fact]
    public void EveryTutorialRunsOnWhatTheDemoWrites()
    {
        Demo demo = new(_ => Ball(), CoarseDemoProtocol(), PlanningMethod.Margin);
        Terminal silent = new(TextWriter.Null, TextWriter.Null);
        DemoCommand.Run(demo, files[""], force: false, silent, new Job(2));

        string evaluated = Follow("evaluate");
        Follow("plan");
        string withErrors = Follow("errors");
        string fromPython = Follow("python");

        Assert.Contains("PTV of CTV", evaluated);
        Assert.Contains("the plan's own prescription", evaluated);
        Assert.All(["run", "planned", "comparison", "clinic", "week2"], run =>
            Assert.Contains($"{run}/report.html", files.Entries)
        );
        Assert.Contains("10 of 35 fractions are delivered", withErrors);
        Assert.Contains("probabilistic: 100 courses", fromPython);
        Assert.Contains("CTV covered", fromPython);

        // What the tutorial quotes of the table and of its estimates is what they say.
        string[] quoted = [.. new Page("docs/tutorial-errors.md").Blocks.SelectMany(block => block.Lines)];
        Assert.All(files.Read("setup-errors.csv").Split('\n')[..3], row => Assert.Contains(row, quoted));
        Assert.All(["  systematic-sd: [", "  random-sd: ["], key =>
            Assert.Contains(quoted.Single(line => line.StartsWith(key, StringComparison.Ordinal)), withErrors)
        );
    }

    public void Dispose() => files.Dispose();

    private static PatientCase Ball() =>
        Solids.Case(
            Solids.Cube(64),
            4,
            point => point.Length < 60 ? 0 : -1000,
            Solids.Sphere("CTV", 10, Vec3.Zero, 4),
            Solids.Sphere("Rectum", 8, new Vec3(0, 24, 0), 4),
            Solids.Sphere("Bladder", 8, new Vec3(0, -24, 0), 4),
            Solids.RoundBody(60, sliceMm: 4)
        );

    private static Protocol CoarseDemoProtocol()
    {
        Protocol pelvis = PelvisPhantom.Protocol;
        return ProtocolFile.Parse(
            "demo",
            "prescription: { target: CTV, dose: 1 Gy, fractions: 1 }\ngoals: [{ structure: CTV, goal: Dmean }]" + Coarse
        ) with
        {
            Prescriptions = pelvis.Prescriptions,
            Uncertainty = pelvis.Uncertainty,
            Delivery = pelvis.Delivery,
            Goals = [.. pelvis.Goals.Where(goal => goal.Structure is "CTV" or "Rectum")],
        };
    }

    /// <summary>
    /// Saves each block that starts with its file's name, runs each command, and returns their output.
    /// </summary>
    private string Follow(string tutorial)
    {
        List<string> printed = [];
        foreach (CodeBlock block in new Page($"docs/tutorial-{tutorial}.md").Blocks)
        {
            if (block.Lines[0] is ['#', ' ', .. var name])
                files.Write(name, string.Join('\n', block.Lines) + (block.Language is "yaml" ? Coarse : "\n"));
            else if (block.Language is "")
                printed.AddRange(block.Lines.Select(line => Run(Page.WordsOf(line))));
        }

        return string.Concat(printed);
    }

    private string Run(string[] words)
    {
        const string InFolder = "import os, runpy, sys; os.chdir(sys.argv[1]); runpy.run_path(sys.argv[2])";
        if (words is ["centile", "demo", "prostate"] or ["cd", "demo-prostate"])
            return "";
        if (words is ["python3", var script])
            return Tool.Run("python3", "-c", InFolder, files[""], script);

        // Tests share one working directory, so the tutorial's paths are made whole.
        string Placed(string word, int index) =>
            words[index - 1] is "--out" || Path.Exists(files[word]) && words[index - 1] is not "--method"
                ? files[word]
                : word;
        Assert.Equal("centile", words[0]);
        string[] arguments = [.. words.Skip(1).Select((word, index) => Placed(word, index + 1))];
        string output = Workspace.Succeed(arguments).Output;
        if (words[1] is "init")
            File.AppendAllText(arguments[^1], Coarse);
        return output;
    }
}
