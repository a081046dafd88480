using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>A listed function on a patient's structure.</summary>
internal sealed record StructureFunction(FunctionDefinition Definition, NamedRegion Structure, DoseScale Scale);

/// <summary>A protocol's targets, goals and functions, tied to the structures of one case.</summary>
internal sealed class StructureSet
{
    private StructureSet(
        IReadOnlyList<NamedRegion> targets,
        IReadOnlyList<StructureGoal> goals,
        IReadOnlyList<StructureFunction> functions,
        IReadOnlyList<string> warnings,
        Workers workers
    )
    {
        (Targets, Goals, Functions, Warnings) = (targets, goals, functions, warnings);
        AllTargets = Region.Union(targets.Select(target => target.Region.Rasterized(workers))).Rasterized(workers);
        TargetDistance = new(AllTargets, workers);
    }

    private StructureSet(StructureSet other, IReadOnlyList<StructureGoal> goals, IReadOnlyList<string> warnings)
    {
        (Targets, Goals, Functions, Warnings) = (other.Targets, goals, other.Functions, warnings);
        (AllTargets, TargetDistance) = (other.AllTargets, other.TargetDistance);
    }

    /// <summary>The optional structures that this case lacks or that are empty in it, with which of the two.</summary>
    private IReadOnlyList<(string Name, string State)> LeftOut { get; init; } = [];

    public IReadOnlyList<NamedRegion> Targets { get; }

    /// <summary>In the protocol's order, without those of absent optional structures.</summary>
    public IReadOnlyList<StructureGoal> Goals { get; }

    public IReadOnlyList<StructureFunction> Functions { get; }

    public IReadOnlyList<string> Warnings { get; }

    public Region AllTargets { get; }

    public TargetDistance TargetDistance { get; }

    /// <summary>The targets, then the other structures of the goals.</summary>
    public IReadOnlyList<NamedRegion> Judged => [.. Targets.Union(Goals.Select(goal => goal.Structure))];

    public double HighestDoseGy => Targets.Max(target => target.PrescriptionGy ?? 0);

    public static StructureSet Resolve(PatientCase patient, Protocol protocol, Workers workers)
    {
        StructureResolver resolver = new(patient, protocol.Structures, workers);
        IEnumerable<(string Name, string Origin)> mentions =
        [
            .. protocol.Prescriptions.Select(prescription => (prescription.Target, prescription.Origin)),
            .. protocol.Goals.Select(goal => (goal.Structure, goal.Origin)),
            .. protocol.Functions.Select(function => (function.Structure, function.Origin)),
        ];
        (string Name, string Origin)[] uses = [.. mentions.DistinctBy(use => StructureNames.Key(use.Name))];
        Region?[] regions = [.. uses.Select(use => resolver.Require(use.Name, use.Origin)?.Rasterized(workers))];
        resolver.ThrowIfAnyAbsent();

        List<(string Name, string State)> leftOut = [];
        Dictionary<string, NamedRegion?> named = [];
        foreach (((string name, string origin), Region? region) in uses.Zip(regions))
            named[StructureNames.Key(name)] = Name(name, origin, region, resolver, protocol, leftOut);
        NamedRegion? Named(string name) => named[StructureNames.Key(name)];

        NamedRegion[] targets =
        [
            .. protocol.Prescriptions.Select(each => Named(each.Target)).OfType<NamedRegion>().Distinct(),
        ];
        if (targets.Length == 0)
            throw new InputException(
                $"{StructureResolver.At(protocol.Prescriptions[0].Origin)}{patient.Source} has none of the "
                    + $"targets. Name a structure that it has."
            );

        DoseScale Scale(DoseKind kind, string structure, string origin) =>
            ScaleOf(kind, structure, origin, resolver, protocol.Fractions);

        List<StructureGoal> goals = [];
        foreach (ClinicalGoal goal in protocol.Goals)
        {
            if (Named(goal.Structure) is not { } structure)
                continue;
            DoseScale scale = Scale(goal.DoseKind, goal.Structure, goal.Origin);
            goals.Add(new(goal, structure, scale, scale.Convert(structure.PrescriptionGy ?? protocol.HighestDoseGy)));
        }

        List<StructureFunction> functions = [];
        foreach (FunctionDefinition function in protocol.Functions)
        {
            if (Named(function.Structure) is { } structure)
                functions.Add(new(function, structure, Scale(function.DoseKind, function.Structure, function.Origin)));
        }

        return new(
            targets,
            goals,
            functions,
            WarningsOf(leftOut, protocol.Goals, goals),
            workers
        ) { LeftOut = leftOut };
    }

