namespace Centile.Tests.Jobs;

/// <summary>Keeps every report with the time at which it came.</summary>
internal sealed class HeardProgress(Func<double> seconds) : IProgress<PlanningProgress>
{
    public List<(double Seconds, PlanningProgress Report)> All { get; } = [];

    public string[] Stages => [.. All.Select(each => each.Report.Stage).Distinct()];

    public double SecondsLeft => All[^1].Report.TimeLeft!.Value.TotalSeconds;

    public void Report(PlanningProgress value) => All.Add((seconds(), value));

    /// <summary>The worst error of the time left over its true value, between two shares of the whole time.</summary>
    public double WorstError(double from, double to)
    {
        double end = All[^1].Seconds;
        return All.Where(each => each.Seconds >= from * end && each.Seconds <= to * end)
            .Max(each => Math.Abs(each.Report.TimeLeft!.Value.TotalSeconds / (end - each.Seconds) - 1));
    }

    public void AssertRisesToOne()
    {
        double[] fractions = [.. All.Select(each => each.Report.OverallFraction)];
        Assert.Equal(fractions.Order(), fractions);
        Assert.Equal(1, fractions[^1]);
        Assert.True(fractions[^2] < 1);
        Assert.Equal(0, SecondsLeft);
        Assert.All(All, each => Assert.InRange(each.Report.Fraction, 0, 1));
    }
}
