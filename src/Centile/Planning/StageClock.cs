using System.Diagnostics;

namespace Centile.Planning;

/// <summary>How long each stage of a run took.</summary>
internal sealed class StageClock
{
    private readonly List<(string Stage, double Seconds)> timings = [];
    private readonly Stopwatch watch = Stopwatch.StartNew();

    public IReadOnlyList<(string Stage, double Seconds)> Timings => timings;

    /// <summary>Ends a stage, and starts the next.</summary>
    public void Lap(string stage)
    {
        timings.Add((stage, watch.Elapsed.TotalSeconds));
        watch.Restart();
    }
}
