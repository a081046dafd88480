using Centile.Extending;

namespace Centile.Optimization.Risk;

/// <summary>A library user's measure. It sees every course, and orders them itself if it needs to.</summary>
internal sealed class OwnRiskMeasure(IRiskMeasure measure) : RiskMeasure
{
    public override double[] Shares(double[] values, double[] probabilities) => probabilities;

    public override double Average(double[] values, double[] shares) => Measure(values).Value;

    public override double[] Slopes(double[] values, double[] shares) => Measure(values).Slopes;

    private (double Value, double[] Slopes) Measure(double[] values)
    {
        double[] slopes = new double[values.Length];
        double value = measure.Measure(values, slopes);
        return double.IsFinite(value) && Array.TrueForAll(slopes, double.IsFinite)
            ? (value, slopes)
            : throw new InputException($"{measure.GetType().Name} gave a value or slope that is not finite.");
    }
}
