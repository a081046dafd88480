using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Centile.Cli.Output;
using Centile.IO.Commands;
using Centile.IO.Protocols;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Tests.Cli;

/// <summary>A run that is stopped and started again ends as an unbroken one does.</summary>
public sealed class ResumeTests : IDisposable
{
    private const string Resumed = "Going on from where the last run stopped.";

    private const int Cancelled = 130;

    private static readonly string Protons = SmallCase.Protocol.Replace("iterations: 20", "iterations: 150");

    private static readonly string Arc = Regex.Replace(
        Protons.Replace("fractions: 2", "fractions: 10"),
        "delivery: .*",
        "delivery: { technique: vmat, arcs: [{ start: 330, stop: 30, direction: clockwise }] }"
    );

    private readonly Workspace files = new();

    public ResumeTests() => files.Write("case", SmallCase.Patient());

    [Theory]
    [InlineData("pencil beam", "descent-2", "bias-1")]
    [InlineData("corrected", "descent-6")]
    [InlineData("Monte Carlo", "spots-0", "descent-4")]
    [InlineData("arc", "bias-1")]
    [InlineData("turned arc", "bias-1")]
    [Long]
    public void AKilledPlanEndsAsAnUnbrokenOne(string kind, params string[] moments)
    {
        string protocol = kind switch
        {
            "arc" => Arc,
            "turned arc" => Arc.Replace("0 mm] }", "0 mm], rotation: { random-sd: [0 deg, 0 deg, 2 deg] } }"),
            "Monte Carlo" => SmallCase.ByMonteCarlo(uncertaintyPercent: 4),
            "pencil beam" => Protons + "\nengine: pencil-beam",
            _ => Protons,
        };
        files.Write("p.yaml", protocol);
        Workspace.Succeed(Plan("unbroken"));

        foreach (string moment in moments)
        {
            new Interruption(files[moment], $"plan/{moment}").Kill([.. Plan(moment), "--threads", "1"]);

            Assert.Contains(Resumed, Workspace.Succeed(Plan(moment)).Error);
            AssertSame("unbroken", moment);
        }
    }

    [Fact]
    [Long]
    public void ACancelledDemoGoesOnInItsSecondPlan()
    {
        Demo demo = new(_ => SmallCase.Patient(), ProtocolFile.Parse("demo", Protons), PlanningMethod.Nominal);
        using StringWriter messages = new();
        Terminal terminal = new(TextWriter.Null, messages);
        void Run(string folder, CancellationToken cancellation) =>
            DemoCommand.Run(demo, files[folder], force: false, terminal, new Job(2, cancellation));
        Run("unbroken", TestContext.Current.CancellationToken);

        new Interruption(files["demo"], "probabilistic/descent-2").Cancel(cancellation =>
        {
            Exception? ending = Record.Exception(() => Run("demo", cancellation));
            Assert.True(ending is null or OperationCanceledException, $"{ending}");
            return ending is not null;
        });
        Run("demo", TestContext.Current.CancellationToken);

        Assert.Equal(2, Regex.Count(messages.ToString(), Resumed));
        AssertSame("unbroken/nominal", "demo/nominal");
        AssertSame("unbroken/probabilistic", "demo/probabilistic");
    }

    [Theory]
    [InlineData("--courses", "40000")]
    [InlineData("--courses", "40", "--exact")]
    [Long]
    public void ALongEvaluationGoesOn(params string[] flags)
    {
        string protocol = files.Write("p.yaml", SmallCase.Protocol);
        Workspace.Succeed(Plan("plan"));
        string[] inputs = [protocol, "--case", files["case"], "--plan", files["plan/dicom/plan.dcm"]];
        string[] Evaluate(string run) => ["evaluate", .. inputs, .. flags, "--out", files[run]];
        Workspace.Succeed(Evaluate("unbroken"));

        new Interruption(files["run"], "evaluate/inputs").Cancel(cancellation =>
        {
            Outcome outcome = Workspace.Centile(Evaluate("run"), cancellation);
            Assert.True(outcome.ExitCode is 0 or Cancelled, outcome.Error);
            return outcome.ExitCode == Cancelled;
        });

        Assert.Contains(Resumed, Workspace.Succeed(Evaluate("run")).Error);
        AssertSame("unbroken", "run");
    }

    [Theory]
    [InlineData("have changed")]
    [InlineData("is damaged")]
    [Long]
    public void ChangedInputsAndDamagedCheckpointsStartAfresh(string cause)
    {
        const string Checkpoint = "run/.centile-checkpoints/plan/descent-1";
        files.Write("p.yaml", SmallCase.Protocol);
        using CancellationTokenSource source = new();
        Outcome stopped = Workspace.Centile(Plan("run"), source.Token, AtStage("Evaluating", source.Cancel));
        Assert.Equal(Cancelled, stopped.ExitCode);

        if (cause == "is damaged")
            files.Write(Checkpoint, File.ReadAllBytes(files[Checkpoint])[..^8]);
        else
            files.Write("p.yaml", SmallCase.Protocol.Replace("19 Gy", "18 Gy"));

        Assert.Contains(cause, Workspace.Succeed(Plan("run")).Error);
        Workspace.Succeed(Plan("unbroken"));
        AssertSame("unbroken", "run");
    }

    [Fact]
    public void AFullDiskIsAFaultAndTheRunGoesOnOnceThereIsRoom()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "This system has no device that acts as a full disk.");
        files.Write("p.yaml", SmallCase.Protocol);
        void FillTheDiskAtTheSecondCheckpoint()
        {
            string checkpoints = Directory.CreateDirectory(files["run/.centile-checkpoints/plan"]).FullName;
            File.CreateSymbolicLink(Path.Join(checkpoints, "descent-2.partial"), "/dev/full");
        }

        Outcome full = Workspace.Centile(
            Plan("run"),
            TestContext.Current.CancellationToken,
            AtStage("Optimising", FillTheDiskAtTheSecondCheckpoint)
        );

        Assert.Equal(1, full.ExitCode);
        Assert.Contains("No space left", full.Error);
        Assert.Contains(Resumed, Workspace.Succeed(Plan("run")).Error);
        Workspace.Succeed(Plan("unbroken"));
        AssertSame("unbroken", "run");
    }

    public void Dispose() => files.Dispose();

    /// <summary>Acts when a stage is announced. The run waits meanwhile.</summary>
    private static Action<string> AtStage(string stage, Action act) =>
        message =>
        {
            if (message == stage)
                act();
        };

    private string[] Plan(string run) => ["plan", files["p.yaml"], "--case", files["case"], "--out", files[run]];

    private void AssertSame(string expected, string found)
    {
        string Result(string run)
        {
            JsonObject result = files.ReadJson($"{run}/result.json").AsObject();
            result.Remove("timings");
            return result.ToJsonString();
        }

        Assert.Equal(Result(expected), Result(found));
        foreach (string name in (string[])["courses.csv", "images.json"])
            Assert.Equal(files.Read($"{expected}/{name}"), files.Read($"{found}/{name}"));
        Assert.DoesNotContain(files.Entries, entry => entry.Contains(".centile"));
    }
}
