using Centile.Geometry;

namespace Centile.Delivery;

/// <summary>One spot, placed in the isocentre plane in IEC gantry axes.</summary>
internal readonly record struct Spot(float XMm, float YMm, double Mu);

/// <summary>A slab in the beam, with the distance from the isocentre to its downstream face.</summary>
internal sealed record RangeShifterSetting(string Id, double WaterEquivalentMm, double IsocentreDistanceMm);

internal sealed record EnergyLayer(double EnergyMeV, RangeShifterSetting? RangeShifter, IReadOnlyList<Spot> Spots);

internal sealed record PbsBeam(
    string Name,
    double GantryDegrees,
    double CouchDegrees,
    Vec3 IsocentreMm,
    IReadOnlyList<EnergyLayer> Layers
)
{
    public double Mu => Layers.Sum(layer => layer.Spots.Sum(spot => spot.Mu));
}

/// <summary>A proton pencil beam scanning plan.</summary>
internal sealed record PbsPlan(
    string MachineName,
    int Fractions,
    PatientPosition Position,
    IReadOnlyList<PbsBeam> Beams
) : TreatmentPlan(MachineName, Fractions, Position)
{
    /// <summary>Beam by beam and layer by layer: the variables of a proton dose model.</summary>
    public double[] SpotMu =>
        [.. Beams.SelectMany(beam => beam.Layers).SelectMany(layer => layer.Spots).Select(spot => spot.Mu)];

    public PbsPlan WithSpotMu(double[] mu)
    {
        int next = 0;
        EnergyLayer WeightedLayer(EnergyLayer layer) =>
            layer with
            {
                Spots = [.. layer.Spots.Select(spot => spot with { Mu = mu[next++] })],
            };
        PbsBeam WeightedBeam(PbsBeam beam) => beam with { Layers = [.. beam.Layers.Select(WeightedLayer)] };
        return this with { Beams = [.. Beams.Select(WeightedBeam)] };
    }
}
