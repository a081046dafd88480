using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Centile.IO.Cohorts;

/// <summary>
/// The mean of paired differences, with the half width of its 95 % t interval if there are two or more.
/// </summary>
internal sealed record PairedDifference(int Pairs, double Mean, double? HalfWidth)
{
    /// <summary>Null without a pair.</summary>
    public static PairedDifference? Of(IEnumerable<double?> differences)
    {
        double[] all = [.. differences.OfType<double>()];
        if (all.Length < 2)
            return all is [var only] ? new(1, only, HalfWidth: null) : null;

        double t = StudentT.InvCDF(location: 0, scale: 1, freedom: all.Length - 1, p: 0.975);
        return new(all.Length, all.Mean(), t * all.StandardDeviation() / Math.Sqrt(all.Length));
    }
}
