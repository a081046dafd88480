using System.Numerics.Tensors;

namespace Centile.Geometry;

/// <summary>A volume whose grid may lie at an angle in the patient.</summary>
/// <param name="Volume">In axes of its own.</param>
/// <param name="ToPatient">From those axes to the patient's; null where they are the same.</param>
internal sealed record PlacedVolume(Volume Volume, RigidTransform? ToPatient = null)
{
    /// <summary>Moves a point half a metre away by less than 0.01 mm.</summary>
    private const double NegligibleDegrees = 1e-3;

    private Box Bounds =>
        ToPatient is null ? Volume.Grid.Bounds : Box.Around(Volume.Grid.Bounds.Corners.Select(ToPatient.Apply));

    /// <summary>
    /// The sum on one grid along the patient's axes: their common one, or else one that covers them all at their finest
    /// spacing. Outside its own grid, each counts as zero. A lone volume along those axes is returned itself.
    /// </summary>
    public static Volume Sum(IReadOnlyList<PlacedVolume> parts)
    {
        if (parts is [{ ToPatient: null } only])
            return only.Volume;

        bool shareGrid = parts.All(part => part.ToPatient is null && part.Volume.Grid == parts[0].Volume.Grid);
        Volume sum = new(shareGrid ? parts[0].Volume.Grid : GridAround(parts));
        foreach ((Volume volume, RigidTransform? toPatient) in parts)
        {
            if (shareGrid)
            {
                TensorPrimitives.Add(sum.Values, volume.Values, sum.Values);
                continue;
            }

            RigidTransform toGrid = toPatient?.Inverse() ?? RigidTransform.Identity;
            for (int voxel = 0; voxel < sum.Values.Length; voxel++)
                sum.Values[voxel] += volume.Sample(toGrid.Apply(sum.Grid.Centre(voxel)));
        }

        return sum;
    }

    public PlacedVolume Times(double factor) => this with { Volume = Volume.Times(factor) };

    /// <summary>
    /// The same values, carried elsewhere. A mere translation leaves the grid along the patient's axes.
    /// </summary>
    public PlacedVolume Moved(RigidTransform move)
    {
        RigidTransform toPatient = ToPatient?.Then(move) ?? move;
        return toPatient.AngleDegrees > NegligibleDegrees
            ? new(Volume, toPatient)
            : new(Volume with { Grid = Volume.Grid with { OriginMm = toPatient.Apply(Volume.Grid.OriginMm) } });
    }

    private static VoxelGrid GridAround(IReadOnlyList<PlacedVolume> parts)
    {
        // Enough for pictures and a gamma test. Goals are judged on the parts themselves.
        const double MostVoxels = 30e6;
        Box box = parts.Aggregate(Box.Empty, (all, part) => all.Union(part.Bounds));
        Vec3 finestMm = parts.Select(part => part.Volume.Grid.SpacingMm).Aggregate(Vec3.Min);
        double affordableMm = Math.Cbrt(box.Size.X * box.Size.Y * box.Size.Z / MostVoxels);
        return VoxelGrid.Covering(box, Math.Max(affordableMm, Math.Min(finestMm.X, Math.Min(finestMm.Y, finestMm.Z))));
    }
}
