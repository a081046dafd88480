namespace Centile.Planning;

/// <summary>
/// One leaf pair's sweep that delivers a row of beamlets (Stein et al. 1994). The trailing leaf covers a beamlet when
/// the MU reach the sum of the row's rises up to it, and the leading leaf has uncovered it that beamlet's MU earlier.
/// </summary>
internal sealed class SlidingWindow
{
    private readonly double[] row;
    private readonly double[] closesAtMu;
    private readonly int first;
    private readonly int last;

    /// <summary>The beamlets' MU, in the order of the sweep.</summary>
    public SlidingWindow(double[] row)
    {
        this.row = row;
        first = Array.FindIndex(row, mu => mu > 0);
        last = Array.FindLastIndex(row, mu => mu > 0);
        closesAtMu = new double[row.Length];
        for (int i = 0; i < row.Length; i++)
        {
            double rise = row[i] - (i > 0 ? row[i - 1] : 0);
            NeededMu += Math.Max(0, rise);
            closesAtMu[i] = NeededMu;
        }
    }

    public double NeededMu { get; }

    /// <summary>
    /// Both tips, in beamlets, after some of the MU. MU that this row does not need slow both leaves evenly.
    /// </summary>
    public (double Trailing, double Leading) Tips(double mu, double totalMu)
    {
        double idleMu = Math.Max(totalMu - NeededMu, 1e-9) / (last - first + 1);
        double trailing = first;
        double leading = first;
        for (int i = first; i <= last; i++)
        {
            double lateMu = mu - closesAtMu[i] - idleMu * (i - first);
            trailing += Math.Clamp(lateMu / idleMu, 0, 1);
            leading += Math.Clamp((lateMu + row[i]) / idleMu, 0, 1);
        }

        return (trailing, leading);
    }
}
