using Centile.Delivery;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>A beam's spread along one axis, in the isocentre plane and with nothing in its way.</summary>
internal readonly record struct PhaseSpace(double SigmaMm, double DivergenceRad, double Correlation = 0);

/// <summary>A plate across the beam, with the distance from its downstream face to the isocentre.</summary>
internal sealed record Plate(VoxelMatter Matter, double IsocentreDistanceMm)
{
    private const double PmmaGPerCc = 1.19;

    /// <summary>Plans give only the water-equivalent thickness, so the material is taken to be PMMA.</summary>
    public static Plate? Of(RangeShifterSetting? shifter)
    {
        Medium pmma = new(Composition.Pmma, PmmaGPerCc);
        return shifter is { WaterEquivalentMm: > 0 }
            ? new(VoxelMatter.Slab(pmma, shifter.WaterEquivalentMm / pmma.StoppingPower), shifter.IsocentreDistanceMm)
            : null;
    }
}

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
        return from beam in plan.Beams
               let fan = ProtonFan.Of(machine, beam.IsocentreMm, plan.Position, beam.GantryDegrees, beam.CouchDegrees)
               from layer in beam.Layers
               let data = machine.At(layer.EnergyMeV)
               let spread = new PhaseSpace(data.SpotSigmaMm, data.DivergenceRad)
               select (
                   new LayerSource(
                       fan,
                       data.EnergyMeV,
                       data.EnergySpreadMeV,
                       spread,
                       spread,
                       layer.RangeShifter is null ? null : plates[layer.RangeShifter]
                   )
                   {
                       ProtonsPerMu = PencilLayer.Rbe * plan.Fractions * data.ProtonsPerMu,
                   },
                   layer
               );
    }
}

/// <summary>A spot, and the real protons that it delivers.</summary>
internal readonly record struct SpotSource(LayerSource Layer, float XMm, float YMm, double Protons)
{
    /// <summary>
    /// Names the spot's random streams. It is the same in every plan that has the spot, whatever its MU.
    /// </summary>
    public long Key { get; } = KeyOf(Layer.Fan.Frame, Layer.EnergyMeV, Layer.Shifter, XMm, YMm);

    /// <summary>A plan's spots, with those that it paints more than once joined.</summary>
    public static SpotSource[] Of(PbsPlan plan, ProtonMachine machine) =>
        [
            .. LayerSource
                .Of(plan, machine)
                .SelectMany(pair =>
                    pair.Layer.Spots.Where(spot => spot.Mu > 0)
                        .Select(spot => new SpotSource(
                            pair.Source,
                            spot.XMm,
                            spot.YMm,
                            spot.Mu * pair.Source.ProtonsPerMu
                        ))
                )
                .GroupBy(spot => spot.Key, (_, same) => same.First() with { Protons = same.Sum(spot => spot.Protons) }),
        ];

    private static long KeyOf(BeamFrame frame, double energyMeV, Plate? shifter, float xMm, float yMm)
    {
        ulong key = 0;
        foreach (
            Vec3 values in (ReadOnlySpan<Vec3>)
                [
                    frame.IsocentreMm,
                    100 * frame.AxisX,
                    100 * frame.Direction,
                    new(energyMeV, xMm, yMm),
                    new(shifter?.Matter.SizeMm.Z ?? 0, shifter?.IsocentreDistanceMm ?? 0, 0),
                ]
        )
        {
            for (int axis = 0; axis < 3; axis++)
                key = RandomStream.Mix(key + 1) + (ulong)(long)Math.Round(1000 * values[axis]);
        }

        return (long)key;
    }
}
