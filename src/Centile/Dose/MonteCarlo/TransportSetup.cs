using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>What all runs on one patient share.</summary>
internal sealed record TransportSetup(VoxelMatter Matter, DoseMedium DoseTo, long Seed, Job Job)
{
    public Workers Workers => Job.Workers;

    public bool HasNuclearEvents { get; init; } = true;

    public Nozzle NewNozzle(bool scoresLet = false) =>
        new(Matter, new(Matter, DoseTo, scoresLet), HasNuclearEvents, Job.Cancellation);

    /// <summary>A random stream for each use, and each independent estimate within it.</summary>
    public long Stream(StreamUse use, long index) => (long)new RandomStream(Seed, (long)use, index).NextBits();
}

internal enum StreamUse
{
    Volume,
    Scenario,
    Spot,
    Correction,
}
