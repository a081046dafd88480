using Centile.Anatomy;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>Finds what a protocol's structure names mean in one case.</summary>
internal sealed class StructureResolver
{
    private const int NamesListed = 30;

    private readonly PatientCase patient;
    private readonly Workers workers;
    private readonly Dictionary<string, (StructureDefinition Definition, Region? Region)> defined = [];
    private readonly Dictionary<string, Region?> contoured = [];
    private readonly List<(IReadOnlyList<string> Names, string Origin)> absent = [];

    public StructureResolver(PatientCase patient, IEnumerable<StructureDefinition> definitions, Workers workers)
    {
        (this.patient, this.workers) = (patient, workers);
        foreach (StructureDefinition definition in definitions)
            defined[StructureNames.Key(definition.Name)] = (definition, Build(definition));
    }

    public StructureDefinition? DefinitionOf(string name) =>
        defined.TryGetValue(StructureNames.Key(name), out var entry) ? entry.Definition : null;

    /// <summary>
    /// Null for a structure that the case lacks. Unless it is optional, <see cref="ThrowIfAnyAbsent"/> then names it.
    /// </summary>
    public Region? Require(string name, string origin) =>
        DefinitionOf(name) is not null ? Find(name, origin) : Find(name, origin) ?? Absent([name], origin);

    /// <summary>
    /// Names all missing structures at once, but not those that are missing only because they derive from one.
    /// </summary>
    public void ThrowIfAnyAbsent()
    {
        bool IsDerived(IReadOnlyList<string> names, string origin) =>
            names.All(name => DefinitionOf(name) is { } other && other.Origin != origin);

        var causes = absent.Where((entry, index) => index == 0 || !IsDerived(entry.Names, entry.Origin)).ToArray();
        if (causes.Length == 0)
            return;
        IEnumerable<string> lines = causes.Select(
            (cause, index) => Missing(cause.Names, cause.Origin, listsOthers: index == causes.Length - 1)
        );
        throw new InputException(string.Join("\n  ", lines));
    }

    private Region? Absent(IReadOnlyList<string> names, string origin)
    {
        absent.Add((names, origin));
        return null;
    }

    private Region? Build(StructureDefinition definition)
    {
        string origin = definition.Origin;
        Region? region = definition.From.Select(name => Find(name, origin)).FirstOrDefault(found => found is not null);
        if (region is null)
            return definition.IsOptional ? null : Absent(definition.From, origin);

        // An optional structure that is absent adds and removes nothing.
        Region? Operand(string name) => definition.IsOptional ? Find(name, origin) : Require(name, origin);
        region = region.WithMargin(definition.MarginMm, workers);
        region = definition.Plus.Select(Operand).OfType<Region>().Aggregate(region, (all, next) => all.Plus(next));
        region = definition.Minus.Select(Operand).OfType<Region>().Aggregate(region, (all, next) => all.Minus(next));
        foreach (string name in definition.Within)
        {
            if (Operand(name) is not { } outer)
                return definition.IsOptional ? null : Absent([name], origin);
            region = region.Within(outer);
        }

        return region;
    }

    private Region? Find(string name, string origin)
    {
        string key = StructureNames.Key(name);
        if (defined.TryGetValue(key, out var entry))
            return entry.Region;
        if (contoured.TryGetValue(key, out Region? known))
            return known;

        Structure[] matches =
        [
            .. patient.Structures.Where(structure =>
                structure.Contours.Count > 0 && StructureNames.Key(structure.Name) == key
            ),
        ];
        if (matches.Length > 1)
        {
            return matches.Where(structure => structure.Name == name).ToArray() is [var exact]
                ? Region.Of(exact, patient.Ct)
                : throw new InputException(
                    $"{At(origin)}'{name}' could be any of {Quoted(matches.Select(match => match.Name))}. "
                        + $"Write one name exactly as the case has it, or rename them and export again."
                );
        }

        return contoured[key] = matches.Length == 0 ? null : Region.Of(matches[0], patient.Ct);
    }

    private string Missing(IReadOnlyList<string> names, string origin, bool listsOthers)
    {
        string[] keys = [.. names.Select(StructureNames.Key)];
        Structure? empty = patient.Structures.FirstOrDefault(structure =>
            structure.Contours.Count == 0 && keys.Contains(StructureNames.Key(structure.Name))
        );
        if (empty is not null)
            return $"{At(origin)}'{empty.Name}' has no closed contours in {patient.Source}. "
                + $"Contour it, or mark it optional.";
        string[] present =
        [
            .. patient.Structures.Where(structure => structure.Contours.Count > 0).Select(structure => structure.Name),
        ];
        string list =
            present.Length == 0
                ? "no contoured structure at all"
                : Quoted(present.Take(NamesListed)) + (present.Length > NamesListed ? " and more" : "");
        string wanted = string.Join(" or ", names.Select(name => $"'{name}'"));
        string remedy = $" It has {list}. Name one of those with from: under structures, or mark it optional.";
        return $"{At(origin)}{patient.Source} has no structure {wanted}.{(listsOthers ? remedy : "")}";
    }

    internal static string At(string origin) => origin.Length > 0 ? origin + ": " : "";

    private static string Quoted(IEnumerable<string> names) => string.Join(", ", names.Select(name => $"'{name}'"));
}
