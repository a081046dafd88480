namespace Centile.Planning;

/// <summary>What is known of a phase before its dose is read or computed.</summary>
/// <param name="Name">Its file, or the name of its model.</param>
/// <param name="Subject">What states its fractions, in words for a sentence.</param>
/// <param name="Fractions">Null when nothing states them.</param>
/// <param name="IsProton">Whether it is known to be of protons.</param>
internal sealed record PhaseLabel(string Name, string Subject, int? Fractions, bool IsProton)
{
    /// <summary>
    /// For a sum: its fractions if those of its parts that have equally many are delivered in the same sessions, as the
    /// fields of a breast and of its nodes are. Null for anything else.
    /// </summary>
    public int? ConcurrentFractions { get; init; }

    /// <summary>The plans that it is, or is the dose of, as far as it says.</summary>
    public IReadOnlyList<PlanShare> Delivers { get; init; } = [];

    /// <summary>Other plans that those say belong to the same course.</summary>
    public IReadOnlyList<string> CompanionUids { get; init; } = [];

    public bool Overlaps(PhaseLabel other) => Delivers.Any(own => other.Delivers.Any(own.Overlaps));
}

/// <summary>One fraction group of a plan, or with no group the whole plan.</summary>
internal sealed record PlanShare(string Uid, int? Group)
{
    public bool Overlaps(PlanShare other) =>
        Uid == other.Uid && (Group is null || other.Group is null || Group == other.Group);
}
