using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Protocols;

/// <summary>The <c>structures</c> key, whose own keys are the user's names.</summary>
internal static class StructureSection
{
    public static IReadOnlyList<StructureDefinition> Read(Section top)
    {
        if (top.Find("structures") is not { } node)
            return [];
        if (node is not MapNode { Entries.Count: <= Limits.Structures } map)
        {
            top.Refuse(
                "structures",
                $"list at most {Limits.Structures} structures, each like Cord: {{ from: SpinalCord }}, "
                    + "with no dash before it."
            );
            return [];
        }

        List<StructureDefinition> definitions = [];
        HashSet<string> names = [];
        foreach ((TextNode name, Node value) in map.Entries)
        {
            if (!names.Add(Spelling.Normalize(name.Text).Replace("-", "")))
                top.Mistakes.Add(
                    name.Place,
                    $"the structure '{name.Text}' is defined twice; letter case, spaces, _ and - do not count. "
                        + "Rename one."
                );
            string title = $"the structure '{name.Text}'";
            if (Section.Read(value, title, top.Mistakes, entry => ReadOne(entry, name)) is { } definition)
                definitions.Add(definition);
        }

        return definitions;
    }

    public static YamlBlock? Write(IReadOnlyList<StructureDefinition> definitions)
    {
        var block = new YamlBlock();
        foreach (StructureDefinition definition in definitions)
        {
            block[definition.Name] = new YamlBlock
            {
                ["from"] = definition.From.ToArray(),
                ["margin"] = ValueText.FormatMm(definition.MarginMm),
                ["plus"] = definition.Plus.ToArray(),
                ["minus"] = definition.Minus.ToArray(),
                ["within"] = definition.Within.ToArray(),
                ["optional"] = definition.IsOptional,
                ["alpha-beta"] = definition.AlphaBetaGy is { } alphaBetaGy ? ValueText.FormatGy(alphaBetaGy) : null,
            };
        }

        return definitions.Count > 0 ? block : null;
    }

    private static StructureDefinition ReadOne(Section entry, TextNode name) =>
        new(name.Text, entry.Values("from", ValueText.Name) is [_, ..] from ? from : [name.Text])
        {
            MarginMm = entry.Value("margin", ValueText.LengthMm(-Limits.MarginMm, Limits.MarginMm), 0),
            Plus = entry.Values("plus", ValueText.Name),
            Minus = entry.Values("minus", ValueText.Name),
            Within = entry.Values("within", ValueText.Name),
            IsOptional = entry.Value("optional", ValueText.Flag, false),
            AlphaBetaGy = entry.Automatic("alpha-beta", ReadAlphaBetaGy),
            Origin = name.Place.ToString(),
        };

    private static double ReadAlphaBetaGy(string text) =>
        ValueText.DoseGy(text) is >= 0.1 and <= 100 and var alphaBetaGy
            ? alphaBetaGy
            : throw new FormatException($"'{text}' is no α/β. Use 0.1 Gy to 100 Gy, like 3 Gy.");
}
