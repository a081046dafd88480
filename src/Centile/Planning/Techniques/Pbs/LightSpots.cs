using Centile.Delivery;

namespace Centile.Planning;

/// <summary>Spots below the machine's minimum MU.</summary>
internal static class LightSpots
{
    /// <summary>
    /// Rounds each to nothing or to the minimum, and hands the difference to the next spot, which keeps the local dose.
    /// </summary>
    public static PbsPlan Remove(PbsPlan plan, double minimumMu)
    {
        PbsBeam Rounded(PbsBeam beam)
        {
            IEnumerable<EnergyLayer> layers = beam.Layers.Select(layer => Round(layer, minimumMu));
            return beam with { Layers = [.. layers.Where(layer => layer.Spots.Count > 0)] };
        }

        return plan with
        {
            Beams = [.. plan.Beams.Select(Rounded).Where(beam => beam.Layers.Count > 0)],
        };
    }

    private static EnergyLayer Round(EnergyLayer layer, double minimumMu)
    {
        List<Spot> spots = [];
        double carriedMu = 0;
        foreach (Spot spot in layer.Spots.Where(spot => spot.Mu > 0))
        {
            double wantedMu = spot.Mu + carriedMu;
            bool isKept = spot.Mu >= minimumMu || wantedMu >= minimumMu / 2;
            double mu = isKept ? Math.Max(wantedMu, minimumMu) : 0;
            carriedMu = wantedMu - mu;
            if (mu > 0)
                spots.Add(spot with { Mu = mu });
        }

        return layer with
        {
            Spots = spots,
        };
    }
}
