using Centile.Geometry;

namespace Centile.Tests;

internal static class Grids
{
    /// <summary>The centre of every voxel, in the order of their indices.</summary>
    public static Vec3[] AllCentres(this VoxelGrid grid) => [.. Enumerable.Range(0, grid.Count).Select(grid.Centre)];

    /// <summary>A field's value at the centre of every voxel.</summary>
    public static Volume Sampling(this VoxelGrid grid, Func<Vec3, double> field) =>
        new(grid, [.. grid.AllCentres().Select(centre => (float)field(centre))]);
}
