using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Anatomy;

/// <summary>
/// How far a place is from the targets, negative inside. Dose is steepest near them, so sampling follows this.
/// </summary>
internal sealed class TargetDistance(Region targets, Workers workers)
{
    // It only steers the spacing of sample points, so a coarse map will do. Beyond it, the distance to the map is
    // added.
    private const double MappedMm = 40;
    private const double Voxels = 2e5;

    private readonly Volume map = SignedDistance.Around(targets, MappedMm, workers, Voxels);

    public double this[Vec3 pointMm] => map.SampleClamped(pointMm) + map.Grid.Bounds.DistanceMm(pointMm);

    public Box TargetBounds => targets.Bounds;

    /// <summary>A lower bound on the distance from any point of the box to the targets' surface.</summary>
    public double ToSurfaceMm(Box box) => Math.Max(0, Math.Abs(this[box.Centre]) - 0.5 * box.Size.Length);
}
