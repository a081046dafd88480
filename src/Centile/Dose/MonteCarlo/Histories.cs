using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>Which histories stand for a plan, and which must be added or taken back when its MU change.</summary>
/// <remarks>
/// A spot's histories are the first n of a random stream that belongs to the spot, each standing for a fixed number of
/// real protons. A plan with slightly different MU therefore shares nearly all of them. Adding the missing ones, and
/// running the surplus ones again with negative weight, gives exactly the dose that a fresh run would.
/// </remarks>
internal sealed class Histories
{
    // No history has this number, so the rounding of a spot's count is independent of its protons.
    private const long RoundingDraw = -1;

    private readonly (SpotSource Spot, double ProtonsBefore)[] changes;

    public Histories(SpotSource[] before, SpotSource[] after)
    {
        Dictionary<long, SpotSource> earlier = before.ToDictionary(spot => spot.Key);
        HashSet<long> kept = [.. after.Select(spot => spot.Key)];
        var changed = after
            .Select(spot => (Spot: spot, Before: earlier.GetValueOrDefault(spot.Key).Protons))
            .Where(change => change.Spot.Protons != change.Before);
        var dropped = before
            .Where(spot => !kept.Contains(spot.Key))
            .Select(spot => (spot with { Protons = 0 }, spot.Protons));
        changes = [.. changed, .. dropped];
        ChangedProtons = changes.Sum(change => Math.Abs(change.Spot.Protons - change.ProtonsBefore));
    }

    /// <summary>The real protons that are added or taken away.</summary>
    public double ChangedProtons { get; }

    /// <summary>
    /// The shots of one independent estimate. Each spot's count is rounded at random, so that light spots keep their
    /// share.
    /// </summary>
    public IEnumerable<Shot> Shots(long stream, double protonsPerHistory)
    {
        foreach ((SpotSource spot, double protonsBefore) in changes)
        {
            double rounding = new RandomStream(spot.Key, stream, RoundingDraw).NextUniform();
            long had = (long)(protonsBefore / protonsPerHistory + rounding);
            long wanted = (long)(spot.Protons / protonsPerHistory + rounding);
            if (had != wanted)
                yield return new(spot, stream, Math.Min(had, wanted), Math.Max(had, wanted), Math.Sign(wanted - had));
        }
    }

    /// <summary>Cuts shots into tasks of at most so many histories.</summary>
    public static IEnumerable<List<Shot>> InTasks(IEnumerable<Shot> shots, long most)
    {
        List<Shot> task = [];
        long room = most;
        foreach (Shot shot in shots)
        {
            long first = shot.First;
            while (first < shot.End)
            {
                long taken = Math.Min(room, shot.End - first);
                task.Add(shot with { First = first, End = first + taken });
                first += taken;
                room -= taken;
                if (room == 0)
                {
                    yield return task;
                    task = [];
                    room = most;
                }
            }
        }

        if (task.Count > 0)
            yield return task;
    }
}
