using Centile.Delivery;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>
/// A tank under a beam from above. Its surface is y = 0, so y is depth; x is cross-plane and z in-plane.
/// </summary>
internal static class WaterTank
{
    /// <summary>Density in g/cc.</summary>
    public static Volume Filled(double halfSideMm = 250, double depthMm = 400)
    {
        Volume tank = new(new(new(0, depthMm / 2, 0), new(2 * halfSideMm, depthMm, 2 * halfSideMm), 1, 1, 1));
        tank.Values[0] = 1;
        return tank;
    }

    /// <summary>One MU through the jaws alone.</summary>
    public static PhotonPlan OpenField(Linac linac, Jaws jaws, double sourceSurfaceMm)
    {
        ControlPoint open = new(0, 0, 0, jaws, []);
        PhotonBeam field = new(
            "Open field",
            0,
            new(0, linac.SourceAxisDistanceMm - sourceSurfaceMm, 0),
            [],
            [open, open with { CumulativeMu = 1 }]
        )
        {
            EnergyMv = linac.EnergyMv,
            FluenceMode = linac.FluenceMode,
            SourceAxisDistanceMm = linac.SourceAxisDistanceMm,
        };
        return new(linac.Name, 1, PatientPosition.HeadFirstSupine, [field]);
    }
}
