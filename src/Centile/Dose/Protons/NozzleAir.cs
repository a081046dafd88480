namespace Centile.Dose.Protons;

/// <summary>The air between the nozzle exit and the skin, as a loss of range.</summary>
/// <remarks>It adds no scattering: a machine's spots are measured in air, so they hold that already.</remarks>
internal static class NozzleAir
{
    // 1.205 mg/cc, times 0.883 of water's stopping power per gram (PSTAR at 100 MeV).
    private const double StoppingPower = 1.064e-3;

    /// <summary>The thickness of water that stops protons as much.</summary>
    /// <param name="nozzleDistanceMm">From the nozzle exit to the isocentre.</param>
    /// <param name="skinMm">Where the protons enter the patient, past the isocentre.</param>
    /// <param name="shifterMm">The part of the way that a range shifter fills.</param>
    public static double WaterEquivalentMm(double nozzleDistanceMm, double skinMm, double shifterMm) =>
        StoppingPower * Math.Max(0, nozzleDistanceMm + skinMm - shifterMm);
}
