using Centile.Numerics;

namespace Centile.Dose.Photons;

/// <summary>
/// The share of a scan's points that pass a gamma test of 2 % and 2 mm, and the RMS of their differences.
/// </summary>
internal readonly record struct ScanAgreement(double PassRate, double RmsPercent)
{
    private const double StepMm = 0.2;
    private const double ToleranceMm = 2;
    private const double TolerancePercent = 2;

    public static IEnumerable<ScanAgreement> Of(IReadOnlyList<TankScan> scans, PhotonEngine engine)
    {
        TankScan[] fine = [.. scans.Select(FinelySpaced)];
        return TankScan
            .Simulate(fine, engine)
            .Select((percents, index) => Of(scans[index], new PiecewiseLinear(fine[index].PositionsMm, percents)));
    }

    public static ScanAgreement Of(TankScan scan, PiecewiseLinear modelPercent)
    {
        (double Mm, double Percent)[] points =
        [
            .. scan.PositionsMm.Zip(scan.Percent(scan.Readings)).Where((_, index) => scan.Counts(index)),
        ];
        double[] offsetsMm = Steps(-ToleranceMm, ToleranceMm);
        double passRate = points.Average(point => Passes(point.Mm, point.Percent) ? 1.0 : 0);
        double meanSquare = points.Average(point => Math.Pow(modelPercent[point.Mm] - point.Percent, 2));
        return new(passRate, Math.Sqrt(meanSquare));

        bool Passes(double atMm, double percent) =>
            offsetsMm.Any(offsetMm => Gamma(offsetMm, modelPercent[atMm + offsetMm] - percent) <= 1);
    }

    private static double Gamma(double offsetMm, double differencePercent) =>
        double.Hypot(offsetMm / ToleranceMm, differencePercent / TolerancePercent);

    /// <summary>The scan's line, with every position that the gamma test may ask for.</summary>
    private static TankScan FinelySpaced(TankScan scan)
    {
        double[] positionsMm = Steps(scan.PositionsMm[0] - ToleranceMm, scan.PositionsMm[^1] + ToleranceMm);
        return scan with { PositionsMm = positionsMm };
    }

    private static double[] Steps(double fromMm, double toMm) =>
        [.. Enumerable.Range(0, (int)Math.Round((toMm - fromMm) / StepMm) + 1).Select(step => fromMm + step * StepMm)];
}
