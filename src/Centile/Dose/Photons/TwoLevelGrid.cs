using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>
/// Nodes that are close together where a plan's dose is high, and far apart across the rest of the patient.
/// </summary>
internal sealed class TwoLevelGrid
{
    private const double CoarseMm = 8;
    private const double HighDoseShare = 0.25;
    private const double FineMarginMm = 16;

    private readonly VoxelGrid coarse;
    private readonly VoxelGrid fine;

    public TwoLevelGrid(SvdEngine engine, IReadOnlyList<Exposure> exposures, double fineMm)
    {
        coarse = VoxelGrid.Covering(engine.Patient.Bounds.Grow(CoarseMm), CoarseMm);
        Vec3[] coarseMm = Centres(coarse);
        Vec3[] inMatter = Array.FindAll(coarseMm, engine.Patient.HasMatterAt);
        float[] dosesGy = engine.DoseGy(exposures, inMatter, [Vec3.Zero]);
        float highGy = (float)HighDoseShare * dosesGy.DefaultIfEmpty().Max();
        Box high = Box.Around(inMatter.Where((_, point) => dosesGy[point] > highGy));
        fine = VoxelGrid.Covering(high.IsEmpty ? default : high.Grow(FineMarginMm), fineMm);
        NodesMm = [.. coarseMm, .. Centres(fine)];
    }

    public Vec3[] NodesMm { get; }

    /// <summary>Trilinear interpolation of one value for each node.</summary>
    public Func<Vec3, float> Interpolate(float[] values)
    {
        Volume far = new(coarse, values[..coarse.Count]);
        Volume near = new(fine, values[coarse.Count..]);
        Box nearBox = fine.Bounds.Grow(-fine.SpacingMm.X / 2);
        return pointMm => (nearBox.DistanceMm(pointMm) == 0 ? near : far).SampleClamped(pointMm);
    }

    private static Vec3[] Centres(VoxelGrid grid) => [.. Enumerable.Range(0, grid.Count).Select(grid.Centre)];
}