    /// <summary>
    /// The same regions for a protocol's goals that measure what its earlier ones did, in their order.
    /// </summary>
    public StructureSet WithGoals(IReadOnlyList<ClinicalGoal> changed)
    {
        HashSet<string> absent = [.. LeftOut.Select(structure => StructureNames.Key(structure.Name))];
        IEnumerable<ClinicalGoal> present = changed.Where(goal => !absent.Contains(StructureNames.Key(goal.Structure)));
        StructureGoal[] goals = [.. Goals.Zip(present, (earlier, goal) => earlier with { Goal = goal })];
        return new(this, goals, WarningsOf(LeftOut, changed, goals)) { LeftOut = LeftOut };
    }

    /// <summary>
    /// The same goals and functions with each target grown, as far as the body reaches. Any other structure is grown
    /// for what asks for dose in it, such as coverage of the part of a target outside an organ.
    /// </summary>
    public StructureSet WithTargetMargin(Vec3 marginMm, Region body, Workers workers)
    {
        Dictionary<NamedRegion, NamedRegion> grown = [];
        NamedRegion Grown(NamedRegion structure, bool needsDose)
        {
            if (!needsDose && structure.PrescriptionGy is null)
                return structure;
            if (!grown.TryGetValue(structure, out NamedRegion? known))
                grown[structure] =
                    known = structure with { Region = structure.Region.WithMargin(marginMm, workers).Within(body) };
            return known;
        }

        static bool AsksForDose(FunctionDefinition function) =>
            function.OwnCost is null
            && function.Type
                is FunctionType.MinDose or FunctionType.MinDvh or FunctionType.MinEud or FunctionType.UniformDose;

        return new(
            [.. Targets.Select(target => Grown(target, needsDose: true))],
            [
                .. Goals.Select(goal =>
                    goal with { Structure = Grown(goal.Structure, goal.DoseBound?.Bound == Bound.AtLeast) }
                ),
            ],
            [
                .. Functions.Select(each =>
                    each with { Structure = Grown(each.Structure, AsksForDose(each.Definition)) }
                ),
            ],
            Warnings,
            workers
        );
    }

    private static DoseScale ScaleOf(
        DoseKind kind,
        string name,
        string origin,
        StructureResolver resolver,
        int fractions
    )
    {
        if (kind == DoseKind.Physical)
            return DoseScale.Physical;
        if (resolver.DefinitionOf(name)?.AlphaBetaGy is { } alphaBetaGy)
            return DoseScale.Of(kind, alphaBetaGy, fractions);
        throw new InputException(
            $"{StructureResolver.At(origin)}EQD2 and BED need an α/β for '{name}'. "
                + $"Add it under structures, like {name}: {{ alpha-beta: 3 Gy }}."
        );
    }

    private static string[] WarningsOf(
        IEnumerable<(string Name, string State)> leftOut,
        IReadOnlyList<ClinicalGoal> written,
        IEnumerable<StructureGoal> goals
    )
    {
        string OfLeftOut((string Name, string State) structure)
        {
            string key = StructureNames.Key(structure.Name);
            string[] own =
                [.. written.Where(goal => StructureNames.Key(goal.Structure) == key).Select(goal => goal.Text)];
            string effect = own.Length > 0 ? $"its goals are left out: {string.Join("; ", own)}" : "it is left out";
            return $"The optional structure '{structure.Name}' is {structure.State} this case, so {effect}.";
        }

        return [.. leftOut.Select(OfLeftOut), .. goals.Select(TooMuchVolume).OfType<string>()];
    }

    private static string? TooMuchVolume(StructureGoal goal)
    {
        double volumeCc = goal.Structure.Region.VolumeCc;
        if (goal.Goal.Metric is not { IsVolume: false, At: { Unit: Unit.Cc } at } || at.Value <= volumeCc)
            return null;
        return Invariant(
            $"{goal.Label} asks for more volume than the structure's {volumeCc:0.###} cc, "
                + $"so it is read at the whole structure."
        );
    }

    private static NamedRegion? Name(
        string name,
        string origin,
        Region? region,
        StructureResolver resolver,
        Protocol protocol,
        List<(string Name, string State)> leftOut
    )
    {
        string key = StructureNames.Key(name);
        StructureDefinition? definition = resolver.DefinitionOf(name);
        if (region is { VolumeCc: > 0 })
        {
            IEnumerable<Prescription> own = protocol.Prescriptions.Where(each =>
                StructureNames.Key(each.Target) == key
            );
            return new(definition?.Name ?? name, region, own.Max(each => (double?)each.DoseGy));
        }

        if (definition is not { IsOptional: true })
            throw new InputException(
                $"{StructureResolver.At(definition?.Origin ?? origin)}'{name}' has no volume in this case. "
                    + $"Check its contours, margin, minus and within, or mark it optional."
            );

        leftOut.Add((definition.Name, region is null ? "not in" : "empty in"));
        return null;
    }
}
