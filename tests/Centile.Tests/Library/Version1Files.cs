using System.Text.Json;
using System.Text.Json.Nodes;
using YamlDotNet.Serialization;

namespace Centile.Tests.Library;

/// <summary>
/// Files that Centile 0.1 wrote, and the generated case of the runs in their folders. Every later release is held to
/// them as they are, so never write them again.
/// </summary>
internal static class Version1Files
{
    /// <summary>Not stored but worded from the numbers beside it, and null while they are small.</summary>
    public const string InterpolationWarning = ".interpolationError.warning";

    public static string PathOf(string name) => Path.Join(AppContext.BaseDirectory, "Library", "Version1", name);

    public static string Read(string name) => File.ReadAllText(PathOf(name));

    /// <summary>Each part of a JSON text with its place, such as <c>.goals[0].nominal</c>.</summary>
    public static IEnumerable<(string Place, JsonNode? Node)> Parts(string json) => Parts("", JsonNode.Parse(json));

    public static string YamlAsJson(string yaml) =>
        JsonSerializer.Serialize(new DeserializerBuilder().Build().Deserialize(yaml));

    private static IEnumerable<(string Place, JsonNode? Node)> Parts(string place, JsonNode? node) =>
        (
            node switch
            {
                JsonObject fields => fields.SelectMany(field => Parts($"{place}.{field.Key}", field.Value)),
                JsonArray items => items.SelectMany((item, index) => Parts($"{place}[{index}]", item)),
                _ => [],
            }
        ).Prepend((place, node));
}
