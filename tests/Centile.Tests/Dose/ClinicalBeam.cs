using Centile.Delivery;

namespace Centile.Tests.Dose;

/// <summary>A made-up machine with all of the beam model: one axis diverges, and the other converges.</summary>
internal static class ClinicalBeam
{
    public static ProtonMachine Machine { get; } =
        new("clinical", [Row(70), Row(230)]) { NozzleDistanceMm = 500 };

    private static ProtonBeamData Row(double energyMeV) =>
        new(energyMeV, 0.7, new(new(4, 0.008, 0.6), new(6, 0.007, -0.5)), 1e8)
        {
            Second = new(0.15, new(new(18, 0.03, 0.4), new(11, 0.02, -0.2))),
        };
}
