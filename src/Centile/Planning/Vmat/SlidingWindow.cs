namespace Centile.Planning.Vmat;

/// <summary>
/// One leaf pair's sweep that delivers a row of beamlets (Stein et al. 1994). The trailing leaf covers a beamlet when
/// the MU reach the sum of the row's rises up to it, and the leading leaf has uncovered it that beamlet's MU earlier.
/// </summary>
internal sealed class SlidingWindow
{
    private readonly double[] row,
        closesAtMu;
    private readonly int first,
        last;

    /// <summary>The beamlets' MU, in the order of the sweep.</summary>
    public SlidingWindow(double[] row)
    {
        this.row = row;
        (first, last) = (Array.FindIndex(row, mu => mu > 0), Array.FindLastIndex(row, mu => mu > 0));
        closesAtMu = new double[row.Length];
        for (int i = 0; i < row.Length; i++)
            closesAtMu[i] = NeededMu += Math.Max(0, row[i] - (i > 0 ? row[i - 1] : 0));
    }

    public double NeededMu { get; }

    /// <summary>
    /// Both tips, in beamlets, after some of the MU. MU that this row does not need slow both leaves evenly.
    /// </summary>
    public (double Trailing, double Leading) Tips(double mu, double totalMu)
    {
        double idle = Math.Max(totalMu - NeededMu, 1e-9) / (last - first + 1),
            trailing = first,
            leading = first;
        for (int i = first; i <= last; i++)
        {
            double late = mu - closesAtMu[i] - idle * (i - first);
            trailing += Math.Clamp(late / idle, 0, 1);
            leading += Math.Clamp((late + row[i]) / idle, 0, 1);
        }

        return (trailing, leading);
    }
}
