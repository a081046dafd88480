using Centile.IO.Commands;

namespace Centile.Cli.Output;

/// <summary>Progress for logs: a line when a stage starts, and now and then one with its time left.</summary>
internal sealed class ProgressLines(Action<string> writeLine, TimeProvider time) : IProgress<PlanningProgress>
{
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private PlanningProgress first;
    private long started;
    private long written;

    public void Report(PlanningProgress value)
    {
        lock (gate)
        {
            if (value.Stage != first.Stage)
            {
                first = value;
                started = time.GetTimestamp();
                written = started;
                writeLine(value.Stage);
            }
            else if (time.GetElapsedTime(written) >= Quiet && value.Fraction > first.Fraction && value.Fraction < 1)
            {
                written = time.GetTimestamp();
                double secondsLeft =
                    time.GetElapsedTime(started).TotalSeconds
                    * (1 - value.Fraction)
                    / (value.Fraction - first.Fraction);
                string left = CommandText.Duration(secondsLeft);
                writeLine($"{value.Stage}: {100 * value.Fraction:0} %, about {left} left");
            }
        }
    }
}
