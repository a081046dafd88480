using System.Diagnostics;
using System.Text.Json.Nodes;
using Centile.Cli;
using Centile.Cli.Commands;
using Centile.IO.Protocols;
using Centile.Numerics;
using Centile.Planning;

namespace Centile.Tests.Cli;

/// <summary>A run that is stopped and started again ends as an unbroken one does.</summary>
public sealed class ResumeTests : IDisposable
{
    private const string Resumed = "Going on from where the last run stopped.";

    private static readonly string Protons = SmallCase.Protocol.Replace(
        "iterations: 20",
        "iterations: 150",
        StringComparison.Ordinal
    );

    private static readonly string Arc = string.Join(
        '\n',
        Protons
            .Replace("fractions: 2", "fractions: 10", StringComparison.Ordinal)
            .Split('\n')
            .Select(line =>
                line.StartsWith("delivery", StringComparison.Ordinal)
                    ? "delivery: { technique: vmat, arcs: [{ start: 330, stop: 30, direction: clockwise }] }"
                    : line
            )
    );

    private readonly Workspace files = new();

    public ResumeTests() => files.Write("case", SmallCase.Patient());

    [Theory]
    [InlineData("pencil beam", "descent-2", "calibration-1")]
    [InlineData("Monte Carlo", "descent-4")]
    [InlineData("arc", "calibration-1")]
    public void AKilledPlanEndsAsAnUnbrokenOne(string kind, params string[] moments)
    {
        string protocol =
            kind == "arc" ? Arc
            : kind == "Monte Carlo" ? SmallCase.Protocol + "engine: monte-carlo\nmonte-carlo: { uncertainty: 4 % }\n"
            : Protons;
        string[] plan = ["plan", files.Write("p.yaml", protocol), "--case", files["case"], "--out"];
        Workspace.Succeed([.. plan, files["unbroken"]]);

        foreach (string moment in moments)
        {
            using Process process = Process.Start(
                new ProcessStartInfo(
                    "dotnet",
                    [typeof(CommandLine).Assembly.Location, .. plan, files[moment], "--threads", "1"]
                )
                {
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
            while (!File.Exists(files[$"{moment}/.centile-checkpoints/plan/{moment}"]))
                Assert.False(process.WaitForExit(1), $"The run ended before {moment}.");
            process.Kill();
            process.WaitForExit();

            Assert.False(File.Exists(files[$"{moment}/result.json"]));
            Assert.Contains(Resumed, Workspace.Succeed([.. plan, files[moment]]).Error);
            AssertSame("unbroken", moment);
        }
    }

    [Fact]
    public void ACancelledDemoGoesOnInItsSecondPlan()
    {
        Demo demo = new(_ => SmallCase.Patient(), ProtocolFile.Parse("demo", Protons), PlanningMethod.Nominal);
        using StringWriter messages = new();
        void Run(string folder, CancellationToken cancellation) =>
            DemoCommand.Run(
                demo,
                files[folder],
                force: false,
                new Terminal(TextWriter.Null, messages),
                new Workers(2, cancellation)
            );
        Run("unbroken", TestContext.Current.CancellationToken);

        Assert.ThrowsAny<OperationCanceledException>(() =>
            Until("demo/.centile-checkpoints/probabilistic/descent-2", cancellation => Run("demo", cancellation))
        );
        Run("demo", TestContext.Current.CancellationToken);

        Assert.Equal(2, messages.ToString().Split(Resumed).Length - 1);
        AssertSame("unbroken/nominal", "demo/nominal");
        AssertSame("unbroken/probabilistic", "demo/probabilistic");
    }

    [Theory]
    [InlineData("--courses", "40000")]
    [InlineData("--courses", "40", "--exact")]
    public void ALongEvaluationGoesOn(params string[] flags)
    {
        string protocol = files.Write("p.yaml", SmallCase.Protocol);
        Workspace.Succeed("plan", protocol, "--case", files["case"], "--out", files["plan"]);
        string[] evaluate =
        [
            "evaluate",
            protocol,
            "--case",
            files["case"],
            "--plan",
            files["plan/dicom/plan.dcm"],
            .. flags,
            "--out",
        ];
        Workspace.Succeed([.. evaluate, files["unbroken"]]);

        Until("run/.centile-checkpoints/evaluate/inputs", cancellation =>
            Assert.Equal(130, Workspace.Centile([.. evaluate, files["run"]], cancellation).ExitCode)
        );

        Assert.Contains(Resumed, Workspace.Succeed([.. evaluate, files["run"]]).Error);
        AssertSame("unbroken", "run");
    }

    [Theory]
    [InlineData("have changed")]
    [InlineData("is damaged")]
    public void ChangedInputsAndDamagedCheckpointsStartAfresh(string cause)
    {
        const string Checkpoint = "run/.centile-checkpoints/plan/descent-1";
        string[] plan = ["plan", files.Write("p.yaml", SmallCase.Protocol), "--case", files["case"], "--out"];
        Until(Checkpoint, cancellation =>
            Assert.Equal(130, Workspace.Centile([.. plan, files["run"]], cancellation).ExitCode)
        );
        if (cause == "is damaged")
            files.Write(Checkpoint, File.ReadAllBytes(files[Checkpoint])[..^8]);
        else
            files.Write("p.yaml", SmallCase.Protocol.Replace("19 Gy", "18 Gy", StringComparison.Ordinal));

        Assert.Contains(cause, Workspace.Succeed([.. plan, files["run"]]).Error);
        Workspace.Succeed([.. plan, files["unbroken"]]);
        AssertSame("unbroken", "run");
    }

    [Fact]
    public void AFullDiskIsAFaultAndTheRunGoesOnOnceThereIsRoom()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "This system has no device that acts as a full disk.");
        string[] plan = ["plan", files.Write("p.yaml", SmallCase.Protocol), "--case", files["case"], "--out"];
        Until("run/.centile-checkpoints/plan/descent-1", cancellation =>
            Assert.Equal(130, Workspace.Centile([.. plan, files["run"]], cancellation).ExitCode)
        );
        int next = Directory.GetFiles(files["run/.centile-checkpoints/plan"], "descent-*").Length + 1;
        File.CreateSymbolicLink(files[$"run/.centile-checkpoints/plan/descent-{next}.partial"], "/dev/full");

        Outcome full = Workspace.Centile([.. plan, files["run"]], TestContext.Current.CancellationToken);

        Assert.Equal((1, true), (full.ExitCode, full.Error.Contains("No space left", StringComparison.Ordinal)));
        Assert.Contains(Resumed, Workspace.Succeed([.. plan, files["run"]]).Error);
        Workspace.Succeed([.. plan, files["unbroken"]]);
        AssertSame("unbroken", "run");
    }

    public void Dispose() => files.Dispose();

    /// <summary>Cancels the work once a file is there.</summary>
    private void Until(string name, Action<CancellationToken> work)
    {
        using CancellationTokenSource source = new();
        Thread watcher = new(() =>
        {
            while (!File.Exists(files[name]) && !source.IsCancellationRequested)
                Thread.Sleep(1);
            source.Cancel();
        });
        watcher.Start();
        try
        {
            work(source.Token);
        }
        finally
        {
            source.Cancel();
            watcher.Join();
        }
    }

    private void AssertSame(string expected, string found)
    {
        string Result(string run)
        {
            JsonObject result = JsonNode.Parse(File.ReadAllText(files[$"{run}/result.json"]))!.AsObject();
            result.Remove("timings");
            return result.ToJsonString();
        }

        Assert.Equal(Result(expected), Result(found));
        Assert.All(["courses.csv", "images.json"], name =>
            Assert.Equal(File.ReadAllText(files[$"{expected}/{name}"]), File.ReadAllText(files[$"{found}/{name}"]))
        );
        Assert.DoesNotContain(files.Entries, entry => entry.Contains(".centile", StringComparison.Ordinal));
    }
}
