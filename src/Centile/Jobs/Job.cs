namespace Centile.Jobs;

/// <summary>The circumstances of one plan or evaluation. None of them changes a result.</summary>
public sealed record Job
{
    /// <summary>The largest number of <see cref="Threads"/>.</summary>
    public static int MostThreads => Limits.Threads;

    /// <summary>A job on all cores, which reports nothing and cannot be cancelled.</summary>
    public Job()
        : this(Math.Min(Environment.ProcessorCount, MostThreads)) { }

    internal Job(int threads, CancellationToken cancellation = default) =>
        (Threads, Cancellation) = (threads, cancellation);

    /// <summary>The most threads that run at once.</summary>
    public int Threads
    {
        get;
        init =>
            field = value is >= 1 and <= Limits.Threads
                ? value
                : throw new InputException(
                    Invariant($"A job cannot run on {value} threads. Give 1 to {MostThreads}.")
                );
    }

    /// <summary>Ends the job with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Hears how far the work has come and how long it has left, on any of the job's threads.</summary>
    public IProgress<PlanningProgress>? Progress { get; init; }

    internal static Job OnAllCores => new();

    /// <summary>Where the results of long steps are kept.</summary>
    internal Checkpoints Checkpoints { get; init; } = Checkpoints.None;

    /// <summary>Null unless other processes fill the same checkpoints.</summary>
    internal WorkShare? Share { get; init; }

    /// <summary>Counts the work for <see cref="Progress"/>; null where no one hears of it.</summary>
    internal WorkMeter? Meter { get; init; }

    /// <summary>Code that needs only parallel loops, as kernels do, is handed only these.</summary>
    internal Workers Workers => new(Threads, Cancellation) { Meter = Meter };

    /// <summary>The same job for one of several doses, whose checkpoints must not be taken for each other's.</summary>
    internal Job ForPart(string name) => this with { Checkpoints = Checkpoints.Within(name) };

    /// <summary>The same job with a meter, which several steps can then share.</summary>
    internal Job Metered() =>
        Meter is null
            ? this with { Meter = new(Math.Min(Threads, Environment.ProcessorCount), TimeProvider.System) }
            : this;

    /// <summary>Starts work that is a stage of its own to <see cref="Progress"/>, if there is one.</summary>
    internal WorkSpan Start(WorkKind kind, double units, string? stage) =>
        Meter?.Start(kind, units, Progress is null ? null : stage) ?? WorkSpan.None;
}
