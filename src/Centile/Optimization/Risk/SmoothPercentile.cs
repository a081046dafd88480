namespace Centile.Optimization.Risk;

/// <summary>
/// The β-percentile as a bell-weighted mean of the order statistics round it, so that many courses share the gradient.
/// The bell is the parabola 1 − z², and ends short of the nearer end of the distribution.
/// </summary>
internal sealed class SmoothPercentile(double percentile) : RiskMeasure
{
    private const double ReachOfTail = 0.7;

    public override double[] Shares(double[] values, double[] probabilities)
    {
        // At the very end the bell still takes in a few courses.
        double reach = Math.Min(0.5, Math.Max(ReachOfTail * Math.Min(percentile, 1 - percentile), 3.0 / values.Length));
        double centre = Math.Clamp(percentile, reach, 1 - reach);
        return ByRank(values, probabilities, below =>
        {
            double z = Math.Clamp((below - centre) / reach, -1, 1);
            return 0.5 + 0.75 * z - 0.25 * z * z * z;
        });
    }
}
