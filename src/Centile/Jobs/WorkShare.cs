namespace Centile.Jobs;

/// <summary>
/// This process's part of doses that several processes compute, and hand on through their checkpoints.
/// </summary>
/// <param name="Count">How many share the work.</param>
/// <param name="Index">
/// Which of them this is; -1 to compute none and only learn what is missing; null to finish the job.
/// </param>
internal sealed record WorkShare(int Count, int? Index);

/// <summary>Ends a process once its share is saved.</summary>
/// <param name="missingShares">Those that were not complete when it started.</param>
internal sealed class ShareDoneException(int[] missingShares) : Exception
{
    public int[] MissingShares { get; } = missingShares;
}
