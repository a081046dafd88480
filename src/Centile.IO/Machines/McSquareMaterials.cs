using Centile.Dose.Protons;
using MathNet.Numerics;

namespace Centile.IO.Machines;

/// <summary>How protons stop in MCsquare, whose tables are Geant4's.</summary>
/// <remarks>
/// Geant4 gives water an excitation energy of 78 eV, where Centile has 75. It mixes that of a tissue from the free
/// elements' values, 95 eV for oxygen, where ICRU Report 49 has 106 eV for oxygen in compounds. Both raise a tissue's
/// stopping power relative to water.
/// </remarks>
internal static class McSquareMaterials
{
    private const double WaterExcitationMeV = 78e-6;
    private const int Water = 17;
    private const int FirstSchneiderTissue = 39;

    // The Bethe formula fails below the first, and no machine's file may state more than the second.
    private const double LowestMeV = 1,
        HighestMeV = 300;

    /// <summary>
    /// Materials 39 to 62, the tissues of Schneider, Bortfeld and Schlegel (Phys Med Biol 45, 2000): the Bethe formula
    /// at 100 MeV with Geant4's excitation energies.
    /// </summary>
    private static readonly double[] SchneiderTissues =
    [
        0.8884, 1.0060, 1.0325, 1.0269, 1.0211, 1.0171, 1.0133, 1.0067, 0.9971, 0.9973, 0.9869, 0.9754,
        0.9652, 0.9568, 0.9483, 0.9400, 0.9317, 0.9251, 0.9197, 0.9132, 0.9081, 0.9030, 0.8980, 0.8946,
    ];

    /// <summary>Per gram, relative to water; null for a material that is neither water nor such a tissue.</summary>
    public static double? MassStoppingPower(int material)
    {
        int tissue = material - FirstSchneiderTissue;
        bool isTissue = tissue >= 0 && tissue < SchneiderTissues.Length;
        return material == Water ? 1
            : isTissue ? SchneiderTissues[tissue]
            : null;
    }

    /// <summary>
    /// The energy that goes as far in Centile's water as this one does in MCsquare's. A library's energies are tuned
    /// until its code gives the measured ranges, so the range is what must carry over.
    /// </summary>
    public static double EnergyOfSameRangeMeV(double energyMeV)
    {
        if (energyMeV is <= LowestMeV or > HighestMeV)
            return energyMeV;
        static double ExtraMmPerMeV(double atMeV) =>
            1 / WaterRange.StoppingPowerMeVPerMm(atMeV, WaterExcitationMeV)
            - 1 / WaterRange.StoppingPowerMeVPerMm(atMeV);
        double extraMm = Integrate.GaussLegendre(ExtraMmPerMeV, LowestMeV, energyMeV);
        return WaterRange.EnergyMeV(WaterRange.RangeMm(energyMeV) + extraMm);
    }
}
