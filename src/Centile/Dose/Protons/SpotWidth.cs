using Centile.Delivery;

namespace Centile.Dose.Protons;

/// <summary>
/// The variance of a spot's primaries, by Fermi-Eyges theory with Rossi's scattering power T = (Es/pv)²/X₀.
/// </summary>
internal sealed class SpotWidth
{
    // Es is fitted to MCsquare's spot widths in water.
    private const double ScatteringMeV = 13.1,
        RadiationLengthMm = 360.8;
    private const int Steps = 100;

    private readonly ProtonBeamData beam;
    private readonly double shifterFaceMm;
    private readonly Moments afterShifter;
    private readonly double[] inWaterMm2 = new double[Steps + 1];

    public SpotWidth(ProtonBeamData beam, RangeShifterSetting? shifter)
    {
        this.beam = beam;
        double rangeMm = WaterRange.RangeMm(beam.EnergyMeV),
            shifterMm = Math.Min(shifter?.WaterEquivalentMm ?? 0, 0.999 * rangeMm);
        (shifterFaceMm, RangeInPatientMm) = (-shifter?.IsocentreDistanceMm ?? 0, rangeMm - shifterMm);
        Moments inWater = default;
        for (int step = 0; step < Steps; step++)
        {
            afterShifter = afterShifter.After(
                shifterMm / Steps,
                PowerPerMm(rangeMm - (step + 0.5) * shifterMm / Steps)
            );
            inWater = inWater.After(
                RangeInPatientMm / Steps,
                PowerPerMm(RangeInPatientMm * (1 - (step + 0.5) / Steps))
            );
            inWaterMm2[step + 1] = inWater.Position;
        }
    }

    public double RangeInPatientMm { get; }

    /// <summary>The variance of the angle of the core's protons that enter the patient, as a mean of x and y.</summary>
    public double EntranceAngleVariance =>
        afterShifter.Angle + (Square(beam.Core.AlongX.DivergenceRad) + Square(beam.Core.AlongY.DivergenceRad)) / 2;

    /// <summary>What a Gaussian of the beam would have with no patient, at a distance past the isocentre.</summary>
    public SpotVariance InAir(SpotGaussian shape, double pastIsocentreMm) =>
        new SpotVariance(shape.AlongX.VarianceMm2(pastIsocentreMm), shape.AlongY.VarianceMm2(pastIsocentreMm))
        + afterShifter.After(Math.Max(0, pastIsocentreMm - shifterFaceMm), 0).Position;

    /// <summary>The same for the core, as a mean of x and y.</summary>
    public double InAirMm2(double pastIsocentreMm) => InAir(beam.Core, pastIsocentreMm).MeanMm2;

    /// <summary>What water adds down to a depth.</summary>
    public double InWaterMm2(double depthMm)
    {
        double at = Math.Clamp(depthMm / RangeInPatientMm, 0, 1) * Steps;
        int step = Math.Min((int)at, Steps - 1);
        return double.Lerp(inWaterMm2[step], inWaterMm2[step + 1], at - step);
    }

    private static double Square(double value) => value * value;

    private static double PowerPerMm(double residualRangeMm) =>
        Math.Pow(ScatteringMeV / WaterRange.MomentumSpeedMeV(WaterRange.EnergyMeV(residualRangeMm)), 2)
        / RadiationLengthMm;

    /// <summary>The second moments of angle and position, and their covariance.</summary>
    internal readonly record struct Moments(double Angle, double Covariance, double Position)
    {
        public Moments After(double lengthMm, double powerPerMm) =>
            new(
                Angle + powerPerMm * lengthMm,
                Covariance + lengthMm * (Angle + powerPerMm * lengthMm / 2),
                Position + lengthMm * (2 * Covariance + lengthMm * (Angle + powerPerMm * lengthMm / 3))
            );
    }
}
