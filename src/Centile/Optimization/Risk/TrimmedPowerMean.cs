namespace Centile.Optimization.Risk;

/// <summary>
/// Q = (Σ p̃ vᵃ)^(1/a) over the best share β of the courses (Fredriksson et al. 2025, section 2.2). β = 1 and a = 1
/// give the expected value. For a ≠ 1 a value below zero counts as zero.
/// </summary>
internal sealed class TrimmedPowerMean(double percentile, double power) : RiskMeasure
{
    public override double[] Shares(double[] values, double[] probabilities) =>
        ByRank(values, probabilities, below => Math.Min(1, below / percentile));

    public override double Average(double[] values, double[] shares)
    {
        if (power == 1)
            return base.Average(values, shares);

        // Dividing by the largest value that counts keeps a large power from overflowing.
        double largest = values.Where((_, i) => shares[i] > 0).Max();
        return largest <= 0 ? 0 : largest * Math.Pow(Powers(values, shares, largest, power).Sum(), 1 / power);
    }

    /// <summary>∂Q/∂v = p̃ (v/Q)ᵃ⁻¹.</summary>
    public override double[] Slopes(double[] values, double[] shares) =>
        power == 1 ? shares : Powers(values, shares, Average(values, shares), power - 1);

    private static double[] Powers(double[] values, double[] shares, double unit, double exponent) =>
        [.. values.Select((value, i) => shares[i] > 0 && value > 0 ? shares[i] * Math.Pow(value / unit, exponent) : 0)];
}
