namespace Centile.Optimization.Risk;

/// <summary>
/// The mean of the worst share 1 − β of the courses. It bounds the percentile from above and keeps a convex function
/// convex.
/// </summary>
internal sealed class ConditionalValueAtRisk(double percentile) : RiskMeasure
{
    public override double[] Shares(double[] values, double[] probabilities) =>
        ByRank(values, probabilities, below => below >= 1 ? 1
            : below <= percentile ? 0
            : (below - percentile) / (1 - percentile));
}
