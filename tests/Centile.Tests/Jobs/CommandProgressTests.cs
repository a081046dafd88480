using System.Text.RegularExpressions;
using Centile.IO.Commands;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Tests.Cli;

namespace Centile.Tests.Jobs;

/// <summary>
/// Real commands on a clock that runs by the work that has been counted, so that a gap or a wrong forecast shows
/// whatever the machine's speed.
/// </summary>
[Long]
public sealed class CommandProgressTests : IDisposable
{
    private static readonly string Protons = SmallCase.Protocol.Replace("iterations: 20", "iterations: 60");

    private static readonly string Arc = Regex.Replace(
        Protons.Replace("20 Gy", "4 Gy").Replace("19 Gy", "3.8 Gy"),
        "delivery: .*",
        "delivery: { technique: vmat, arcs: [{ start: 340, stop: 20, direction: clockwise }] }"
    );

    private readonly Workspace files = new();

    public CommandProgressTests() => files.Write("case", SmallCase.Patient());

    [Theory]
    [InlineData("arc")]
    [InlineData("corrected")]
    [InlineData("pencil beam")]
    [InlineData("Monte Carlo")]
    public void APlanReportsAllTheWay(string kind)
    {
        string protocol = kind switch
        {
            "arc" => Arc,
            "pencil beam" => Protons + "engine: pencil-beam",
            "Monte Carlo" => Protons + "engine: monte-carlo\nmonte-carlo: { uncertainty: 3 % }",
            _ => Protons,
        };

        HeardProgress heard = Hear(Plan(protocol));

        Assert.Equal(
            ["Reading the case", "Preparing", "Optimising", "Evaluating", "Writing the files"],
            heard.Stages.Where(stage => !stage.StartsWith("Monte Carlo", StringComparison.Ordinal))
        );
        AssertSteady(heard);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnEvaluationByCollapsedConeReportsAllTheWay(bool isExact)
    {
        Hear(Plan(Arc.Replace("iterations: 60", "iterations: 8")));
        string protocol = Arc.Replace(
                "evaluation: { courses: 100",
                "evaluation: { photon-dose: collapsed-cone, courses: 10"
            )
            .Replace("[2 mm, 0 mm, 0 mm]", isExact ? "[2 mm, 0 mm, 0 mm]" : "[2 mm, 2 mm, 0 mm]");

        HeardProgress heard = Hear(
            new EvaluateCommand
            {
                ProtocolPath = files.Write("cones.yaml", protocol),
                CasePath = files["case"],
                PlanPath = files["run/dicom/plan.dcm"],
                OutPath = files["cones"],
                Options = new() { IsExact = isExact },
            }
        );

        Assert.Contains(isExact ? "Evaluating exactly" : "Evaluating", heard.Stages);
        AssertSteady(heard);
    }

    [Fact]
    public void ACohortReportsWithinItsRunsAndPastOneThatFails()
    {
        files.Write("p.yaml", SmallCase.ByPencilBeam);
        files.Write("wrong.yaml", SmallCase.ByPencilBeam.Replace("Cord", "Spine"));
        string manifest = files.Write(
            "runs.csv",
            "patient,case,protocol,method\na,case,p.yaml,probabilistic\nb,case,wrong.yaml,probabilistic\n"
                + "c,case,p.yaml,probabilistic\n"
        );

        HeardProgress heard = Hear(new CohortCommand { ManifestPath = manifest, OutPath = files["cohort"] });

        Assert.Equal(["Making 3 runs"], heard.Stages);
        AssertSteady(heard);
    }

    public void Dispose() => files.Dispose();

    private static void AssertSteady(HeardProgress heard)
    {
        const double LongestGapShare = 0.15;
        heard.AssertRisesToOne();
        double whole = heard.All[^1].Seconds;
        Assert.True(whole > 0);
        var (before, after) = heard.All.Zip(heard.All.Skip(1)).MaxBy(pair => pair.Second.Seconds - pair.First.Seconds);
        Assert.True(after.Seconds - before.Seconds <= LongestGapShare * whole, $"{before} to {after} of {whole}");
        Assert.All(heard.All.Where(each => each.Seconds > whole / 5), each => Assert.NotNull(each.Report.TimeLeft));
    }

    private static HeardProgress Hear(CentileCommand command)
    {
        WorkClock clock = new();
        clock.Meter = new(cores: 1, clock);
        HeardProgress heard = new(() => clock.Meter.CountedCost);
        command.Run(new Listener(heard), new Job(1, TestContext.Current.CancellationToken) { Meter = clock.Meter });
        return heard;
    }

    private PlanCommand Plan(string protocol) =>
        new()
        {
            ProtocolPath = files.Write("p.yaml", protocol),
            CasePath = files["case"],
            OutPath = files["run"],
        };

    /// <summary>A machine so slow that the small case takes as long as a real one.</summary>
    private sealed class WorkClock : TimeProvider
    {
        private const double Slowness = 20;

        public WorkMeter? Meter { get; set; }

        public override long TimestampFrequency => 1_000_000;

        public override long GetTimestamp() => (long)(Slowness * TimestampFrequency * (Meter?.CountedCost ?? 0));
    }

    private sealed class Listener(HeardProgress heard) : ICommandOutput
    {
        public void Print(string line) { }

        public void Print(TextTable table) { }

        public void PrintDocument(string text) { }

        public void Tell(string line) { }

        public void Warn(IEnumerable<string> warnings) { }

        public T WithProgress<T>(Func<IProgress<PlanningProgress>, T> work) => work(heard);
    }
}
