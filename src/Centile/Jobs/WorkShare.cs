namespace Centile.Jobs;

/// <summary>
/// This process's part of doses that several processes compute, and hand on through their checkpoints.
/// </summary>
/// <param name="Count">How many share the work.</param>
/// <param name="Index">
/// Which of them this is, from 0; <see cref="Survey"/>; or null to finish the job from what the others saved.
/// </param>
internal sealed record WorkShare(int Count, int? Index)
{
    /// <summary>The index of a process that computes nothing, and only learns which shares are missing.</summary>
    public const int Survey = -1;
}

/// <summary>Ends a process once its share is saved.</summary>
/// <param name="missingShares">Those that were not complete when it started.</param>
internal sealed class ShareDoneException(int[] missingShares) : Exception
{
    public int[] MissingShares { get; } = missingShares;

    /// <summary>
    /// Works on every part of a dose, and ends the process only when it has saved its share of them all.
    /// </summary>
    public static void AfterAll<T>(IEnumerable<T> parts, Action<T> work)
    {
        SortedSet<int>? missing = null;
        foreach (T part in parts)
        {
            try
            {
                work(part);
            }
            catch (ShareDoneException done)
            {
                (missing ??= []).UnionWith(done.MissingShares);
            }
        }

        if (missing is not null)
            throw new ShareDoneException([.. missing]);
    }
}
