using Centile.Geometry;
using Centile.Jobs;

namespace Centile.IO.Results;

/// <summary>A structure as a volume that is negative inside it.</summary>
internal sealed record Outline(string Name, PackedVolume Level)
{
    /// <summary>A run's structures share these, so that many of them still fit a report.</summary>
    private const double OutlineVoxels = 12e6;

    /// <param name="structure">What to outline.</param>
    /// <param name="shown">From <see cref="RunImages.ShownBox"/>.</param>
    /// <param name="count">How many structures the run has.</param>
    /// <param name="workers">The threads.</param>
    /// <returns>Null where it lies outside that box.</returns>
    public static Outline? Of(ShownStructure structure, Box shown, int count, Workers workers)
    {
        const double MostVoxels = 250_000;
        const double FinestMm = 0.5;
        const double StepsPerVoxel = 8;
        Box box = structure.Region.Bounds.Intersect(shown);
        if (box.IsEmpty)
            return null;
        double voxels = Math.Min(MostVoxels, OutlineVoxels / count);
        double spacingMm = Math.Max(FinestMm, Math.Cbrt(box.Size.X * box.Size.Y * box.Size.Z / voxels));
        return new(
            structure.Name,
            PackedVolume.Of(
                VoxelGrid.Covering(box.Grow(spacingMm), spacingMm),
                spacingMm / StepsPerVoxel,
                point => Math.Clamp(structure.Region.Level(point), -spacingMm, spacingMm),
                workers
            )
        );
    }
}
