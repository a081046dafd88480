using Centile.Cli.Output;

namespace Centile.Tests.Cli;

public sealed class ProgressDisplayTests
{
    private readonly List<string> lines = [];
    private readonly SteppedClock clock = new();

    [Fact]
    public void ALogGetsALineEveryTenSecondsThoughTheWorkSaysNothing()
    {
        using (ProgressLines progress = new(lines.Add, clock))
        {
            progress.Report(new("Preparing", 0));
            clock.Pass(15);
            progress.Report(new("Optimising", 0) { OverallFraction = 0.426, TimeLeft = TimeSpan.FromSeconds(40) });
            clock.Pass(25);
        }

        clock.Pass(60);

        string[] expected =
        [
            "Preparing",
            "Preparing: 10 s so far",
            "Optimising",
            "Optimising: 42 % of all done, about 35 s left",
            "Optimising: 42 % of all done, about 25 s left",
            "Optimising: 42 % of all done, about 20 s left",
        ];
        Assert.Equal(expected, lines);
    }

    [Fact]
    public void AStageThatComesAgainGetsNoSecondLine()
    {
        using ProgressLines progress = new(lines.Add, clock);
        foreach (string stage in (string[])["Evaluating", "Monte Carlo dose", "Evaluating", "Monte Carlo dose"])
            progress.Report(new(stage, 0));

        Assert.Equal(["Evaluating", "Monte Carlo dose"], lines);
    }

    [Fact]
    public void ATerminalShowsTheStageAndTheTimeLeft()
    {
        using StringWriter error = new();
        PlanningProgress report = new("[red]a\e[2J", 0) { OverallFraction = 0.5, TimeLeft = TimeSpan.FromHours(2.51) };

        new Terminal(TextWriter.Null, error, isErrorRich: true).WithProgress(progress =>
        {
            progress.Report(report);
            return 0;
        });

        Assert.Contains("[red]a [2J: 50 % of all done, about 2 h 30 min left", error.ToString());
    }
}
