namespace Centile.Optimization.Risk;

/// <summary>
/// (1/k) log Σ p̃ exp(k v) over the best share β of the courses: the paper's percentile for values of either sign.
/// </summary>
internal sealed class TrimmedLogSumExp(double percentile, double sharpness) : RiskMeasure
{
    public override double[] Shares(double[] values, double[] probabilities) =>
        ByRank(values, probabilities, below => Math.Min(1, below / percentile));

    public override double Average(double[] values, double[] shares, double[] slopes)
    {
        double largest = values.Where((_, i) => shares[i] > 0).Max();
        for (int i = 0; i < values.Length; i++)
            slopes[i] = shares[i] > 0 ? shares[i] * Math.Exp(sharpness * (values[i] - largest)) : 0;
        double sum = slopes.Sum();
        System.Numerics.Tensors.TensorPrimitives.Divide(slopes, sum, slopes);
        return largest + Math.Log(sum) / sharpness;
    }
}
