using Centile.Delivery;
using Centile.Dose.Protons;

namespace Centile.Dose.MonteCarlo;

/// <summary>A beam's spread along one axis, in the isocentre plane and with nothing in its way.</summary>
internal readonly record struct PhaseSpace(double SigmaMm, double DivergenceRad, double Correlation = 0);

/// <summary>What the spots of one energy layer share.</summary>
internal sealed record LayerSource(
    ProtonFan Fan,
    double EnergyMeV,
    double EnergySpreadMeV,
    PhaseSpace AlongX,
    PhaseSpace AlongY,
    Plate? Shifter
)
{
    public double RangeMm { get; } = WaterRange.RangeMm(EnergyMeV);

    public double RangeSdMm { get; } = EnergySpreadMeV / WaterRange.StoppingPowerMeVPerMm(EnergyMeV);

    /// <summary>The real protons of one MU in every fraction, times the RBE.</summary>
    public double ProtonsPerMu { get; init; } = 1;

    /// <summary>One source for each layer, beam by beam.</summary>
    public static IEnumerable<(LayerSource Source, EnergyLayer Layer)> Of(PbsPlan plan, ProtonMachine machine)
    {
        Dictionary<RangeShifterSetting, Plate?> plates = plan
            .Beams.SelectMany(beam => beam.Layers)
            .Select(layer => layer.RangeShifter)
            .OfType<RangeShifterSetting>()
            .Distinct()
            .ToDictionary(shifter => shifter, Plate.Of);
        foreach (PbsBeam beam in plan.Beams)
        {
            ProtonFan fan = ProtonFan.Of(
                machine,
                beam.IsocentreMm,
                plan.Position,
                beam.GantryDegrees,
                beam.CouchDegrees
            );
            foreach (EnergyLayer layer in beam.Layers)
            {
                ProtonBeamData data = machine.At(layer.EnergyMeV);
                PhaseSpace spread = new(data.SpotSigmaMm, data.DivergenceRad);
                Plate? shifter = layer.RangeShifter is null ? null : plates[layer.RangeShifter];
                LayerSource source = new(fan, data.EnergyMeV, data.EnergySpreadMeV, spread, spread, shifter)
                {
                    ProtonsPerMu = PencilLayer.Rbe * plan.Fractions * data.ProtonsPerMu,
                };
                yield return (source, layer);
            }
        }
    }
}
