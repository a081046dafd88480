namespace Centile.Goals;

/// <summary>
/// A dose that is read from a structure in one course. Evaluation takes its exact value, and the optimiser a smooth
/// form that has a gradient.
/// </summary>
internal abstract record GoalMetric
{
    /// <summary>The least dose in the hottest share of the volume, or without a share the mean dose.</summary>
    public static GoalMetric At(double? hottestShare) =>
        hottestShare switch
        {
            null => new MeanDose(),
            <= 0 => new ExtremeDose(IsMaximum: true),
            >= 1 => new ExtremeDose(IsMaximum: false),
            { } share => new DoseAtVolume(share),
        };

    public abstract double ExactGy(DoseHistogram histogram);

    /// <summary>About <paramref name="sign"/> times the metric, as a smooth function of the points' doses.</summary>
    /// <param name="volumeShares">Each point's share of the structure.</param>
    /// <param name="sign">+1 when more dose is worse, −1 when less is.</param>
    /// <param name="percentGy">One percent of the prescription, which scales the smoothing.</param>
    public abstract IDoseFunction Smooth(float[] volumeShares, int sign, double percentGy);
}
