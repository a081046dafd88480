namespace Centile.Jobs;

/// <summary>
/// The circumstances of one plan or evaluation. None of them changes a result. Code that needs only one, as kernels
/// need only parallel loops, is handed only that.
/// </summary>
/// <param name="Threads">The most that run at once.</param>
/// <param name="Cancellation">Ends the job with an <see cref="OperationCanceledException"/>.</param>
internal sealed record Job(int Threads, CancellationToken Cancellation = default)
{
    public static Job OnAllCores => new(Environment.ProcessorCount);

    /// <summary>Where the results of long steps are kept.</summary>
    public Checkpoints Checkpoints { get; init; } = Checkpoints.None;

    /// <summary>Null unless other processes fill the same checkpoints.</summary>
    public WorkShare? Share { get; init; }

    public IProgress<PlanningProgress>? Progress { get; init; }

    public Workers Workers => new(Threads, Cancellation);

    public void Report(string stage, double fraction) => Progress?.Report(new(stage, fraction));
}
