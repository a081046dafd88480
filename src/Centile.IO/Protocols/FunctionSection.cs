using Centile.Goals;
using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Protocols;

/// <summary>The <c>functions</c> key. Each type takes only its own keys.</summary>
internal static class FunctionSection
{
    public static IReadOnlyList<FunctionDefinition> Read(Section top) => top.Blocks("functions", ReadOne);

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

        FunctionDefinition function = new(structure, type);
        return ReadLevels(entry, function) with
        {
            DoseKind = entry.Value("scale", ValueText.Choice<DoseKind>, DoseKind.Physical),
            Weight = entry.Value("weight", ValueText.Number, function.Weight),
            IsConstraint = entry.Value("constraint", ValueText.Flag, false),
            IsNominal = entry.Value("nominal", ValueText.Flag, false),
            IsDominant = entry.Value("dominant", ValueText.Flag, false),
            Percentile = entry.Automatic("percentile", ValueText.Share),
            Origin = entry.Origin,
        };
    }

    private static FunctionDefinition ReadLevels(Section entry, FunctionDefinition function)
    {
        double Dose(string key) => entry.Required(key, ValueText.DoseGy);

        return function.Type switch
        {
            FunctionType.FallOff => function with
            {
                FallOff = (Dose("high"), Dose("low"), entry.Required("distance", ValueText.LengthMm)),
            },
            FunctionType.Mean => function with { DoseGy = entry.Automatic("dose", ValueText.DoseGy) },
            FunctionType.MinDvh or FunctionType.MaxDvh => function with
            {
                DoseGy = Dose("dose"),
                Volume = entry.Required("volume", QuantityText.ParseVolume),
            },
            FunctionType.MinEud or FunctionType.MaxEud => function with
            {
                DoseGy = Dose("dose"),
                EudExponent = entry.Value("a", ValueText.Number, function.EudExponent),
            },
            _ => function with { DoseGy = Dose("dose") },
        };
    }
}
