using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.Numerics;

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
        IReadOnlyList<string> warnings
    )
    {
        (Targets, Goals, Functions, Warnings) = (targets, goals, functions, warnings);
        AllTargets = Region.Union(targets.Select(target => target.Region));
        TargetDistance = new(AllTargets);
    }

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

    public static StructureSet Resolve(PatientCase patient, Protocol protocol, Workers? workers = null)
    {
        StructureResolver resolver = new(patient, protocol.Structures);
        (string Name, string Origin)[] uses =
        [
            .. protocol
                .Prescriptions.Select(prescription => (prescription.Target, prescription.Origin))
                .Concat(protocol.Goals.Select(goal => (goal.Structure, goal.Origin)))
                .Concat(protocol.Functions.Select(function => (function.Structure, function.Origin)))
                .DistinctBy(use => StructureNames.Key(use.Item1)),
        ];
        Region?[] regions = [.. uses.Select(use => resolver.Require(use.Name, use.Origin))];
        resolver.ThrowIfAnyAbsent();
        (workers ?? Workers.AllCores).For(regions.Length, i => _ = regions[i]?.Raster);

        List<string> warnings = [];
        Dictionary<string, NamedRegion?> named = uses.Zip(regions)
            .ToDictionary(
                pair => StructureNames.Key(pair.First.Name),
                pair => Name(pair.First.Name, pair.First.Origin, pair.Second, resolver, protocol, warnings)
            );
        NamedRegion[] targets =
        [
            .. protocol
                .Prescriptions.Select(prescription => named[StructureNames.Key(prescription.Target)])
                .OfType<NamedRegion>()
                .Distinct(),
        ];
        if (targets.Length == 0)
            throw new InputException(
                $"{StructureResolver.At(protocol.Prescriptions[0].Origin)}{patient.Source} has none of the "
                    + $"targets. Name a structure that it has."
            );

        DoseScale Scale(DoseKind kind, string structure, string origin) =>
            kind == DoseKind.Physical
                ? DoseScale.Physical
                : DoseScale.Of(
                    kind,
                    resolver.DefinitionOf(structure)?.AlphaBetaGy
                        ?? throw new InputException(
                            $"{StructureResolver.At(origin)}EQD2 and BED need an α/β for '{structure}'. "
                                + $"Add it under structures, like {structure}: {{ alpha-beta: 3 Gy }}."
                        ),
                    protocol.Fractions
                );
        StructureGoal[] goals =
        [
            .. from goal in protocol.Goals
            let structure = named[StructureNames.Key(goal.Structure)]
            where structure is not null
            let scale = Scale(goal.DoseKind, goal.Structure, goal.Origin)
            select new StructureGoal(
                goal,
                structure,
                scale,
                scale.Convert(structure.PrescriptionGy ?? protocol.HighestDoseGy)
            ),
        ];
        StructureFunction[] functions =
        [
            .. from function in protocol.Functions
            let structure = named[StructureNames.Key(function.Structure)]
            where structure is not null
            select new StructureFunction(
                function,
                structure,
                Scale(function.DoseKind, function.Structure, function.Origin)
            ),
        ];
        warnings.AddRange(
            goals
                .Where(goal =>
                    !goal.Goal.Metric.IsVolume
                    && goal.Goal.Metric.At is { Unit: Unit.Cc } at
                    && at.Value > goal.Structure.Region.VolumeCc
                )
                .Select(goal =>
                    Invariant(
                        $"{goal.Label} asks for more volume than the structure's "
                            + $"{goal.Structure.Region.VolumeCc:0.###} cc, so it is read at the whole structure."
                    )
                )
        );
        return new(targets, goals, functions, warnings);
    }

    /// <summary>The same goals and functions with each target grown, as far as the body reaches.</summary>
    public StructureSet WithTargetMargin(Vec3 marginMm, Region body)
    {
        Dictionary<NamedRegion, NamedRegion> grown = Targets.ToDictionary(
            target => target,
            target => target with { Region = target.Region.WithMargin(marginMm).Within(body) }
        );
        return new(
            [.. Targets.Select(target => grown[target])],
            [
                .. Goals.Select(goal =>
                    goal with
                    {
                        Structure = grown.GetValueOrDefault(goal.Structure, goal.Structure),
                    }
                ),
            ],
            [
                .. Functions.Select(function =>
                    function with
                    {
                        Structure = grown.GetValueOrDefault(function.Structure, function.Structure),
                    }
                ),
            ],
            Warnings
        );
    }

    private static NamedRegion? Name(
        string name,
        string origin,
        Region? region,
        StructureResolver resolver,
        Protocol protocol,
        List<string> warnings
    )
    {
        string key = StructureNames.Key(name);
        StructureDefinition? definition = resolver.DefinitionOf(name);
        if (region is { VolumeCc: > 0 })
            return new(
                definition?.Name ?? name,
                region,
                protocol
                    .Prescriptions.Where(each => StructureNames.Key(each.Target) == key)
                    .Max(each => (double?)each.DoseGy)
            );
        if (definition is not { IsOptional: true })
            throw new InputException(
                $"{StructureResolver.At(definition?.Origin ?? origin)}'{name}' has no volume in this case. "
                    + $"Check its contours, margin, minus and within, or mark it optional."
            );

        string[] goals =
        [
            .. protocol.Goals.Where(goal => StructureNames.Key(goal.Structure) == key).Select(goal => goal.Text),
        ];
        warnings.Add(
            $"The optional structure '{definition.Name}' is {(region is null ? "not in" : "empty in")} this case"
                + (
                    goals.Length > 0
                        ? $", so its goals are left out: {string.Join("; ", goals)}."
                        : ", so it is left out."
                )
        );
        return null;
    }
}
