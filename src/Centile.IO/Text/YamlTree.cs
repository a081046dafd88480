using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Centile.IO.Text;

/// <summary>
/// Turns YAML into nodes that know their line. An alias shares its anchor's node, so it cannot inflate a file.
/// </summary>
internal sealed partial class YamlTree
{
    private readonly Dictionary<AnchorName, Node> anchors = [];
    private readonly string path;
    private readonly Parser parser;
    private Mark lastScalarEnd;

    private YamlTree(string path, string text)
    {
        this.path = path;

        // YAML takes the brackets of { goal: D95%[Gy] } for a list. The goal notation reads round ones too.
        parser = new(new StringReader(UnitInBrackets().Replace(text, "$1($2)")));
    }

    public static Node Parse(string path, string text)
    {
        var tree = new YamlTree(path, text);
        try
        {
            return tree.ReadDocument();
        }
        catch (Exception failure) when (failure is YamlException or InvalidOperationException or ArgumentException)
        {
            long line = Math.Max((failure as YamlException)?.Start.Line ?? 1, tree.lastScalarEnd.Line);

            // The scanner reads ahead of the parser, so it may stumble over a tab a few lines further on.
            string[] ahead = [.. text.Split('\n').Skip((int)line - 1).Take(5)];
            int linesToTab = Array.FindIndex(ahead, near => near.TrimStart(' ').StartsWith('\t'));
            bool hasTab = linesToTab >= 0;
            string remedy = hasTab
                ? "Indent with spaces, not tabs."
                : "Check the indentation and the brackets there, and put quotes round text that holds : , "
                    + "# [ ] { or }.";
            string cause = failure is YamlException ? $" ({failure.Message.TrimEnd('.')})" : "";
            throw new InputException(
                $"{new Place(path, line + Math.Max(0, linesToTab))}: this is not valid YAML{cause}. {remedy}",
                failure
            );
        }
    }

    private Place Here => new(path, parser.Current?.Start.Line ?? 1);

    private Node ReadDocument()
    {
        parser.Consume<StreamStart>();
        Node? root = null;
        while (parser.TryConsume<DocumentStart>(out _))
        {
            Node document = Read(0);
            parser.Consume<DocumentEnd>();
            if (document is TextNode { Text: "" })
                continue;
            if (root is not null)
                throw new InputException(
                    $"{document.Place}: a second YAML document starts here. Keep one protocol in a file."
                );
            root = document;
        }

        return root
            ?? throw new InputException($"{path}: the file is empty. A protocol needs a prescription and goals.");
    }

    private Node Read(int depth)
    {
        Place place = Here;
        if (depth > Limits.ProtocolNesting)
            throw new InputException(
                $"{place}: the nesting is deeper than the limit of {Limits.ProtocolNesting}. Check the brackets."
            );
        if (parser.TryConsume<AnchorAlias>(out AnchorAlias? alias))
        {
            return anchors.GetValueOrDefault(alias.Value)
                ?? throw new InputException(
                    $"{place}: *{alias.Value} refers to no anchor above it. If it is a name, put it in quotes."
                );
        }

        NodeEvent start = parser.Consume<NodeEvent>();
        Node node = start switch
        {
            Scalar scalar => ReadText(place, scalar),
            MappingStart => ReadMap(place, depth),
            _ => ReadList(place, depth),
        };
        if (!start.Anchor.IsEmpty)
            anchors[start.Anchor] = node;
        return node;
    }

    private TextNode ReadText(Place place, Scalar scalar)
    {
        lastScalarEnd = scalar.End;
        return new(place, scalar is { Style: ScalarStyle.Plain, Value: "~" or "null" } ? "" : scalar.Value.Trim());
    }

    private ListNode ReadList(Place place, int depth)
    {
        List<Node> items = [];
        while (!parser.TryConsume<SequenceEnd>(out _))
            items.Add(Read(depth + 1));
        return new(place, items);
    }

    private MapNode ReadMap(Place place, int depth)
    {
        List<(TextNode Key, Node Value)> entries = [];
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            bool touchesLastValue = parser.Current?.Start.Index == lastScalarEnd.Index + 1;
            TextNode key =
                Read(depth + 1) as TextNode
                ?? throw new InputException($"{Here}: a list or a block stands where a key should. Write key: value.");
            Node value = Read(depth + 1);

            // YAML splits { dose: 57,5 Gy } at the decimal comma, which leaves "5 Gy" as a key without a value.
            if (
                touchesLastValue
                && value is TextNode { Text: "" }
                && key.Text is [>= '0' and <= '9', ..]
                && entries is [.., (var lastKey, TextNode { Text: [.., >= '0' and <= '9'] } whole)]
            )
                entries[^1] = (lastKey, whole with { Text = $"{whole.Text},{key.Text}" });
            else
                entries.Add((key, value));
        }

        return new(place, entries);
    }

    [GeneratedRegex(@"(\bgoal: {1,40}[\w.,% ]{1,30})\[([\w% ]{1,6})\]", RegexOptions.IgnoreCase)]
    private static partial Regex UnitInBrackets();
}
