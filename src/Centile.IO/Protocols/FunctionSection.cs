using Centile.Goals;
using Centile.IO.Text;
using Centile.Optimization;
using Centile.Planning;

namespace Centile.IO.Protocols;

/// <summary>The <c>functions</c> key. Each type takes only its own keys.</summary>
internal static class FunctionSection
{
    public static IReadOnlyList<FunctionDefinition> Read(Section top, Coupling coupling)
    {
        int dominantCount = 0;
        return top.Blocks("functions", entry =>
        {
            FunctionDefinition? function = ReadOne(entry);
            if (function is not { IsDominant: true })
                return function;

            if (coupling != Coupling.Dominant)
                entry.Refuse(
                    "dominant",
                    "this has no effect with the present coupling. "
                        + "Set coupling: dominant under optimization, or remove it."
                );
            else if (function.IsNominal)
                entry.Refuse("dominant", "a nominal function has no courses to order. Mark a probabilistic one.");
            else if (++dominantCount > 1)
                entry.Refuse("dominant", "a function above is dominant already. Mark only one.");
            return function;
        });
    }

    public static YamlBlock Write(FunctionDefinition function) =>
        new()
        {
            ["structure"] = function.Structure,
            ["type"] = Spelling.Of(function.Type),
            ["dose"] = function.DoseGy is { } dose ? ValueText.FormatGy(dose) : null,
            ["volume"] = function.Volume is { } volume ? QuantityText.Format(volume) : null,
            ["a"] = function.Type is FunctionType.MinEud or FunctionType.MaxEud ? function.EudExponent : null,
            ["high"] = function.FallOff is var (high, _, _) ? ValueText.FormatGy(high) : null,
            ["low"] = function.FallOff is var (_, low, _) ? ValueText.FormatGy(low) : null,
            ["distance"] = function.FallOff is var (_, _, distance) ? ValueText.FormatMm(distance) : null,
            ["scale"] = function.DoseKind == DoseKind.Physical ? null : Spelling.Of(function.DoseKind),
            ["weight"] = function.Weight,
            ["constraint"] = function.IsConstraint,
            ["nominal"] = function.IsNominal,
            ["dominant"] = function.IsDominant,
            ["percentile"] = function.Percentile is { } percentile ? ValueText.FormatShare(percentile) : null,
        };

    public static string OneLine(FunctionDefinition function) =>
        Write(function).ToYaml().TrimEnd().ReplaceLineEndings(", ");

    private static FunctionDefinition? ReadOne(Section entry)
    {
        string structure = entry.Required("structure", ValueText.Name);
        if (entry.Required<FunctionType?>("type", text => ValueText.Choice<FunctionType>(text)) is not { } type)
        {
            entry.Abandon();
            return null;
        }

        FunctionDefinition function = ReadLevels(entry, new(structure, type)) with
        {
            DoseKind = entry.Value("scale", ValueText.Choice<DoseKind>, DoseKind.Physical),
            Weight = entry.Value("weight", ValueText.Number(0, 1e12), 1),
            IsConstraint = entry.Value("constraint", ValueText.Flag, false),
            IsNominal = entry.Value("nominal", ValueText.Flag, false),
            IsDominant = entry.Value("dominant", ValueText.Flag, false),
            Percentile = entry.Automatic("percentile", ValueText.Probability),
            Origin = entry.Origin,
        };
        if (!entry.IsSound)
            return function;

        if (function.EudExponent == 0)
            entry.Refuse(
                "a",
                "the EUD has no value at 0. Use 1 for the mean, more to stress hot spots, or below 0 for cold spots."
            );
        if (function.FallOff is var (high, low, _) && low > high)
            entry.Refuse("low", "it is above high, but the dose falls from high to low. Swap them.");
        if (function is { Type: FunctionType.Mean, IsConstraint: true, DoseGy: null })
            entry.Refuse("constraint", "a constraint on the mean needs a level. Add dose.");
        if (function is { IsNominal: true, Percentile: not null })
            entry.Refuse("percentile", "a nominal function has no percentile. Remove one of the two.");
        return function;
    }

    private static FunctionDefinition ReadLevels(Section entry, FunctionDefinition function)
    {
        double Dose(string key) => entry.Required(key, ValueText.DoseGy);

        return function.Type switch
        {
            FunctionType.FallOff => function with
            {
                FallOff = (Dose("high"), Dose("low"), entry.Required("distance", ValueText.LengthMm(0.1, 1000))),
            },
            FunctionType.Mean => function with { DoseGy = entry.Automatic("dose", ValueText.DoseGy) },
            FunctionType.MinDvh or FunctionType.MaxDvh => function with
            {
                DoseGy = Dose("dose"),
                Volume = entry.Required("volume", ValueText.Volume),
            },
            FunctionType.MinEud or FunctionType.MaxEud => function with
            {
                DoseGy = Dose("dose"),
                EudExponent = entry.Value("a", ValueText.Number(-100, 100), function.EudExponent),
            },
            _ => function with { DoseGy = Dose("dose") },
        };
    }
}
