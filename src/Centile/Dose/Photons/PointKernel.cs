namespace Centile.Dose.Photons;

/// <summary>All the energy that leaves an interaction within one band of angles to the beam.</summary>
/// <param name="PolarDegrees">The band's mean angle.</param>
/// <param name="Share">Of the kernel's energy.</param>
/// <param name="RangeMm">The distance in water over which the energy still in flight falls by e.</param>
internal readonly record struct Cone(double PolarDegrees, double Share, double RangeMm);

/// <summary>
/// Where the energy of a photon interaction goes: an exponential over r² in each cone (Ahnesjö 1989). Fitted to
/// Mackie's monoenergetic kernels, weighted by the TERMA of Sheikh-Bagheri and Rogers's 6 MV spectrum at 10 cm. Shares
/// sum to 1.
/// </summary>
internal static class PointKernel
{
    /// <summary>The electrons set in motion, which carry the collision kerma.</summary>
    public static Cone[] Primary { get; } =
    [
        new(7.1, 0.1442, 3.89),
        new(17.0, 0.2496, 4.43),
        new(29.5, 0.2795, 4.44),
        new(44.1, 0.1707, 3.92),
        new(60.1, 0.1007, 3.14),
        new(79.7, 0.0405, 2.37),
        new(110.5, 0.0148, 1.89),
    ];

    /// <summary>
    /// Scattered photons of all orders, bremsstrahlung and annihilation, which carry the rest of the TERMA.
    /// </summary>
    public static Cone[] Scatter { get; } =
    [
        new(7.1, 0.0935, 299),
        new(17.0, 0.1845, 279),
        new(29.7, 0.2176, 264),
        new(44.5, 0.1514, 268),
        new(61.2, 0.1252, 283),
        new(81.7, 0.0966, 299),
        new(109.0, 0.0856, 307),
        new(144.9, 0.0456, 305),
    ];
}
