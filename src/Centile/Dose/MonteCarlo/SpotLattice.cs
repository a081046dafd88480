using Centile.Delivery;
using Centile.Dose.Protons;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// The square lattice on which one layer's spots are transported. A spot anywhere else is a cubic blend of sixteen
/// nodes.
/// </summary>
internal sealed class SpotLattice
{
    // Past this spacing, in SDs of the spot's narrower axis at its peak, a cubic would widen a shifted spot.
    private const double WidestInSds = 1.3;
    private const double LeastGapMm = 0.5;

    private readonly double originXMm;
    private readonly double originYMm;
    private readonly double spacingMm;

    /// <summary>Runs through the layer's own spots, and between them where they are far apart.</summary>
    public SpotLattice(LayerSource source, EnergyLayer layer, ProtonMachine machine)
    {
        Source = source;
        originXMm = layer.Spots[0].XMm;
        originYMm = layer.Spots[0].YMm;
        ProtonBeamData beam = machine.At(layer.EnergyMeV);
        SpotWidth width = new(beam, layer.RangeShifter);
        double inAirMm2 = beam.Gaussians.Min(gaussian => width.InAir(gaussian.Shape, 0).LeastMm2);
        double widestMm = WidestInSds * Math.Sqrt(inAirMm2 + width.InWaterMm2(width.RangeInPatientMm));
        double gapMm = layer
            .Spots.SelectMany(spot => (double[])[Math.Abs(spot.XMm - originXMm), Math.Abs(spot.YMm - originYMm)])
            .Where(gap => gap > LeastGapMm)
            .DefaultIfEmpty(widestMm)
            .Min();
        spacingMm = gapMm / Math.Ceiling(gapMm / widestMm);
    }

    public LayerSource Source { get; }

    public SpotSource Node(int column, int line) =>
        new(
            Source,
            (float)(originXMm + column * spacingMm),
            (float)(originYMm + line * spacingMm),
            Source.ProtonsPerMu
        );

    public IEnumerable<(int Column, int Line, float Weight)> Blend(double xMm, double yMm) =>
        from along in Cubic((yMm - originYMm) / spacingMm)
        from across in Cubic((xMm - originXMm) / spacingMm)
        select (across.Node, along.Node, (float)(across.Weight * along.Weight));

    /// <summary>Lagrange's weights for the four nodes round a position, or the one node that it lies on.</summary>
    private static (int Node, double Weight)[] Cubic(double at)
    {
        if (Math.Abs(at - Math.Round(at)) < 1e-3)
            return [((int)Math.Round(at), 1)];
        int below = (int)Math.Floor(at);
        double t = at - below;
        return
        [
            (below - 1, -t * (t - 1) * (t - 2) / 6),
            (below, (t + 1) * (t - 1) * (t - 2) / 2),
            (below + 1, -(t + 1) * t * (t - 2) / 2),
            (below + 2, (t + 1) * t * (t - 1) / 6),
        ];
    }
}
