using Centile.Delivery;
using Centile.Goals;
using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Protocols;

/// <summary>The keys of <c>delivery</c> for VMAT.</summary>
internal static class VmatSection
{
    private static readonly Dictionary<string, GantryRotation> Directions = new()
    {
        ["clockwise"] = GantryRotation.Clockwise,
        ["counterclockwise"] = GantryRotation.CounterClockwise,
        ["counter-clockwise"] = GantryRotation.CounterClockwise,
        ["anticlockwise"] = GantryRotation.CounterClockwise,
        ["cw"] = GantryRotation.Clockwise,
        ["ccw"] = GantryRotation.CounterClockwise,
    };

    public static VmatSettings Read(Section delivery) =>
        new(Linac.Generic.Name, delivery.Require("arcs").Blocks("arcs", ReadArc, Limits.Arcs))
        {
            EnergyMv = delivery.Automatic("energy", text => Amount(text, 1, 50, ("MV", 1))),
            HasFlatteningFilter = delivery.Automatic("flattening-filter", ValueText.Flag),
            GantrySpacingDegrees = delivery.Value(
                "gantry-spacing",
                text => Amount(text, 1, 4, ("°", 1), ("deg", 1), ("", 1)),
                4
            ),
            LongestSeconds = delivery.Automatic("max-time", text => Amount(text, 1, 3600, ("s", 1), ("min", 60))),
        };

    /// <summary>Adds the keys to those that all techniques have.</summary>
    public static YamlBlock Write(VmatSettings vmat, YamlBlock block)
    {
        block["energy"] = vmat.EnergyMv is { } energy ? $"{QuantityText.Format(energy)} MV" : ValueText.Auto;
        block["flattening-filter"] = vmat.HasFlatteningFilter is { } hasFilter ? hasFilter : ValueText.Auto;
        block["gantry-spacing"] = vmat.GantrySpacingDegrees;
        block["max-time"] = vmat.LongestSeconds is { } seconds ? $"{QuantityText.Format(seconds)} s" : ValueText.Auto;
        block["arcs"] = vmat
            .Arcs.Select(arc => new YamlBlock
            {
                ["start"] = arc.StartDegrees,
                ["stop"] = arc.StopDegrees,
                ["direction"] = Directions.First(entry => entry.Value == arc.Direction).Key,
                ["collimator"] = arc.CollimatorDegrees,
                ["couch"] = arc.CouchDegrees,
            })
            .ToArray();
        return block;
    }

    private static ArcSettings ReadArc(Section block)
    {
        var arc = new ArcSettings(
            block.Required("start", ValueText.Degrees),
            block.Required("stop", ValueText.Degrees),
            block.Required("direction", text => ValueText.Choice(text, Directions)),
            block.Value("collimator", ValueText.Degrees, ArcSettings.UsualCollimatorDegrees),
            block.Value("couch", ValueText.Degrees, 0)
        );
        string way = Invariant(
            $"{Directions.FirstOrDefault(entry => entry.Value == arc.Direction).Key} from "
                + $"{arc.StartDegrees:0.#}° to {arc.StopDegrees:0.#}°"
        );
        if (block.IsSound && arc.PassesTheBottom)
            block.Refuse(
                "direction",
                $"{way} passes 180°, where the gantry stops. Turn the other way, or split the arc there. "
                    + "A full arc is 181 to 179, clockwise."
            );
        else if (block.IsSound && arc.SpanDegrees < ArcSettings.ShortestDegrees)
            block.Refuse(
                "stop",
                Invariant(
                    $"{way} is only {arc.SpanDegrees:0.#}°. Give an arc of at least {ArcSettings.ShortestDegrees}°."
                )
            );
        return arc;
    }

    /// <summary>A number with one of the units, converted to the first.</summary>
    private static double Amount(string text, double least, double most, params (string Symbol, double Factor)[] units)
    {
        (string number, string symbol) = QuantityText.Split(text);
        int unit = Array.FindIndex(units, known => known.Symbol.Equals(symbol, StringComparison.OrdinalIgnoreCase));
        if (unit < 0)
            throw new FormatException(
                $"'{text}' needs the unit {units[0].Symbol}. Write the number, then {units[0].Symbol}."
            );
        double value = QuantityText.Number(number) * units[unit].Factor;
        return value >= least && value <= most
            ? value
            : throw new FormatException(
                $"{text} is out of range. Give a value from {QuantityText.Format(least)} to "
                    + $"{QuantityText.Format(most)} {units[0].Symbol}."
            );
    }
}
