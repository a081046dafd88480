using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Geometry;

namespace Centile.Evaluation;

/// <summary>The hottest voxel of a dose, which no goal may be watching.</summary>
/// <param name="DoseGy">Its dose.</param>
/// <param name="PositionMm">Its centre, in patient coordinates.</param>
/// <param name="Structures">All of the case's structures that hold it, from the smallest to the largest.</param>
internal sealed record HighestDose(double DoseGy, double[] PositionMm, IReadOnlyList<string> Structures)
{
    public static HighestDose Of(Volume doseGy, PatientCase patient)
    {
        int voxel = TensorPrimitives.IndexOfMax<float>(doseGy.Values);
        Vec3 placeMm = doseGy.Grid.Centre(voxel);

        // The box round a structure tells its size well enough to order them, and needs no raster.
        IEnumerable<string> holders =
            from structure in patient.Structures
            where SpansInPlane(structure, placeMm)
            let region = Region.Of(structure, patient.Ct)
            where region.Contains(placeMm)
            orderby region.Bounds.Size.Length
            select structure.Name;
        return new(
            Math.Round(doseGy.Values[voxel], 4),
            [Math.Round(placeMm.X, 3), Math.Round(placeMm.Y, 3), Math.Round(placeMm.Z, 3)],
            [.. holders]
        );
    }

    /// <summary>A quick test that spares making the region of most structures.</summary>
    private static bool SpansInPlane(Structure structure, Vec3 placeMm)
    {
        IEnumerable<Vec3> vertices = structure
            .Contours.SelectMany(contour => contour.VerticesMm)
            .Select(vertex => new Vec3(vertex.X, vertex.Y, placeMm.Z));
        return !structure.IsEmpty && Box.Around(vertices).DistanceMm(placeMm) == 0;
    }
}
