namespace Centile.Cli.Output;

/// <summary>
/// Progress for logs: a line when a stage first starts, and one with the time left every few seconds, whether or not
/// the work has reported.
/// </summary>
internal sealed class ProgressLines : IProgress<PlanningProgress>, IDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private readonly HashSet<string> stages = [];
    private readonly Action<string> writeLine;
    private readonly ProgressText text;
    private readonly ITimer timer;
    private bool hasEnded;

    public ProgressLines(Action<string> writeLine, TimeProvider time)
    {
        (this.writeLine, text) = (writeLine, new(time));
        timer = time.CreateTimer(_ => WriteTimeLeft(), state: null, Period, Period);
    }

    public void Report(PlanningProgress value)
    {
        lock (gate)
        {
            text.Hear(value);
            if (stages.Add(value.Stage))
                writeLine(value.Stage);
        }
    }

    public void Dispose()
    {
        lock (gate)
            hasEnded = true;
        timer.Dispose();
    }

    private void WriteTimeLeft()
    {
        lock (gate)
        {
            try
            {
                if (!hasEnded)
                    writeLine($"{text}");
            }
            catch (IOException)
            {
                // A full log must not end the process from the timer's thread. The work's own next line reports it.
            }
        }
    }
}
