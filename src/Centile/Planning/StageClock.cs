using System.Diagnostics;

namespace Centile.Planning;

/// <summary>How long each stage of a run took.</summary>
internal sealed class StageClock
{
    private readonly OrderedDictionary<string, double> seconds = [];
    private readonly Stopwatch watch = Stopwatch.StartNew();

    public IReadOnlyList<(string Stage, double Seconds)> Timings =>
        [.. seconds.Select(stage => (stage.Key, stage.Value))];

    /// <summary>Ends a stage, and starts the next. A stage that comes again adds to its time.</summary>
    public void Lap(string stage)
    {
        seconds[stage] = seconds.GetValueOrDefault(stage) + watch.Elapsed.TotalSeconds;
        watch.Restart();
    }
}
