namespace Centile.Optimization.Risk;

/// <summary>
/// (1/k) log Σ p̃ exp(k v) over the best share β of the courses: the paper's percentile for values of either sign.
/// </summary>
internal sealed class TrimmedLogSumExp(double percentile, double sharpness) : RiskMeasure
{
    public override double[] Shares(double[] values, double[] probabilities) =>
        ByRank(values, probabilities, below => Math.Min(1, below / percentile));

    public override double Average(double[] values, double[] shares)
    {
        // Taking the largest value that counts out of the exponent keeps it from overflowing.
        double largest = values.Where((_, i) => shares[i] > 0).Max();
        return largest + Math.Log(Exponentials(values, shares, largest).Sum()) / sharpness;
    }

    public override double[] Slopes(double[] values, double[] shares) =>
        Exponentials(values, shares, Average(values, shares));

    private double[] Exponentials(double[] values, double[] shares, double origin) =>
        [.. values.Select((value, i) => shares[i] > 0 ? shares[i] * Math.Exp(sharpness * (value - origin)) : 0)];
}
