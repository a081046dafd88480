using Centile.Delivery;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>A spot, and the real protons that it delivers.</summary>
internal readonly record struct SpotSource(LayerSource Layer, float XMm, float YMm, double Protons)
{
    /// <summary>
    /// Names the spot's random streams. It is the same in every plan that has the spot, whatever its MU.
    /// </summary>
    public long Key { get; } = KeyOf(Layer.Fan.Frame, Layer.EnergyMeV, Layer.Shifter, XMm, YMm);

    /// <summary>A plan's spots, with those that it paints more than once joined.</summary>
    public static SpotSource[] Of(PbsPlan plan, ProtonMachine machine)
    {
        List<SpotSource> painted = [];
        foreach ((LayerSource source, EnergyLayer layer) in LayerSource.Of(plan, machine))
        {
            foreach (Spot spot in layer.Spots.Where(spot => spot.Mu > 0))
                painted.Add(new(source, spot.XMm, spot.YMm, spot.Mu * source.ProtonsPerMu));
        }

        return [.. painted.GroupBy(spot => spot.Key).Select(Joined)];

        static SpotSource Joined(IEnumerable<SpotSource> same) =>
            same.First() with
            {
                Protons = same.Sum(spot => spot.Protons),
            };
    }

    private static long KeyOf(BeamFrame frame, double energyMeV, Plate? shifter, float xMm, float yMm)
    {
        ReadOnlySpan<Vec3> identity =
        [
            frame.IsocentreMm,
            100 * frame.AxisX,
            100 * frame.Direction,
            new(energyMeV, xMm, yMm),
            new(shifter?.Matter.SizeMm.Z ?? 0, shifter?.IsocentreDistanceMm ?? 0, 0),
        ];
        ulong key = 0;
        foreach (Vec3 values in identity)
        {
            for (int axis = 0; axis < 3; axis++)
                key = RandomStream.Mix(key + 1) + (ulong)(long)Math.Round(1000 * values[axis]);
        }

        return (long)key;
    }
}
