using Centile.Delivery;

namespace Centile.Dose.MonteCarlo;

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
