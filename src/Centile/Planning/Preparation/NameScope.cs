using Centile.Anatomy;

namespace Centile.Planning;

/// <summary>What a name stands for: an entry of the protocol, a structure of the case, or neither.</summary>
internal readonly record struct NameMeaning(StructureDefinition? Definition, Structure? Structure)
{
    public string? Name => Definition?.Name ?? Structure?.Name;
}

/// <summary>
/// The names of a protocol and a case together. The closest spelling wins. Between equally close ones the protocol's
/// entries come before the case, except that an entry sees the case before the entries further down.
/// </summary>
internal sealed class NameScope(PatientCase patient, IReadOnlyList<StructureDefinition> definitions)
{
    private readonly ILookup<string, Structure> structures = patient.Structures.ToLookup(each =>
        StructureNames.Key(each.Name)
    );
    private readonly ILookup<string, int> places = Enumerable
        .Range(0, definitions.Count)
        .ToLookup(place => StructureNames.Key(definitions[place].Name));
    private readonly List<string> warnings = [];

    /// <summary>Of the names looked up so far that a reader could take for something else.</summary>
    public IEnumerable<string> Warnings => warnings.Distinct();

    /// <summary>Whether an entry only gives a structure another name or properties.</summary>
    public static bool KeepsShape(StructureDefinition entry) =>
        entry is { MarginMm: 0, MarginByDirection: null, Plus: [], Minus: [], Within: [] };

    /// <summary>Looks a name up.</summary>
    /// <param name="name">As written.</param>
    /// <param name="origin">The file and line, for messages.</param>
    /// <param name="user">The entry that holds the name; null for a goal, function or prescription.</param>
    /// <exception cref="InputException">Several names are equally close.</exception>
    public NameMeaning Find(string name, string origin, StructureDefinition? user = null)
    {
        int place = user is null ? definitions.Count : PlaceOf(user);
        int[] alike = [.. places[StructureNames.Key(name)]];
        (NameMatch aboveMatch, StructureDefinition[] above) = ClosestEntries(name, alike.Where(at => at < place));
        (NameMatch belowMatch, StructureDefinition[] below) = ClosestEntries(name, alike.Where(at => at > place));
        (NameMatch caseMatch, Structure[] inCase) = ClosestStructures(name);
        bool isDrawn = inCase is [{ IsEmpty: false }, ..];

        // A name that the case only lists yields to an entry that differs in no more than letter case.
        NameMatch caseRank = (NameMatch)
            Math.Min((int)caseMatch, (int)(isDrawn ? NameMatch.Exact : NameMatch.ButForLetterCase));
        bool isFoundLoosely = aboveMatch <= NameMatch.Loose && (caseMatch <= NameMatch.Loose || !isDrawn);
        bool takesBelow =
            belowMatch > NameMatch.Loose
                ? isFoundLoosely
                : belowMatch == NameMatch.Loose
                    && aboveMatch == NameMatch.None
                    && !isDrawn
                    && caseMatch <= NameMatch.Loose;
        if (takesBelow)
            return new(Only(below, entry => entry.Name, name, origin), null);
        if (above.Length > 0 && aboveMatch >= caseRank)
            return new(Only(above, entry => entry.Name, name, origin), null);
        if (inCase.Length == 0)
            return default;

        Structure found = isDrawn ? Only(inCase, structure => structure.Name, name, origin) : inCase[0];
        if (Array.Find(above, entry => Renames(entry, found)) is { } alias)
            return new(alias, null);
        foreach (StructureDefinition entry in above.Concat(below).Where(entry => MayBeMeant(entry, found, user)))
            warnings.Add(
                $"{StructureResolver.At(origin)}'{name}' was taken as the case's '{found.Name}', and not as the entry "
                    + $"'{entry.Name}' under structures. To use that, give it a name that the case does not have."
            );
        return new(null, found);
    }

    /// <summary>What an entry may start from, in the order to try. Entries further down come last.</summary>
    public IEnumerable<NameMeaning> SourcesOf(StructureDefinition entry)
    {
        List<NameMeaning> below = [];
        foreach (NameMeaning meaning in entry.From.Select(name => Find(name, entry.Origin, entry)))
        {
            if (meaning.Definition is { } other && PlaceOf(other) > PlaceOf(entry))
                below.Add(meaning);
            else if (meaning.Definition is not null || meaning.Structure is { IsEmpty: false })
                yield return meaning;
        }

        foreach (NameMeaning meaning in below)
            yield return meaning;
    }

    /// <summary>A name's meaning, then what that starts from, and so on to a structure of the case.</summary>
    public IEnumerable<NameMeaning> Lineage(string name)
    {
        NameMeaning meaning = Find(name, origin: "");
        for (int step = 0; meaning.Name is not null && step <= definitions.Count; step++)
        {
            yield return meaning;
            meaning = meaning.Definition is { } entry ? SourcesOf(entry).FirstOrDefault() : default;
        }
    }

    private static (NameMatch Match, T[] Closest) Closest<T>(
        string name,
        IEnumerable<T> alike,
        Func<T, string> nameOf
    ) =>
        alike.GroupBy(each => StructureNames.Match(name, nameOf(each))).MaxBy(group => group.Key) is { } best
            ? (best.Key, [.. best])
            : (NameMatch.None, []);

    private static T Only<T>(T[] closest, Func<T, string> nameOf, string name, string origin) =>
        closest is [var only]
            ? only
            : throw new InputException(
                $"{StructureResolver.At(origin)}'{name}' could be any of "
                    + $"{StructureNames.Quoted(closest.Select(nameOf))}. Write one of these names exactly."
            );

    private int PlaceOf(StructureDefinition entry) =>
        places[StructureNames.Key(entry.Name)].First(place => definitions[place].Name == entry.Name);

    private (NameMatch Match, StructureDefinition[] Closest) ClosestEntries(string name, IEnumerable<int> among) =>
        Closest(name, among.Select(place => definitions[place]), entry => entry.Name);

    /// <summary>Among equally close ones, the empty count only when none is drawn.</summary>
    private (NameMatch Match, Structure[] Closest) ClosestStructures(string name)
    {
        (NameMatch match, Structure[] closest) = Closest(name, structures[StructureNames.Key(name)], each => each.Name);
        return (match, Array.FindAll(closest, each => !each.IsEmpty) is [_, ..] drawn ? drawn : closest);
    }

    private bool Renames(StructureDefinition entry, Structure structure) =>
        KeepsShape(entry)
        && entry
            .From.Select(name => ClosestStructures(name).Closest)
            .FirstOrDefault(found => found is [{ IsEmpty: false }, ..])
            is [var only]
        && only.Name == structure.Name;

    /// <summary>Not so an entry about another structure of the case, or one that builds on the asker.</summary>
    private bool MayBeMeant(StructureDefinition entry, Structure found, StructureDefinition? user) =>
        !Renames(entry, found)
        && ClosestStructures(entry.Name).Closest.Any(each => each.Name == found.Name)
        && !(user is not null && entry.From.Contains(user.Name));
}
