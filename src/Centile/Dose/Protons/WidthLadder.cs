namespace Centile.Dose.Protons;

/// <summary>
/// A few fixed variances along one axis, which stand for a Gaussian whose width changes with depth. At each depth it
/// is a blend of the two nearest rungs, with the right variance.
/// </summary>
internal sealed class WidthLadder
{
    // Between rungs. A blend of two Gaussians this far apart is within 0.5 % of one at its centre.
    private const double VarianceRatio = 1.25;

    private readonly double leastMm2,
        greatestMm2;
    private readonly int steps;

    /// <summary>Spans the variances that the Gaussian has on its way.</summary>
    public WidthLadder(IReadOnlyList<double> variancesMm2)
    {
        leastMm2 = variancesMm2.Min();
        greatestMm2 = Math.Max(variancesMm2.Max(), 1.001 * leastMm2);
        double span = greatestMm2 / leastMm2;
        steps = (int)Math.Ceiling(Math.Log(span) / Math.Log(VarianceRatio));
        RungsMm2 = [.. Enumerable.Range(0, steps + 1).Select(rung => leastMm2 * Math.Pow(span, (double)rung / steps))];
    }

    public IReadOnlyList<double> RungsMm2 { get; }

    /// <summary>The rung below a variance, and the share that the next one gets.</summary>
    public (int Rung, float WiderShare) Blend(double varianceMm2)
    {
        double heldMm2 = Math.Clamp(varianceMm2, leastMm2, greatestMm2);
        int rung = Math.Min(steps - 1, (int)(steps * Math.Log(heldMm2 / leastMm2) / Math.Log(greatestMm2 / leastMm2)));
        return (rung, (float)((heldMm2 - RungsMm2[rung]) / (RungsMm2[rung + 1] - RungsMm2[rung])));
    }
}
