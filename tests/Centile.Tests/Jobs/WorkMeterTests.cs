using Centile.Jobs;

namespace Centile.Tests.Jobs;

/// <summary>The estimate of the time left, for work whose true times are set by hand.</summary>
public sealed class WorkMeterTests
{
    private static readonly WorkKind First = new(serialShare: 0, doubt: 0.3, isWhole: false);
    private static readonly WorkKind Second = new(serialShare: 0, doubt: 0.3);

    private readonly SteppedClock clock = new();
    private readonly HeardProgress heard;
    private readonly WorkMeter meter;

    public WorkMeterTests()
    {
        (meter, heard) = (new(cores: 1, clock), new(() => clock.Seconds));
        meter.ReportTo(heard);
    }

    [Fact]
    public void ThereIsNoTimeLeftBeforeTheWorkIsSized()
    {
        meter.Begin("a", WorkKind.Other.Of(10));
        clock.Pass(5);
        meter.Pulse();

        Assert.Equal(new PlanningProgress("a", 0.5), heard.All[^1].Report);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(1)]
    [InlineData(8)]
    public void WorkThatHasNotBegunGoesByTheSpeedOfTheMachine(double slowness)
    {
        Run(firstSeconds: 300 * slowness, secondSeconds: 700 * slowness);

        heard.AssertRisesToOne();
        Assert.InRange(heard.WorstError(0.2, 0.99), 0, 0.22);
    }

    [Fact]
    public void EachKindLearnsItsOwnSpeed()
    {
        Run(firstSeconds: 300, secondSeconds: 2100);

        Assert.InRange(heard.WorstError(0, 0.1), 0.5, 1);
        Assert.InRange(heard.WorstError(0.2, 0.99), 0, 0.01);
    }

    [Fact]
    public void TheFractionRisesWhileTheTimeLeftGrows()
    {
        meter.MarkSized();
        meter.Begin("a");
        for (int step = 1; step <= 10; step++)
        {
            meter.Expect(First.Of(step * step));
            clock.Pass(1);
            meter.Pulse();
        }

        Assert.All(heard.All.Zip(heard.All.Skip(1)), pair =>
        {
            Assert.True(pair.Second.Report.TimeLeft > pair.First.Report.TimeLeft);
            Assert.True(pair.Second.Report.OverallFraction > pair.First.Report.OverallFraction);
            Assert.True(pair.Second.Report.Fraction > pair.First.Report.Fraction);
        });
    }

    [Fact]
    public void WorkFromACheckpointSaysNothingOfTheSpeed()
    {
        meter.MarkSized();
        meter.Begin("a", First.Of(100));
        using WorkSpan span = meter.Start(First, 100);
        span.Skip(0.8);
        clock.Pass(10);
        span.Advance(0.1);

        Assert.Equal(10, heard.SecondsLeft, 0.01);
    }

    [Fact]
    public void InnerWorkIsChargedToItsOwnKind()
    {
        meter.MarkSized();
        meter.Begin("a", First.Of(100));
        using WorkSpan outer = meter.Start(First, 100);
        using (meter.Start(Second, 500))
        {
            Assert.Same(WorkSpan.None, meter.Start(First, 1));
            clock.Pass(500);
        }

        clock.Pass(50);
        outer.Advance(0.5);

        Assert.Equal(50, heard.SecondsLeft, 0.01);
    }

    [Fact]
    public void WorkThatWasNotExpectedCountsOnceItRuns()
    {
        meter.MarkSized();
        meter.Begin("a");
        using WorkSpan span = meter.Start(Second, 80, "b");
        clock.Pass(20);
        span.Advance(0.25);

        Assert.Equal(("b", 0.25), (heard.All[^1].Report.Stage, heard.All[^1].Report.Fraction));
        Assert.Equal(60, heard.SecondsLeft, 0.01);
    }

    [Fact]
    public void AStageDropsWhatItDidNotNeed()
    {
        meter.ExpectLater("b", Second.Of(30));
        meter.MarkSized();
        meter.Begin("a", First.Of(100));
        meter.Begin("b");

        Assert.Equal([130, 30, 30], heard.All.Select(each => each.Report.TimeLeft!.Value.TotalSeconds));
    }

    [Fact]
    public void OverdueWorkNeverHasNothingLeft()
    {
        meter.MarkSized();
        meter.Begin("a", WorkKind.Other.Of(2));
        clock.Pass(60);
        meter.Pulse();

        Assert.Equal(6, heard.SecondsLeft, 0.01);
    }

    [Fact]
    public void TheOverheadOfATrifleSaysNothingOfTheMachine()
    {
        WorkRates rates = new(cores: 1);
        rates.Measure(First, units: 1e-5, seconds: 0.5);

        Assert.Equal(100, rates.Seconds(Second, 100), 1.0);
    }

    [Fact]
    public void WarmingUpIsNoSlowness()
    {
        WorkKind compiled = new(serialShare: 0, doubt: 0.3) { WarmUpSeconds = 2 };
        WorkRates rates = new(cores: 1);
        rates.Measure(compiled, units: 1, seconds: 3);
        rates.Measure(compiled, units: 1, seconds: 1);

        Assert.Equal(100, rates.Seconds(compiled, 100), 1e-9);
    }

    [Fact]
    public void MoreCoresShortenOnlyWhatIsParallel()
    {
        WorkRates rates = new(cores: 8);

        Assert.Equal(20 + 80 / 8, rates.Seconds(new(serialShare: 0.2, doubt: 1), 100), 1e-9);
    }

    [Fact]
    public void TheTimeLeftCoversAllRuns()
    {
        meter.ExpectRuns([1, 1, 1]);
        for (int run = 0; run < 3; run++)
            Run(firstSeconds: 300, secondSeconds: 700);

        heard.AssertRisesToOne();
        Assert.InRange(heard.WorstError(0, 0.99), 0, 0.001);
    }

    [Fact]
    public void LaterRunsGoByThoseOfTheirSortAndNotByOneThatFailed()
    {
        RunSeries runs = new([1, 1, 0.5, 0.5, 0.5]);
        runs.Finish(seconds: null);
        Assert.Null(runs.SecondsLeft(spentSeconds: 1, leftSeconds: null));
        Assert.Equal(60 + 3 * 50, runs.SecondsLeft(spentSeconds: 40, leftSeconds: 60));

        runs.Finish(100);
        runs.Finish(20);

        Assert.Equal(15 + 20, runs.SecondsLeft(spentSeconds: 5, leftSeconds: null));
    }

    /// <summary>Two stages that usually take 300 and 700 s.</summary>
    private void Run(double firstSeconds, double secondSeconds)
    {
        const int Steps = 100;
        void Stage(string name, WorkKind kind, double units, double seconds)
        {
            meter.Begin(name, kind.Of(units));
            using WorkSpan span = meter.Start(kind, units);
            for (int step = 0; step < Steps; step++)
            {
                clock.Pass(seconds / Steps);
                span.Advance(1.0 / Steps);
            }
        }

        meter.ExpectLater("b", Second.Of(700));
        meter.MarkSized();
        Stage("a", First, 300, firstSeconds);
        Stage("b", Second, 700, secondSeconds);
        meter.EndRun();
    }
}
