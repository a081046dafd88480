using Centile.Delivery;

namespace Centile.Planning;

/// <summary>
/// Shares an arc's delivery time among its segments. A segment's time bounds its MU and its leaves' travel.
/// </summary>
internal sealed class ArcClock(Arc arc, double longestSeconds)
{
    /// <summary>
    /// Faster sweeps would make the dose depend on the angle within a segment, which stands for one direction.
    /// </summary>
    private const double MostTravelMmPerDegree = 8;

    /// <summary>
    /// A segment gets no time that would keep its MU from falling to this share, at the lowest dose rate.
    /// </summary>
    private const double RoomToFall = 0.6;

    private readonly Linac linac = arc.Linac;

    private double QuickestSeconds => arc.SegmentDegrees / linac.GantrySpeedDegreesPerS;

    private double SlowestSeconds => arc.SegmentDegrees / linac.MinimumGantrySpeedDegreesPerS;

    public double LeastMu => MuRange(QuickestSeconds).Low;

    public double NeededSeconds(double mu, double travelMm) =>
        Math.Max(QuickestSeconds, Math.Max(60 * mu / linac.DoseRateMuPerMin, travelMm / linac.LeafSpeedMmPerS));

    public (double Low, double High) MuRange(double seconds) =>
        (linac.MinimumDoseRateMuPerMin * seconds / 60, linac.DoseRateMuPerMin * seconds / 60);

    public double TravelMm(double seconds) =>
        Math.Min(linac.LeafSpeedMmPerS * seconds - Arc.RoundingMm, MostTravelMmPerDegree * arc.SegmentDegrees);

    /// <summary>
    /// Each segment gets what it needs and an equal part of the rest. If there is too little, the slow ones are cut.
    /// </summary>
    public double[] Allot(double[] mu, double[] travelsMm)
    {
        double[] needed = [.. mu.Zip(travelsMm, Needed)];
        double spare = longestSeconds - needed.Sum();
        if (spare >= 0)
            return [.. needed.Zip(mu, WithSpare)];

        double keptShare = 1 + spare / Math.Max(-spare, needed.Sum(seconds => seconds - QuickestSeconds));
        return Array.ConvertAll(needed, seconds => double.Lerp(QuickestSeconds, seconds, keptShare));

        double Needed(double segmentMu, double travelMm) =>
            Math.Min(SlowestSeconds, NeededSeconds(segmentMu, travelMm + Arc.RoundingMm));

        double WithSpare(double seconds, double segmentMu)
        {
            double mostSeconds = Math.Min(SlowestSeconds, RoomToFall * 60 * segmentMu / linac.MinimumDoseRateMuPerMin);
            return Math.Max(seconds, Math.Min(seconds + spare / mu.Length, mostSeconds));
        }
    }
}
