using System.Numerics.Tensors;
using Centile.Delivery;
using Centile.Numerics;

namespace Centile.Dose.Protons;

/// <summary>One layer's spots, each spread as the same elliptical Gaussian, on the lateral lattice.</summary>
/// <remarks>
/// A Gaussian is separable: the spots of a scan line are summed along u, and the line is then spread along v.
/// </remarks>
internal sealed class LayerPlane
{
    private const double ReachInSds = 4.5;

    private readonly TableAxes axes;
    private readonly (Profile AlongV, (int Variable, Profile AlongU)[] Spots)[] lines;

    public LayerPlane(IReadOnlyList<Spot> spots, int firstVariable, SpotVariance variance, TableAxes axes)
    {
        this.axes = axes;
        Dictionary<float, Profile> alongU = spots
            .Select(spot => spot.XMm)
            .Distinct()
            .ToDictionary(u => u, u => Gaussian(u - axes.FirstUMm, variance.AlongUMm2, axes.CountU));
        lines =
        [
            .. spots
                .Index()
                .GroupBy(spot => spot.Item.YMm)
                .Select(line =>
                    (
                        Gaussian(line.Key - axes.FirstVMm, variance.AlongVMm2, axes.CountV),
                        line.Select(spot => (firstVariable + spot.Index, alongU[spot.Item.XMm])).ToArray()
                    )
                ),
        ];
    }

    /// <summary>Writes MU per mm².</summary>
    public void Spread(double[] mu, Span<float> plane)
    {
        plane.Clear();
        Span<float> line = stackalloc float[axes.CountU];
        foreach ((Profile alongV, (int Variable, Profile AlongU)[] spots) in lines)
        {
            line.Clear();
            foreach ((int variable, Profile alongU) in spots)
            {
                if (mu[variable] != 0)
                    ShortRows.AddScaled(alongU.Values, (float)mu[variable], line[alongU.First..]);
            }

            for (int v = 0; v < alongV.Values.Length; v++)
                ShortRows.AddScaled(line, alongV.Values[v], plane[((alongV.First + v) * axes.CountU)..]);
        }
    }

    /// <summary>The transpose of <see cref="Spread"/>, added to <paramref name="gradient"/>.</summary>
    public void Collect(ReadOnlySpan<float> plane, double[] gradient)
    {
        Span<float> line = stackalloc float[axes.CountU];
        foreach ((Profile alongV, (int Variable, Profile AlongU)[] spots) in lines)
        {
            line.Clear();
            for (int v = 0; v < alongV.Values.Length; v++)
                ShortRows.AddScaled(plane.Slice((alongV.First + v) * axes.CountU, axes.CountU), alongV.Values[v], line);
            foreach ((int variable, Profile alongU) in spots)
                gradient[variable] += ShortRows.Dot(alongU.Values, line[alongU.First..]);
        }
    }

    /// <summary>Over whole groups of four nodes, which <see cref="ShortRows"/> needs.</summary>
    private Profile Gaussian(double centreMm, double varianceMm2, int count)
    {
        double reachMm = ReachInSds * Math.Sqrt(varianceMm2);
        int first = Math.Clamp((int)((centreMm - reachMm) / axes.SpacingMm) & ~3, 0, count - 4);
        int end = Math.Clamp(((int)((centreMm + reachMm) / axes.SpacingMm) + 4) & ~3, first + 4, count);
        float[] values = new float[end - first];
        for (int i = 0; i < values.Length; i++)
            values[i] = (float)Math.Max(-30, -0.5 * Math.Pow((first + i) * axes.SpacingMm - centreMm, 2) / varianceMm2);
        TensorPrimitives.Exp(values, values);
        TensorPrimitives.Divide(values, (float)Math.Sqrt(2 * Math.PI * varianceMm2), values);
        return new(first, values);
    }

    private readonly record struct Profile(int First, float[] Values);
}
