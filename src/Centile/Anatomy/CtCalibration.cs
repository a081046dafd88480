using Centile.Numerics;

namespace Centile.Anatomy;

/// <summary>Hounsfield units to mass density and to proton stopping power relative to water.</summary>
internal sealed class CtCalibration((double Hounsfield, double DensityGPerCc, double StoppingPower)[] points)
{
    /// <summary>
    /// Densities of Schneider, Bortfeld and Schlegel (Phys Med Biol 45, 2000), made monotonic and passed through
    /// water at 0 HU. Stopping powers are the Bethe formula at 100 MeV for that paper's tissue compositions.
    /// </summary>
    public static CtCalibration Generic { get; } =
        new([
            (-1000, 0.00121, 0.00107),
            (-200, 0.825, 0.818),
            (-98, 0.930, 0.955),
            (0, 1.000, 1.000),
            (23, 1.031, 1.023),
            (60, 1.074, 1.065),
            (101, 1.076, 1.068),
            (1600, 1.964, 1.729),
            (3000, 2.800, 2.464),
        ]);

    public PiecewiseLinear DensityGPerCc { get; } =
        PiecewiseLinear.Through([.. points.Select(p => (p.Hounsfield, p.DensityGPerCc))]);

    public PiecewiseLinear StoppingPower { get; } =
        PiecewiseLinear.Through([.. points.Select(p => (p.Hounsfield, p.StoppingPower))]);

    public IReadOnlyList<(double Hounsfield, double DensityGPerCc, double StoppingPower)> Points => points;

    public double HighestHounsfield => points[^1].Hounsfield;

    /// <summary>
    /// Beyond the table, such as for a metal override, the stopping power per gram stays that of its last point.
    /// </summary>
    public double StoppingPowerOfDensity(double densityGPerCc) =>
        StoppingPower[DensityGPerCc.Inverse()[densityGPerCc]] * Math.Max(1, densityGPerCc / points[^1].DensityGPerCc);

    /// <summary>Beyond the table it is that of the metals of implants.</summary>
    public double DensityOfStoppingPower(double stoppingPower) =>
        stoppingPower <= points[^1].StoppingPower
            ? DensityGPerCc[StoppingPower.Inverse()[stoppingPower]]
            : Material.MetalDensityGPerCc(stoppingPower, this);
}
