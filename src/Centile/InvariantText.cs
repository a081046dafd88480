using System.Globalization;
using System.Runtime.CompilerServices;

namespace Centile;

/// <summary>
/// Text whose numbers look the same in every culture. Unlike a <see cref="FormattableString"/>, it may be written as a
/// sum of interpolated strings, over several lines.
/// </summary>
[InterpolatedStringHandler]
internal ref struct InvariantText(int literalLength, int formattedCount)
{
    private DefaultInterpolatedStringHandler text = new(literalLength, formattedCount, CultureInfo.InvariantCulture);

    public static string Invariant(ref InvariantText text) => text.text.ToStringAndClear();

    public void AppendLiteral(string literal) => text.AppendLiteral(literal);

    public void AppendFormatted<T>(T value, int alignment = 0, string? format = null) =>
        text.AppendFormatted(value, alignment, format);
}
