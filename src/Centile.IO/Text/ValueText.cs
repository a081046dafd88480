using System.Globalization;
using Centile.Goals;

namespace Centile.IO.Text;

/// <summary>Parsers for single values in files and options. Mistakes are <see cref="FormatException"/>s.</summary>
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
    public static Func<string, int> Whole(int least, int most) =>
        text =>
        {
            string digits = text.Split('.', ',') is [var whole, "0" or "00"] ? whole : text;
            const NumberStyles Styles = NumberStyles.Integer | NumberStyles.AllowExponent;
            bool isWhole = int.TryParse(digits, Styles, CultureInfo.InvariantCulture, out int value);
            return isWhole && value >= least && value <= most
                ? value
                : throw new FormatException(
                    $"'{text}' is not a whole number from {least} to {most}. Give one, in plain digits."
                );
        };

    public static Func<string, double> Number(double least, double most) =>
        text =>
        {
            if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            {
                (string number, string symbol) = QuantityText.Split(text);
                value =
                    symbol.Length == 0
                        ? QuantityText.Number(number)
                        : throw new FormatException($"'{text}' takes no unit. Remove it.");
            }

            return Within(text, value, least, most, bound => QuantityText.Format(bound));
        };

    /// <summary>From 0 up to 360; −90 is 270.</summary>
    public static double Degrees(string text)
    {
        (string number, string symbol) = QuantityText.Split(text);
        if (symbol.ToLowerInvariant() is not ("" or "°" or "deg" or "degrees"))
            throw new FormatException($"'{text}' is not an angle. Give IEC 61217 degrees, like 270.");
        double angle = Within(text, QuantityText.Number(number), -360, 360, bound => QuantityText.Format(bound));
        return angle < 0 ? angle + 360 : angle % 360;
    }

    public static Func<string, double> LengthMm(double least, double most) =>
        text =>
        {
            (string number, string symbol) = QuantityText.Split(text);
            int powerOfTen = symbol.ToLowerInvariant() switch
            {
                "mm" => 0,
                "cm" => 1,
                "" => throw new FormatException($"{number} has no unit. Add mm or cm."),
                _ => throw new FormatException($"'{symbol}' is not a unit of length. Use mm or cm."),
            };
            return Within(text, QuantityText.Number(number, powerOfTen), least, most, FormatMm);
        };

    /// <summary>A percentage, as a fraction of 1.</summary>
    public static Func<string, double> Share(double least, double most) =>
        text =>
        {
            (string number, string symbol) = QuantityText.Split(text);
            return symbol == "%"
                ? Within(text, QuantityText.Number(number, -2), least, most, FormatShare)
                : throw new FormatException($"{text} has no unit of %. Write a percentage, like 90 % or 1.5 %.");
        };

    /// <summary>From 1 %, so that 0.9 % written for 0.9 is caught.</summary>
    public static double Probability(string text) => Share(0.01, 1)(text);

    public static double GridMm(string text) => LengthMm(Limits.FinestGridMm, Limits.CoarsestGridMm)(text);

    public static double DoseGy(string text) => Quantity(text, Unit.Gy).Value;

    public static Quantity Volume(string text) =>
        Quantity(text, Unit.Percent, Unit.Cc) is var volume and not { Unit: Unit.Percent, Value: > 100 }
            ? volume
            : throw new FormatException($"{text} is more than the whole structure. Use at most 100 %, or cc.");

    public static string FormatMm(double lengthMm) => $"{QuantityText.Format(lengthMm)} mm";

    public static string FormatGy(double doseGy) => QuantityText.Format(new Quantity(doseGy, Unit.Gy));

    public static string FormatShare(double share) => $"{QuantityText.Format(share, 2)} %";

    private static Quantity Quantity(string text, params Unit[] allowed)
    {
        (string number, string symbol) = QuantityText.Split(text);
        return QuantityText.Parse(number, symbol, allowed);
    }

    public static double Within(string text, double value, double least, double most, Func<double, string> format) =>
        value >= least && value <= most
            ? value
            : throw new FormatException(
                $"{text} is out of range. Give a value from {format(least)} to {format(most)}."
            );
}
