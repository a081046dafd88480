using System.Globalization;
using Centile.IO.Text;

namespace Centile.IO.Machines;

/// <summary>A line of another program's beam data, without its comment.</summary>
internal readonly record struct SourceLine(Place Place, string Text)
{
    public string[] Words => Text.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The two sides of <c>KEY = value</c>; null for any other line.</summary>
    public (string Key, string Value)? Assignment =>
        Text.Split('=', 2, StringSplitOptions.TrimEntries) is [var key, var value] ? (key, value) : null;

    /// <summary>Those that hold anything.</summary>
    public static SourceLine[] Of(TextFile file) =>
        [
            .. file
                .Text.Split('\n')
                .Select((text, index) => new SourceLine(new(file.Path, index + 1), text.Split('#')[0].Trim()))
                .Where(line => line.Text.Length > 0),
        ];

    /// <summary>These formats have no thousands separator, so a comma is a decimal one.</summary>
    public static double? TryNumber(string word) =>
        double.TryParse(word.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && Math.Abs(value) < 1e15
            ? value
            : null;

    public double Number(string word) => TryNumber(word) ?? throw Fault($"'{word}' is not a number");

    public double[] Numbers() => Array.ConvertAll(Words, Number);

    public InputException Fault(string cause, string remedy = "Correct the file or export it again.") =>
        new($"{Place}: {cause}. {remedy}");
}
