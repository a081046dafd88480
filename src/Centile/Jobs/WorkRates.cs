namespace Centile.Jobs;

/// <summary>
/// How long work takes here and now: its usual cost, corrected by what has been measured in this run.
/// </summary>
/// <remarks>
/// The logarithm of a kind's time over its usual time is the machine's slowness plus an error of the kind's own. So a
/// kind that has run for long goes by its own speed, and one that has not by that of the others.
/// </remarks>
/// <param name="cores">That work at once.</param>
internal sealed class WorkRates(int cores)
{
    /// <summary>The SD of the logarithm of the speed from machine to machine, and under other programs' load.</summary>
    private const double MachineDoubt = 1;

    /// <summary>
    /// A measurement's variance is this over its length, since compiling and collecting come in bursts.
    /// </summary>
    private const double NoiseSeconds = 0.1;

    /// <summary>What an earlier run's measurements count for in the next, which has other counts.</summary>
    private const double RememberedSeconds = 2;

    private readonly Dictionary<WorkKind, double> unitCosts = [];
    private readonly Dictionary<WorkKind, (double Seconds, double UsualSeconds)> measured = [];

    /// <summary>The logarithm of the machine's slowness.</summary>
    private double Slowness
    {
        get
        {
            (double sum, double weights) = (0, 1 / (MachineDoubt * MachineDoubt));
            foreach (WorkKind kind in measured.Keys)
            {
                if (Measurement(kind) is not var (slowness, variance))
                    continue;
                double weight = 1 / (kind.Doubt * kind.Doubt + variance);
                (sum, weights) = (sum + weight * slowness, weights + weight);
            }

            return sum / weights;
        }
    }

    /// <summary>For a kind whose unit is not a second: what one takes a core of the usual machine.</summary>
    public void SetUnitCost(WorkKind kind, double seconds) => unitCosts[kind] = seconds;

    /// <summary>In seconds of one core of the usual machine.</summary>
    public double Cost(Workload work) => work.Kinds.Sum(kind => work[kind] * unitCosts.GetValueOrDefault(kind, 1));

    public void Measure(WorkKind kind, double units, double seconds)
    {
        (double Seconds, double UsualSeconds) known = measured.GetValueOrDefault(kind, (0, kind.WarmUpSeconds));
        measured[kind] = (known.Seconds + seconds, known.UsualSeconds + UsualSeconds(kind, units));
    }

    public double Seconds(WorkKind kind, double units)
    {
        double slowness = Slowness;
        if (Measurement(kind) is var (own, variance))
            slowness = double.Lerp(own, slowness, variance / (variance + kind.Doubt * kind.Doubt));
        return Math.Exp(slowness) * UsualSeconds(kind, units);
    }

    /// <summary>Keeps the speeds, but lets new measurements soon outweigh them.</summary>
    public void Fade()
    {
        foreach ((WorkKind kind, (double seconds, double usualSeconds)) in measured.ToArray())
        {
            if (seconds > RememberedSeconds)
                measured[kind] = (RememberedSeconds, usualSeconds * RememberedSeconds / seconds);
        }
    }

    private double UsualSeconds(WorkKind kind, double units) =>
        units * unitCosts.GetValueOrDefault(kind, 1) * double.Lerp(1.0 / cores, 1, kind.SerialShare);

    private (double Slowness, double Variance)? Measurement(WorkKind kind)
    {
        (double seconds, double usualSeconds) = measured.GetValueOrDefault(kind);

        // The time of work that should have taken none is all overhead, however long it was.
        double tellingSeconds = Math.Min(seconds, usualSeconds * Math.Exp(2 * kind.Doubt));
        return tellingSeconds > 0 ? (Math.Log(seconds / usualSeconds), NoiseSeconds / tellingSeconds) : null;
    }
}
