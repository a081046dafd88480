namespace Centile.Numerics;

/// <summary>Straight lines between points of rising x, level beyond both ends.</summary>
internal sealed class PiecewiseLinear(double[] xs, double[] ys)
{
    public double this[double x]
    {
        get
        {
            int found = Array.BinarySearch(xs, x);
            if (found >= 0)
                return ys[found];
            int above = ~found;
            if (above == 0 || above == xs.Length)
                return ys[Math.Min(above, xs.Length - 1)];
            return double.Lerp(ys[above - 1], ys[above], (x - xs[above - 1]) / (xs[above] - xs[above - 1]));
        }
    }

    public static PiecewiseLinear Through(params (double X, double Y)[] points) =>
        new([.. points.Select(point => point.X)], [.. points.Select(point => point.Y)]);

    /// <summary>x as a function of y, for rising y.</summary>
    public PiecewiseLinear Inverse() => new(ys, xs);
}
