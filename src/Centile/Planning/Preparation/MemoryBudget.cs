namespace Centile.Planning;

/// <summary>
/// Refuses a run whose tables of doses, which grow with the protocol's settings, cannot fit in memory.
/// </summary>
internal static class MemoryBudget
{
    // The CT, its stopping powers, the beam tables and the runtime.
    private const double FixedBytes = 0.7e9;

    public static void CheckMonteCarloSpots(double bytes, string source)
    {
        double availableBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (FixedBytes + bytes > availableBytes)
        {
            throw new InputException(
                Invariant(
                    $"{source}: the Monte Carlo spot doses need about {(FixedBytes + bytes) / 1e9:0.0} GB, "
                        + $"and this machine has {availableBytes / 1e9:0.0} GB. "
                        + $"Use a grid of 3 mm, fewer beams, or the pencil beam."
                )
            );
        }
    }

    public static double Bytes(long points, long scenarioDoses, double copies) =>
        points * scenarioDoses * copies * sizeof(float);

    /// <summary>Refuses one table of scenario doses.</summary>
    /// <param name="points">Its width.</param>
    /// <param name="scenarioDoses">Its height.</param>
    /// <param name="copies">How many of that size are held at once.</param>
    /// <param name="source">The protocol.</param>
    /// <param name="section">Where in it the table's size is set.</param>
    /// <param name="availableBytes">Null for this machine's memory.</param>
    /// <param name="evaluationBytes">What an evaluation holds at the same time, as it does to correct the bias.</param>
    public static void Check(
        long points,
        long scenarioDoses,
        double copies,
        string source,
        string section,
        double? availableBytes = null,
        double evaluationBytes = 0
    )
    {
        availableBytes ??= GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        double neededBytes = FixedBytes + Bytes(points, scenarioDoses, copies) + evaluationBytes;
        if (neededBytes <= availableBytes && points * scenarioDoses <= Array.MaxLength)
            return;
        string limit =
            neededBytes > availableBytes
                ? Invariant($"this machine has {availableBytes / 1e9:0.0} GB")
                : "that is more than one table can hold";
        string besides =
            evaluationBytes == 0 ? "" : Invariant($" with the {evaluationBytes / 1e9:0.0} GB of the evaluation's");
        string sections = evaluationBytes == 0 ? section : $"{section}.scenario-doses or evaluation";
        throw new InputException(
            Invariant(
                $"{source}: {scenarioDoses} scenario doses at {points} points need about {neededBytes / 1e9:0.0} GB"
                    + $"{besides}, and {limit}. Use fewer divisions or range-points in {sections}.scenario-doses, "
                    + $"a coarser grid, or fewer goals."
            )
        );
    }
}
