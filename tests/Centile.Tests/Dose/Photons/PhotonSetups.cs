using Centile.Courses;
using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Tests.Dose.Photons;

/// <summary>Phantoms and fields for the photon tests.</summary>
internal static class PhotonSetups
{
    /// <summary>Engines calibrate on first use, so test classes, which run in parallel, each make their own.</summary>
    public static PhotonEngines InWater() => Engines(WaterTank.Filled());

    public static PhotonEngines Engines(Volume density, int threads = 2) =>
        new(Linac.Generic, density, new Workers(threads));

    public static Volume Phantom(Box box, double spacingMm, Func<Vec3, double> densityGPerCc) =>
        VoxelGrid.Covering(box, spacingMm).Sampling(densityGPerCc);

    public static PhotonPlan OpenField(double sideMm, double sourceSurfaceMm = 900) =>
        WaterTank.OpenField(Linac.Generic, Jaws.Square(sideMm), sourceSurfaceMm);

    public static PhotonPlan Plan(Vec3 isocentreMm, params ControlPoint[] points) =>
        new("", 1, PatientPosition.HeadFirstSupine, [new("A", 0, isocentreMm, Linac.Generic.LeafBoundariesMm, points)]);

    /// <summary>Every pair of the generic MLC at the same tips.</summary>
    public static double[] Slit(double leftMm, double rightMm) =>
        [.. Enumerable.Repeat(leftMm, 60), .. Enumerable.Repeat(rightMm, 60)];

    public static float[] Gy(this PhotonEngines engines, string mode, PhotonPlan plan, params Vec3[] pointsMm) =>
        new PhotonPlanDose(plan, engines, Enum.Parse<PhotonDoseMode>(mode)).AtPoints(pointsMm, ScenarioSet.Nominal);
}
