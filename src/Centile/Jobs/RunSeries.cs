namespace Centile.Jobs;

/// <summary>The time of a command's later runs, which are not sized yet, from that of those so far.</summary>
/// <param name="weights">Each run's usual time, in any unit. Runs of one weight are of one sort.</param>
internal sealed class RunSeries(IReadOnlyList<double> weights)
{
    private readonly List<(double Weight, double Seconds)> finished = [];
    private int current;

    public bool IsAtLast => current >= weights.Count - 1;

    /// <summary>Null for a run that failed before it was sized, and so says nothing of the others.</summary>
    public void Finish(double? seconds)
    {
        if (seconds is { } taken && current < weights.Count)
            finished.Add((weights[current], taken));
        current++;
    }

    /// <summary>Of this run and all later ones; null while there is nothing to go by.</summary>
    /// <param name="spentSeconds">On this run.</param>
    /// <param name="leftSeconds">Of this run; null until it is sized.</param>
    public double? SecondsLeft(double spentSeconds, double? leftSeconds)
    {
        if (current >= weights.Count)
            return leftSeconds;
        List<(double Weight, double Seconds)> known = [.. finished];
        if (leftSeconds is { } left)
            known.Add((weights[current], spentSeconds + left));
        if (known is [])
            return null;

        double secondsPerWeight = known.Sum(run => run.Seconds) / known.Sum(run => run.Weight);
        Dictionary<double, double> ofSort = known
            .GroupBy(run => run.Weight, run => run.Seconds)
            .ToDictionary(sort => sort.Key, sort => sort.Average());
        double Expected(double weight) => ofSort.GetValueOrDefault(weight, weight * secondsPerWeight);
        return (leftSeconds ?? Math.Max(Expected(weights[current]) - spentSeconds, spentSeconds))
            + weights.Skip(current + 1).Sum(Expected);
    }
}
