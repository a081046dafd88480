namespace Centile.Anatomy;

/// <summary>
/// The moments of a cross-section as a parabola in height, through those of three contours. This is exact for any
/// ellipsoid, and for a cylinder that lies across the slices: the square of each of their widths is such a parabola.
/// </summary>
internal sealed class SectionTrend
{
    private readonly double firstZMm;
    private readonly double secondZMm;
    private readonly SectionMoments first;
    private readonly SectionMoments slope;

    public SectionTrend(PoleRing a, PoleRing b, PoleRing c)
    {
        (firstZMm, secondZMm, first) = (a.ZMm, b.ZMm, a.Moments);
        slope = 1 / (b.ZMm - a.ZMm) * (b.Moments - a.Moments);
        Bend = 1 / (c.ZMm - a.ZMm) * (1 / (c.ZMm - b.ZMm) * (c.Moments - b.Moments) - slope);
    }

    /// <summary>Half the second derivative.</summary>
    public SectionMoments Bend { get; }

    public SectionMoments this[double zMm] => first + (zMm - firstZMm) * (slope + (zMm - secondZMm) * Bend);

    /// <summary>Where the section closes, from a height at which it is open to another; null if it does not.</summary>
    public double? ClosingZMm(double openZMm, double farZMm)
    {
        const int Halvings = 20;
        if (this[farZMm].IsOpen)
            return null;
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (openZMm + farZMm) / 2;
            (openZMm, farZMm) = this[middle].IsOpen ? (middle, farZMm) : (openZMm, middle);
        }

        return openZMm;
    }
}
