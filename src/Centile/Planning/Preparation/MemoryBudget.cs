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

    public static void Check(long points, long scenarioDoses, int copies, string source, string section) =>
        Check(points, scenarioDoses, copies, source, section, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    public static void Check(
        long points,
        long scenarioDoses,
        int copies,
        string source,
        string section,
        double availableBytes
    )
    {
        double neededBytes = FixedBytes + (double)points * scenarioDoses * copies * sizeof(float);
        if (neededBytes <= availableBytes && points * scenarioDoses <= Array.MaxLength)
            return;
        string limit =
            neededBytes > availableBytes
                ? Invariant($"this machine has {availableBytes / 1e9:0.0} GB")
                : "that is more than one table can hold";
        throw new InputException(
            Invariant(
                $"{source}: {scenarioDoses} scenario doses at {points} points need about {neededBytes / 1e9:0.0} GB, "
                    + $"and {limit}. Use fewer divisions or range-points in {section}.scenario-doses, a coarser grid, "
                    + $"or fewer goals."
            )
        );
    }
}
