namespace Centile.Tests;

/// <summary>A clock that moves only when it is told to, and fires its timers as it does.</summary>
internal sealed class SteppedClock : TimeProvider
{
    private const long TicksPerSecond = 1_000_000;

    private readonly List<SteppedTimer> timers = [];

    public double Seconds { get; private set; }

    public override long TimestampFrequency => TicksPerSecond;

    public override long GetTimestamp() => (long)Math.Round(Seconds * TicksPerSecond);

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        timers.Add(new(() => callback(state), period.TotalSeconds) { DueSeconds = Seconds + dueTime.TotalSeconds });
        return timers[^1];
    }

    public void Pass(double seconds)
    {
        double end = Seconds + seconds;
        while (timers.MinBy(each => each.DueSeconds) is { } timer && timer.DueSeconds <= end)
        {
            Seconds = timer.DueSeconds;
            timer.Fire();
        }

        Seconds = end;
    }

    private sealed class SteppedTimer(Action tick, double periodSeconds) : ITimer
    {
        public double DueSeconds { get; set; }

        public void Fire()
        {
            DueSeconds += periodSeconds;
            tick();
        }

        public bool Change(TimeSpan dueTime, TimeSpan period) => throw new NotSupportedException();

        public void Dispose() => DueSeconds = double.PositiveInfinity;

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
