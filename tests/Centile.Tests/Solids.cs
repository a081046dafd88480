using System.Numerics;
using Centile.Anatomy;
using Centile.Geometry;

namespace Centile.Tests;

/// <summary>Contours and CTs of simple shapes.</summary>
internal static class Solids
{
    public static Contour Circle(double radiusMm, Vec3 centreMm)
    {
        Vector2 Vertex(int step) =>
            new(
                (float)(centreMm.X + radiusMm * double.CosPi(step / 60.0)),
                (float)(centreMm.Y + radiusMm * double.SinPi(step / 60.0))
            );
        return new(centreMm.Z, [.. Enumerable.Range(0, 120).Select(Vertex)]);
    }

    public static Structure Sphere(string name, double radiusMm, Vec3 centreMm = default, double sliceMm = 2)
    {
        Contour Section(double z) => Circle(Math.Sqrt(radiusMm * radiusMm - z * z), centreMm + new Vec3(0, 0, z));
        return new(name, StructureRole.Other, [.. Planes(-radiusMm, radiusMm, sliceMm).Select(Section)]);
    }

    /// <summary>A ball round the origin, marked as the patient's outline.</summary>
    public static Structure RoundBody(double radiusMm, double sliceMm) =>
        Sphere("Body", radiusMm, sliceMm: sliceMm) with
        {
            Role = StructureRole.External,
            InterpretedType = "EXTERNAL",
        };

    public static Structure Block(string name, Box box, StructureRole role = StructureRole.Other, double sliceMm = 2)
    {
        (float left, float front) = ((float)box.Min.X, (float)box.Min.Y);
        (float right, float back) = ((float)box.Max.X, (float)box.Max.Y);
        Contour Rectangle(double z) => new(z, [new(left, front), new(right, front), new(right, back), new(left, back)]);
        return new(name, role, [.. Planes(box.Min.Z, box.Max.Z, sliceMm).Select(Rectangle)]);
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
        short[] values = [.. grid.AllCentres().Select(centre => (short)hounsfield(centre))];
        return new("test case", "", new CtImage(grid, values, PatientPosition.HeadFirstSupine), structures);
    }

    private static IEnumerable<double> Planes(double fromMm, double toMm, double sliceMm) =>
        Enumerable.Range(0, (int)Math.Round((toMm - fromMm) / sliceMm)).Select(i => fromMm + (i + 0.5) * sliceMm);
}
