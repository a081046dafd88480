using System.Numerics;
using Centile.Anatomy;
using Centile.Geometry;

namespace Centile.Tests;

/// <summary>Contours and CTs of simple shapes.</summary>
internal static class Solids
{
    public static Contour Circle(double radiusMm, Vec3 centreMm) =>
        new(
            centreMm.Z,
            [
                .. Enumerable
                    .Range(0, 120)
                    .Select(i => new Vector2(
                        (float)(centreMm.X + radiusMm * double.CosPi(i / 60.0)),
                        (float)(centreMm.Y + radiusMm * double.SinPi(i / 60.0))
                    )),
            ]
        );

    public static Structure Sphere(string name, double radiusMm, Vec3 centreMm = default, double sliceMm = 2) =>
        new(
            name,
            StructureRole.Other,
            [
                .. Planes(-radiusMm, radiusMm, sliceMm)
                    .Select(z => Circle(Math.Sqrt(radiusMm * radiusMm - z * z), centreMm + new Vec3(0, 0, z))),
            ]
        );

    public static Structure Block(string name, Box box, StructureRole role = StructureRole.Other, double sliceMm = 2)
    {
        (float left, float front, float right, float back) = (
            (float)box.Min.X,
            (float)box.Min.Y,
            (float)box.Max.X,
            (float)box.Max.Y
        );
        return new(
            name,
            role,
            [
                .. Planes(box.Min.Z, box.Max.Z, sliceMm)
                    .Select(z => new Contour(
                        z,
                        [new(left, front), new(right, front), new(right, back), new(left, back)]
                    )),
            ]
        );
    }

    public static Box Cube(double halfSideMm) => new(Vec3.All(-halfSideMm), Vec3.All(halfSideMm));

    public static PatientCase Case(
        Box scanned,
        double spacingMm,
        Func<Vec3, int> hounsfield,
        params Structure[] structures
    )
    {
        VoxelGrid grid = VoxelGrid.Covering(scanned, spacingMm);
        short[] values = [.. Enumerable.Range(0, grid.Count).Select(i => (short)hounsfield(grid.Centre(i)))];
        return new("test case", "", new CtImage(grid, values, PatientPosition.HeadFirstSupine), structures);
    }

    private static IEnumerable<double> Planes(double fromMm, double toMm, double sliceMm) =>
        Enumerable.Range(0, (int)Math.Round((toMm - fromMm) / sliceMm)).Select(i => fromMm + (i + 0.5) * sliceMm);
}
