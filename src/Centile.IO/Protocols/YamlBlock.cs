using System.Collections;
using System.Globalization;
using Centile.Geometry;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Centile.IO.Protocols;

/// <summary>
/// Keys to write, in order. Values are text, numbers, flags, blocks or lists; nulls and empty lists are left out.
/// </summary>
internal sealed class YamlBlock
{
    private readonly OrderedDictionary<string, object> entries = [];

    public object? this[string key]
    {
        get => entries.GetValueOrDefault(key);
        set
        {
            if (value is not (null or ICollection { Count: 0 }))
                entries[key] = value;
        }
    }

    public static string[] VectorMm(Vec3 vector) =>
        [.. new[] { vector.X, vector.Y, vector.Z }.Select(ValueText.FormatMm)];

    public static object AutomaticMm(double? lengthMm) =>
        lengthMm is { } value ? ValueText.FormatMm(value) : ValueText.Auto;

    public string ToYaml()
    {
        var text = new StringWriter();
        var emitter = new Emitter(text, EmitterSettings.Default.WithIndentedSequences().WithNewLine("\n"));
        emitter.Emit(new StreamStart());
        emitter.Emit(new DocumentStart());
        Emit(emitter, this, depth: 0);
        emitter.Emit(new DocumentEnd(isImplicit: true));
        emitter.Emit(new StreamEnd());
        return text.ToString();
    }

    private static bool HoldsBlocks(object value) =>
        value is YamlBlock || (value is IEnumerable list and not string && list.OfType<YamlBlock>().Any());

    private static void Emit(Emitter emitter, object value, int depth)
    {
        switch (value)
        {
            case YamlBlock block:
                bool isOneLine = depth > 1 && !block.entries.Values.Any(HoldsBlocks);
                emitter.Emit(
                    new MappingStart(default, default, true, isOneLine ? MappingStyle.Flow : MappingStyle.Block)
                );
                foreach ((string key, object entry) in block.entries)
                {
                    Emit(emitter, key, depth + 1);
                    Emit(emitter, entry, depth + 1);
                }

                emitter.Emit(new MappingEnd());
                break;
            case IEnumerable list and not string:
                emitter.Emit(
                    new SequenceStart(
                        default,
                        default,
                        true,
                        HoldsBlocks(list) ? SequenceStyle.Block : SequenceStyle.Flow
                    )
                );
                foreach (object item in list)
                    Emit(emitter, item, depth + 1);
                emitter.Emit(new SequenceEnd());
                break;
            default:
                string text = value is bool flag
                    ? (flag ? "true" : "false")
                    : Convert.ToString(value, CultureInfo.InvariantCulture)!;
                emitter.Emit(
                    new Scalar(
                        default,
                        default,
                        text,
                        text is "~" or "null" ? ScalarStyle.DoubleQuoted : ScalarStyle.Any,
                        true,
                        true
                    )
                );
                break;
        }
    }
}
