using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Centile.Geometry;

namespace Centile.IO.Output;

/// <summary>How Centile spells JSON: camel-case fields, and choices as in protocols.</summary>
internal static class JsonText
{
    /// <summary>For files and pipes, where <c>D95% >= 57 Gy</c> should be readable.</summary>
    public static JsonSerializerOptions Readable { get; } =
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
            Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower), new OneLineNumbers() },
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            WriteIndented = true,
            NewLine = "\n",
        };

    /// <summary>Escapes every character that could end a script element.</summary>
    public static JsonSerializerOptions InsideHtml { get; } =
        new(Readable) { Encoder = JavaScriptEncoder.Default, WriteIndented = false };

    public static string Format<T>(T value) => JsonSerializer.Serialize(value, Readable) + "\n";

    public static double[] Axes(Vec3 vector) =>
        [Math.Round(vector.X, 6), Math.Round(vector.Y, 6), Math.Round(vector.Z, 6)];

    /// <summary>Keeps a curve on one line, where indentation would give each number its own.</summary>
    private sealed class OneLineNumbers : JsonConverter<double[]>
    {
        private static readonly JsonSerializerOptions Plain = new()
        {
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        };

        public override double[]? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            JsonSerializer.Deserialize<double[]>(ref reader, Plain);

        public override void Write(Utf8JsonWriter writer, double[] value, JsonSerializerOptions options) =>
            writer.WriteRawValue(JsonSerializer.Serialize(value, Plain), skipInputValidation: true);
    }
}
