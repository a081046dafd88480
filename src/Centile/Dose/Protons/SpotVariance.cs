namespace Centile.Dose.Protons;

/// <summary>The variances of an elliptical Gaussian along the two scanning axes.</summary>
internal readonly record struct SpotVariance(double AlongUMm2, double AlongVMm2)
{
    public double MeanMm2 => (AlongUMm2 + AlongVMm2) / 2;

    public double LeastMm2 => Math.Min(AlongUMm2, AlongVMm2);

    /// <summary>Blurs the Gaussian with a round one.</summary>
    public static SpotVariance operator +(SpotVariance variance, double roundMm2) =>
        new(variance.AlongUMm2 + roundMm2, variance.AlongVMm2 + roundMm2);

    public static SpotVariance operator /(SpotVariance variance, double divisor) =>
        new(variance.AlongUMm2 / divisor, variance.AlongVMm2 / divisor);
}
