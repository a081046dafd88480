using System.Globalization;
using Centile.Goals;

namespace Centile.IO.Text;

/// <summary>
/// Parsers for single values in files and options. Mistakes are <see cref="FormatException"/>s. A protocol's values are
/// read without a range, since the core checks them.
/// </summary>
internal static class ValueText
{
    /// <summary>Leaves a value to the program.</summary>
    public const string Auto = "auto";

    public static string Name(string text) => text;

    public static bool Flag(string text) =>
        text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => throw new FormatException($"'{text}' is neither true nor false. Write one of them."),
        };

    public static T Choice<T>(string text)
        where T : struct, Enum => Choice(text, Enum.GetValues<T>().ToDictionary(Spelling.Of));

    public static T Choice<T>(string text, IReadOnlyDictionary<string, T> choices) =>
        choices.TryGetValue(Spelling.Normalize(text), out T? choice)
            ? choice
            : throw new FormatException($"'{text}' is not available. Choose from: {string.Join(", ", choices.Keys)}.");

    /// <summary>Also reads 2.0, 2,00 and 1E+04, as spreadsheets write them, but not 1.000.</summary>
    public static int Whole(string text) =>
        TryWhole(text)
        ?? throw new FormatException(
            $"'{text}' is not a whole number of at most {int.MaxValue}. Give one, in plain digits."
        );

    public static Func<string, int> Whole(int least, int most) =>
        text =>
            TryWhole(text) is { } value && value >= least && value <= most
                ? value
                : throw new FormatException(
                    $"'{text}' is not a whole number from {least} to {most}. Give one, in plain digits."
                );

    public static double Number(string text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        (string number, string symbol) = QuantityText.Split(text);
        return symbol.Length == 0
            ? QuantityText.Number(number)
            : throw new FormatException($"'{text}' takes no unit. Remove it.");
    }

    public static Func<string, double> Number(double least, double most) =>
        text => Within(text, Number(text), least, most, bound => QuantityText.Format(bound));

    public static double Degrees(string text)
    {
        (string number, string symbol) = QuantityText.Split(text);
        return symbol.ToLowerInvariant() is "" or "°" or "deg" or "degrees"
            ? QuantityText.Number(number)
            : throw new FormatException($"'{text}' is not an angle. Give IEC 61217 degrees, like 270.");
    }

    public static double LengthMm(string text)
    {
        (string number, string symbol) = QuantityText.Split(text);
        int powerOfTen = symbol.ToLowerInvariant() switch
        {
            "mm" => 0,
            "cm" => 1,
            "" => throw new FormatException($"{number} has no unit. Add mm or cm."),
            _ => throw new FormatException($"'{symbol}' is not a unit of length. Use mm or cm."),
        };
        return QuantityText.Number(number, powerOfTen);
    }

    public static Func<string, double> LengthMm(double least, double most) =>
        text => Within(text, LengthMm(text), least, most, FormatMm);

    /// <summary>A percentage, as a fraction of 1.</summary>
    public static double Share(string text)
    {
        (string number, string symbol) = QuantityText.Split(text);
        return symbol == "%"
            ? QuantityText.Number(number, -2)
            : throw new FormatException($"{text} has no unit of %. Write a percentage, like 90 % or 1.5 %.");
    }

    public static Func<string, double> Share(double least, double most) =>
        text => Within(text, Share(text), least, most, FormatShare);

    public static double GridMm(string text) => LengthMm(Limits.FinestGridMm, Limits.CoarsestGridMm)(text);

    public static double DoseGy(string text)
    {
        (string number, string symbol) = QuantityText.Split(text);
        return QuantityText.Parse(number, symbol, Unit.Gy).Value;
    }

    public static string FormatMm(double lengthMm) => $"{QuantityText.Format(lengthMm)} mm";

    public static string FormatGy(double doseGy) => QuantityText.Format(new Quantity(doseGy, Unit.Gy));

    public static string FormatShare(double share) => $"{QuantityText.Format(share, 2)} %";

    public static double Within(string text, double value, double least, double most, Func<double, string> format) =>
        value >= least && value <= most
            ? value
            : throw new FormatException(
                $"{text} is out of range. Give a value from {format(least)} to {format(most)}."
            );

    private static int? TryWhole(string text)
    {
        string digits = text.Split('.', ',') is [var whole, "0" or "00"] ? whole : text;
        const NumberStyles Styles = NumberStyles.Integer | NumberStyles.AllowExponent;
        return int.TryParse(digits, Styles, CultureInfo.InvariantCulture, out int value) ? value : null;
    }
}
