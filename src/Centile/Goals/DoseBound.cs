namespace Centile.Goals;

/// <summary>
/// A limit on the mean dose (no share), or on the least dose in the hottest share: 0 is Dmax and 1 is Dmin.
/// </summary>
internal sealed record DoseBound(Bound Bound, double LevelGy, double? HottestShare)
{
    public GoalMetric Metric => GoalMetric.At(HottestShare);

    /// <summary>+1 when more dose is worse, −1 when less is.</summary>
    public int Sign => Bound == Bound.AtMost ? 1 : -1;

    /// <summary>How far the dose is on the wrong side; negative on the right one.</summary>
    public double ExcessGy(DoseHistogram histogram) => Sign * (Metric.ExactGy(histogram) - LevelGy);
}
