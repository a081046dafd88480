using Centile.IO.Commands;

namespace Centile.Cli.Output;

/// <summary>
/// The latest report in words. Its times run on between reports, so that the display never stands still.
/// </summary>
internal sealed class ProgressText(TimeProvider time)
{
    private readonly Lock gate = new();
    private readonly long started = time.GetTimestamp();
    private PlanningProgress latest = new("Working", 0);
    private long heard;

    public void Hear(PlanningProgress report)
    {
        lock (gate)
            (latest, heard) = (report, time.GetTimestamp());
    }

    public override string ToString()
    {
        lock (gate)
        {
            if (latest.TimeLeft is not { } left)
                return $"{latest.Stage}: {CommandText.Duration(time.GetElapsedTime(started).TotalSeconds)} so far";

            // Work that has gone quiet is not thereby nearly done.
            double seconds = Math.Max((left - time.GetElapsedTime(heard)).TotalSeconds, left.TotalSeconds / 2);
            return $"{latest.Stage}: {Math.Floor(100 * latest.OverallFraction):0} % of all done, "
                + $"about {CommandText.Duration(Math.Max(1, seconds))} left";
        }
    }
}
