using System.Globalization;
using Centile.Goals;
using Centile.IO.Protocols;

namespace Centile.IO.Machines;

/// <summary>One number of a machine file, so that reading and writing share its key, unit and range.</summary>
/// <param name="Key">In the file.</param>
/// <param name="Unit">
/// In the file; empty for a plain number. The value of % and mrad is held without the prefix.
/// </param>
/// <param name="Least">As held.</param>
/// <param name="Most">As held.</param>
/// <param name="Get">Reads it from its owner.</param>
/// <param name="With">Copies the owner with a new value.</param>
internal sealed record Setting<T>(
    string Key,
    string Unit,
    double Least,
    double Most,
    Func<T, double> Get,
    Func<T, double, T> With
)
{
    public string Format(T owner) => Measure.Format(Get(owner), Unit);

    public T Read(Section block, T owner) => With(owner, block.Required(Key, Measure.Parser(Unit, Least, Most)));
}

/// <summary>Numbers with the units that machine files use.</summary>
internal static class Measure
{
    public static T ReadInto<T>(this IEnumerable<Setting<T>> settings, Section block, T owner) =>
        settings.Aggregate(owner, (read, setting) => setting.Read(block, read));

    public static YamlBlock WriteInto<T>(this IEnumerable<Setting<T>> settings, YamlBlock block, T owner)
    {
        foreach (Setting<T> setting in settings)
            block[setting.Key] = setting.Format(owner);
        return block;
    }

    public static string Format(double value, string unit) =>
        $"{QuantityText.Format(value, PowerOfTen(unit))} {unit}".TrimEnd();

    public static Func<string, double> Parser(string unit, double least, double most) =>
        unit switch
        {
            "" => ValueText.Number(least, most),
            "mm" => ValueText.LengthMm(least, most),
            _ => text => Parse(text, unit, least, most),
        };

    /// <summary>To the five digits that a measurement can have.</summary>
    public static double Rounded(double value) =>
        double.Parse(value.ToString("G5", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static int PowerOfTen(string unit) =>
        unit.StartsWith('%') ? 2
        : unit == "mrad" ? 3
        : 0;

    private static double Parse(string text, string unit, double least, double most)
    {
        (string number, string symbol) = QuantityText.Split(text);
        if (!symbol.Equals(unit, StringComparison.OrdinalIgnoreCase))
            throw new FormatException($"'{text}' needs the unit {unit}. Write it like {number} {unit}.");
        double value = QuantityText.Number(number, -PowerOfTen(unit));
        return value >= least && value <= most
            ? value
            : throw new FormatException(
                $"{text} is out of range. Give a value from {Format(least, unit)} to {Format(most, unit)}."
            );
    }
}
