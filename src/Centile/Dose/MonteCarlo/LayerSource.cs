using Centile.Delivery;
using Centile.Dose.Protons;

namespace Centile.Dose.MonteCarlo;

/// <summary>What the spots of one energy layer share. The two phase spaces are the core's, at the isocentre.</summary>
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

    public SecondGaussian? Second { get; init; }

    /// <inheritdoc cref="ProtonMachine.NozzleDistanceMm"/>
    public double? NozzleDistanceMm { get; init; }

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
                (PhaseSpace alongX, PhaseSpace alongY) = data.Core;
                Plate? shifter = layer.RangeShifter is null ? null : plates[layer.RangeShifter];
                LayerSource source = new(fan, data.EnergyMeV, data.EnergySpreadMeV, alongX, alongY, shifter)
                {
                    ProtonsPerMu = PencilLayer.Rbe * plan.Fractions * data.ProtonsPerMu,
                    Second = data.Second,
                    NozzleDistanceMm = machine.NozzleDistanceMm,
                };
                yield return (source, layer);
            }
        }
    }
}
