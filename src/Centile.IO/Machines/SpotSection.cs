using Centile.Delivery;
using Centile.IO.Text;

namespace Centile.IO.Machines;

/// <summary>The keys of one energy's spot. Each takes one value for a round spot, or two for x and y.</summary>
internal static class SpotSection
{
    private const string SigmaKey = "spot-sigma";
    private const string DivergenceKey = "divergence";
    private const string CorrelationKey = "correlation";
    private const string SecondKey = "second-gaussian";
    private const string ShareKey = "share";

    public static SpotGaussian ReadCore(Section row) => Read(row, widestMm: 30, mostDivergentRad: 0.05);

    public static SecondGaussian? ReadSecond(Section row) =>
        row.Block(SecondKey, second => new SecondGaussian(
            second.Required(ShareKey, Measure.Parser("%", 0, 1)),
            Read(second, widestMm: 100, mostDivergentRad: 0.2)
        ));

    public static void WriteCore(YamlBlock row, SpotGaussian shape)
    {
        object Axes(Func<PhaseSpace, double> value, string unit)
        {
            string[] both = [Measure.Format(value(shape.AlongX), unit), Measure.Format(value(shape.AlongY), unit)];
            return both[0] == both[1] ? both[0] : both;
        }

        row[SigmaKey] = Axes(axis => axis.SigmaMm, "mm");
        row[DivergenceKey] = Axes(axis => axis.DivergenceRad, "mrad");
        if (shape.AlongX.Correlation != 0 || shape.AlongY.Correlation != 0)
            row[CorrelationKey] = Axes(axis => axis.Correlation, "");
    }

    public static void WriteSecond(YamlBlock row, SecondGaussian? second)
    {
        if (second is null)
            return;
        YamlBlock block = new() { [ShareKey] = Measure.Format(second.Share, "%") };
        WriteCore(block, second.Shape);
        row[SecondKey] = block;
    }

    private static SpotGaussian Read(Section block, double widestMm, double mostDivergentRad)
    {
        block.Require(SigmaKey).Require(DivergenceKey);
        (double X, double Y) sigmaMm = Axes(block, SigmaKey, Measure.Parser("mm", 1, widestMm));
        (double X, double Y) divergenceRad = Axes(block, DivergenceKey, Measure.Parser("mrad", 0, mostDivergentRad));
        (double X, double Y) correlation = Axes(block, CorrelationKey, Measure.Parser("", -1, 1));
        return new(new(sigmaMm.X, divergenceRad.X, correlation.X), new(sigmaMm.Y, divergenceRad.Y, correlation.Y));
    }

    private static (double X, double Y) Axes(Section block, string key, Func<string, double> parse)
    {
        switch (block.Values(key, parse))
        {
            case []:
                return default;
            case [var both]:
                return (both, both);
            case [var x, var y]:
                return (x, y);
            default:
                block.Refuse(key, "give one value, or two as [x, y], with decimal points.");
                return default;
        }
    }
}
