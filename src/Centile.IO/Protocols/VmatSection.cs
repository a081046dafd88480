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
        new(delivery.Require("arcs").Blocks("arcs", ReadArc))
        {
            EnergyMv = delivery.Automatic("energy", text => Amount(text, ("MV", 1))),
            HasFlatteningFilter = delivery.Automatic("flattening-filter", ValueText.Flag),
            GantrySpacingDegrees = delivery.Value(
                "gantry-spacing",
                text => Amount(text, ("°", 1), ("deg", 1), ("", 1)),
                VmatSettings.WidestGantrySpacingDegrees
            ),
            LongestSeconds = delivery.Automatic("max-time", text => Amount(text, ("s", 1), ("min", 60))),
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

    private static ArcSettings ReadArc(Section block) =>
        new(
            block.Required("start", ValueText.Degrees),
            block.Required("stop", ValueText.Degrees),
            block.Required("direction", text => ValueText.Choice(text, Directions)),
            block.Value("collimator", ValueText.Degrees, ArcSettings.UsualCollimatorDegrees),
            block.Value("couch", ValueText.Degrees, 0)
        );

    /// <summary>A number with one of the units, converted to the first.</summary>
    private static double Amount(string text, params (string Symbol, double Factor)[] units)
    {
        (string number, string symbol) = QuantityText.Split(text);
        int unit = Array.FindIndex(units, known => known.Symbol.Equals(symbol, StringComparison.OrdinalIgnoreCase));
        if (unit < 0)
            throw new FormatException(
                $"'{text}' needs the unit {units[0].Symbol}. Write the number, then {units[0].Symbol}."
            );
        return QuantityText.Number(number) * units[unit].Factor;
    }
}
