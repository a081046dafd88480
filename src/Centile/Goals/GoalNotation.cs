using System.Text.RegularExpressions;

namespace Centile.Goals;

/// <summary>Goals in the notation of Mayo et al. (Pract Radiat Oncol 2016), such as <c>D95% >= 57 Gy</c>.</summary>
internal static partial class GoalNotation
{
    private const string Examples =
        "Write it like D95% >= 57 Gy, D0.03cc <= 54 Gy, V20Gy <= 30 %, CV15Gy >= 700 cc or Dmean.";

    private const string MetricPattern =
        "(?:(?:D[ _]?)?(?<kind>mean|min|max)|(?<kind>DC|CV|D|V)[ _]?"
        + $"(?<at>{QuantityText.NumberPattern})"
        + " ?(?<atUnit>[a-z%][a-z3³]{0,6})?)";
    private const string ResultUnitPattern = @" ?(?:[\[(](?<resultUnit>[^\[\]<>=]{1,10})[\])])?";
    private const string LimitPattern = " ?(?:(?<relation>[<>=≤≥⩽⩾?](?: ?[<>=])?)(?<limit>.*))?";

    /// <summary>A goal with the default probability and priority, and its text in standard form.</summary>
    /// <exception cref="FormatException">The text is no goal. The message gives the cause and the remedy.</exception>
    public static ClinicalGoal Parse(string structure, string text)
    {
        string singleSpaced = string.Join(' ', text.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries));
        Match match = Goal().Match(singleSpaced);
        if (!match.Success)
            throw new FormatException($"'{text}' is not a goal. {Examples}");
        string Part(string name) => match.Groups[name].Value.Trim();

        (MetricKind kind, Quantity at) = ReadMetric(Part("kind").ToUpperInvariant(), Part("at"), Part("atUnit"));
        var metric = new DoseMetric(kind, at, DefaultUnit(kind));
        Unit[] units = metric.IsVolume ? [Unit.Percent, Unit.Cc] : [Unit.Gy, Unit.Percent];
        string resultSymbol = Part("resultUnit");
        if (resultSymbol.Length > 0)
            metric = metric with { ResultUnit = QuantityText.Parse("0", resultSymbol, units).Unit };
        if (!match.Groups["relation"].Success)
            return new(structure, Format(metric, limit: null), metric, limit: null);

        Bound bound = ReadBound(Part("relation"));
        if (Part("limit").Length == 0)
            throw new FormatException($"'{text}' ends without its limit. {Examples}");
        (string number, string symbol) = QuantityText.Split(Part("limit"));
        Quantity value = QuantityText.Parse(number, symbol.Length > 0 ? symbol : resultSymbol, units);
        if (resultSymbol.Length > 0 && value.Unit != metric.ResultUnit)
            throw new FormatException(
                $"'{text}' asks for a value in {resultSymbol} but has its limit in {symbol}. Use one unit."
            );
        if (metric.IsVolume)
            QuantityText.CheckVolume(value);

        metric = metric with { ResultUnit = value.Unit };
        var limit = new GoalLimit(bound, value.Value);
        return new(structure, Format(metric, limit), metric, limit);
    }

    /// <summary>The standard text, which parses to the same metric and limit.</summary>
    public static string Format(DoseMetric metric, GoalLimit? limit)
    {
        string at = QuantityText.Format(metric.At.Value) + QuantityText.Symbol(metric.At.Unit);
        string name = metric.Kind switch
        {
            MetricKind.Mean => "Dmean",
            MetricKind.Min => "Dmin",
            MetricKind.Max => "Dmax",
            MetricKind.DoseToHottest => "D" + at,
            MetricKind.DoseToColdest => "DC" + at,
            MetricKind.VolumeAtLeast => "V" + at,
            _ => "CV" + at,
        };
        if (limit is var (bound, value))
        {
            string relation = bound == Bound.AtLeast ? ">=" : "<=";
            return $"{name} {relation} {QuantityText.Format(new Quantity(value, metric.ResultUnit))}";
        }

        return metric.ResultUnit == DefaultUnit(metric.Kind)
            ? name
            : $"{name}[{QuantityText.Symbol(metric.ResultUnit)}]";
    }

    private static Unit DefaultUnit(MetricKind kind) =>
        kind switch
        {
            MetricKind.VolumeAtLeast => Unit.Percent,
            MetricKind.VolumeBelow => Unit.Cc,
            _ => Unit.Gy,
        };

    private static (MetricKind Kind, Quantity At) ReadMetric(string name, string number, string symbol) =>
        name switch
        {
            "MEAN" => (MetricKind.Mean, default),
            "MIN" => (MetricKind.Min, default),
            "MAX" => (MetricKind.Max, default),
            "V" => (MetricKind.VolumeAtLeast, QuantityText.Parse(number, symbol, Unit.Gy, Unit.Percent)),
            "CV" => (MetricKind.VolumeBelow, QuantityText.Parse(number, symbol, Unit.Gy, Unit.Percent)),
            _ => ReadDoseToVolume(isHottest: name == "D", number, symbol),
        };

    private static (MetricKind Kind, Quantity At) ReadDoseToVolume(bool isHottest, string number, string symbol)
    {
        // D95 is a percentage by custom, but D0.03 and DC700 are more likely cc that lost their unit.
        bool isPercentByCustom =
            symbol.Length == 0 && isHottest && QuantityText.Number(number) is 0 or (>= 1 and <= 100);
        Quantity volume = QuantityText.Parse(number, isPercentByCustom ? "%" : symbol, Unit.Percent, Unit.Cc);
        QuantityText.CheckVolume(volume);
        return volume switch
        {
            { Value: 0 } => (isHottest ? MetricKind.Max : MetricKind.Min, default),
            { Value: 100, Unit: Unit.Percent } => (isHottest ? MetricKind.Min : MetricKind.Max, default),
            _ => (isHottest ? MetricKind.DoseToHottest : MetricKind.DoseToColdest, volume),
        };
    }

    private static Bound ReadBound(string relation) =>
        relation.Replace(" ", "") switch
        {
            ">=" or "≥" or "⩾" or ">" or "=>" => Bound.AtLeast,
            "<=" or "≤" or "⩽" or "<" or "=<" => Bound.AtMost,
            _ => throw new FormatException(
                $"'{relation}' does not say whether the limit is an upper or a lower one; "
                    + "saving in a Windows code page does this to ≤ and ≥. Write <= or >=."
            ),
        };

    [GeneratedRegex(
        "^" + MetricPattern + ResultUnitPattern + LimitPattern + "$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Goal();
}
