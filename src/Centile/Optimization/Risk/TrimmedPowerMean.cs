namespace Centile.Optimization.Risk;

/// <summary>
/// Q = (Σ p̃ vᵃ)^(1/a) over the best share β of the courses (Fredriksson et al. 2025, section 2.2). β = 1 and a = 1
/// give the expected value. For a ≠ 1 a value below zero counts as zero.
/// </summary>
internal sealed class TrimmedPowerMean(double percentile, double power) : RiskMeasure
{
    public override double[] Shares(double[] values, double[] probabilities) =>
        ByRank(values, probabilities, below => Math.Min(1, below / percentile));

    public override double Average(double[] values, double[] shares, double[] slopes)
    {
        if (power == 1)
            return base.Average(values, shares, slopes);

        // Dividing by the largest value that counts keeps a large power from overflowing.
        double largest = values.Where((_, i) => shares[i] > 0).Max(),
            sum = 0;
        Array.Clear(slopes);
        if (largest <= 0)
            return 0;
        for (int i = 0; i < values.Length; i++)
        {
            slopes[i] = shares[i] > 0 && values[i] > 0 ? shares[i] * Math.Pow(values[i] / largest, power - 1) : 0;
            sum += slopes[i] * values[i] / largest;
        }

        System.Numerics.Tensors.TensorPrimitives.Multiply(slopes, Math.Pow(sum, 1 / power - 1), slopes);
        return largest * Math.Pow(sum, 1 / power);
    }
}
