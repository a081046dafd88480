namespace Centile.Planning;

/// <summary>
/// Shares a protocol's fractions out among the phases, and refuses phases that do not make its course.
/// </summary>
internal static class PhaseFractions
{
    /// <param name="phases">In the order of delivery.</param>
    /// <param name="protocol">Its fractions are their sum.</param>
    /// <param name="given">The user's count for each phase, or none.</param>
    public static int[] Of(IReadOnlyList<PhaseLabel> phases, Protocol protocol, IReadOnlyList<int> given)
    {
        RequireEachOnce(phases);
        if (given.Count > 0)
            phases = WithGiven(phases, given);
        else if (phases.Sum(phase => phase.ConcurrentFractions ?? phase.Fractions) == protocol.Fractions)
            phases =
            [
                .. phases.Select(phase => phase with { Fractions = phase.ConcurrentFractions ?? phase.Fractions }),
            ];

        PhaseLabel[] known = [.. phases.Where(phase => phase.Fractions > 0)];
        PhaseLabel[] unknown = [.. phases.Where(phase => phase.Fractions is not > 0)];
        if (unknown.Length > 1)
            throw new InputException(
                $"Nothing says how many fractions {Listed(unknown.Select(phase => phase.Name))} have each. "
                    + "Export their plans too, or give each phase's count with the option 'fractions', like 25,5."
            );

        long stated = known.Sum(phase => (long)phase.Fractions!.Value);
        long rest = protocol.Fractions - stated;
        if (unknown is [] ? rest == 0 : rest > 0)
            return [.. phases.Select(phase => phase.Fractions is > 0 and int count ? count : (int)rest)];

        string counts = Listed(known.Select(phase => $"{phase.Subject} has {phase.Fractions}"));
        string place = StructureResolver.At(protocol.Prescriptions[0].Origin);
        string start = $"{place}the protocol has {protocol.Fractions} fractions, and {counts}";
        if (unknown is [var idle])
            throw new InputException(
                $"{start}. That leaves none for {idle.Name}. Set fractions to the sum over all phases, or leave it out."
            );
        if (known.DistinctBy(phase => phase.Fractions).Sum(phase => phase.Fractions) == protocol.Fractions)
            throw new InputException(
                $"{start}. Phases follow each other, so set fractions to {stated}. "
                    + "If some are delivered in the same sessions, export their sum and give that with the option "
                    + "'dose'."
            );

        string morePhases =
            rest > 0
                ? "If the course has another phase, add it with the option 'dose' or the option 'plan'. Otherwise"
                : "Random errors average out over them, so";
        throw new InputException(
            $"{start}. {morePhases} set fractions to {stated}, or give the plan that the protocol is for."
        );
    }

    /// <summary>What was assumed in sharing them out, and what the plans say is missing.</summary>
    public static IEnumerable<string> Warnings(
        IReadOnlyList<PhaseLabel> phases,
        int[] fractions,
        IReadOnlyList<int> given
    )
    {
        HashSet<string> delivered = [.. phases.SelectMany(phase => phase.Delivers).Select(share => share.Uid)];
        foreach ((PhaseLabel phase, int count) in phases.Zip(fractions))
        {
            if (phases.Count > 1 && given.Count == 0 && phase.Fractions is not > 0)
                yield return $"{phase.Name} was given the {count} fractions that the other phases leave.";
            if (count < phase.Fractions)
                yield return $"The parts of {phase.Name} have {phase.Fractions} fractions together. "
                    + $"Those with equal counts were taken to share their sessions, which makes {count}.";
            if (!phase.CompanionUids.All(delivered.Contains))
                yield return $"Another plan is delivered before or with {phase.Subject}, as that says, and its dose "
                    + "was not counted. If it is part of this course, add it with the option 'dose' or the option "
                    + "'plan'.";
        }
    }

    private static string Listed(IEnumerable<string> items) => string.Join(" and ", items);

    private static void RequireEachOnce(IReadOnlyList<PhaseLabel> phases)
    {
        foreach ((int index, PhaseLabel phase) in phases.Index())
        {
            if (phases.Take(index).FirstOrDefault(phase.Overlaps) is { } earlier)
                throw new InputException(
                    $"{earlier.Name} and {phase.Name} are of the same plan, which would be counted twice. "
                        + "Give each phase once: a plan finds its exported dose by itself."
                );
        }
    }

    private static PhaseLabel[] WithGiven(IReadOnlyList<PhaseLabel> phases, IReadOnlyList<int> given)
    {
        static bool Allows(PhaseLabel phase, int count) =>
            count > 0 && (phase.Fractions is not > 0 || count == phase.Fractions || count == phase.ConcurrentFractions);

        if (given.Count == phases.Count && phases.Zip(given, Allows).All(isAllowed => isAllowed))
            return [.. phases.Zip(given, (phase, count) => phase with { Fractions = count })];

        static string Described(PhaseLabel phase) =>
            phase.Fractions > 0 ? $"{phase.Name} ({phase.Fractions} by its plan)" : phase.Name;
        throw new InputException(
            $"the option 'fractions' is {string.Join(',', given)}. Give one count above zero for each phase, in this "
                + $"order: {string.Join(", ", phases.Select(Described))}."
        );
    }
}
