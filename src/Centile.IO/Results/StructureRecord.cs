using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.IO.Results;

/// <summary>
/// A structure in <c>result.json</c>, with its physical dose without errors as the dose grid holds it.
/// </summary>
/// <param name="Name">The protocol's, or else the case's.</param>
/// <param name="VolumeCc">Of all of it.</param>
/// <param name="MinGy">The least dose, which is often on its surface.</param>
/// <param name="MeanGy">Over its volume.</param>
/// <param name="MaxGy">The greatest dose.</param>
internal sealed record StructureRecord(string Name, double VolumeCc, double MinGy, double MeanGy, double MaxGy)
{
    private const double SamplePointCount = 30_000;

    /// <summary>The structure of the case that it is or starts from, if that has another name.</summary>
    public string? CaseName { get; init; }

    /// <summary>Whether the protocol has changed its shape.</summary>
    public bool IsDerived { get; init; }

    /// <summary>The share of its volume that lies off the dose grid, and counts as 0 Gy.</summary>
    public double OffGridShare { get; init; }

    /// <summary>Its DVH at the doses of the run's others. Null where it has one of those, with a band.</summary>
    public double[]? Nominal { get; init; }

    public static StructureRecord Of(ShownStructure structure, Volume doseGy, double[]? levelsGy, Workers workers)
    {
        Region region = structure.Region;
        double spacingMm = Math.Cbrt(1000 * region.VolumeCc / SamplePointCount);
        SamplePoints points = SamplePoints
            .Of(region, workers, spacingMm, surfaceSpacingMm: null, isScattered: true)
            .PaddedTo(PackedMatrix.PanelWidth);
        DoseHistogram histogram = new DoseHistogram(points).Fill(Array.ConvertAll(points.PositionsMm, doseGy.Sample));
        (double leastGy, double mostGy) = Extremes(region, doseGy, histogram.MinGy, histogram.MaxGy);
        double offGridCc = points
            .VolumesCc.Where((_, point) => doseGy.Grid.Bounds.DistanceMm(points.PositionsMm[point]) > 0)
            .Sum();
        double Percent(double levelGy) => levelGy == 0 ? 100 : Rounded(100 * histogram.ShareAtLeast(levelGy));
        return new(
            structure.Name,
            Rounded(region.VolumeCc),
            Rounded(leastGy),
            Rounded(histogram.MeanGy),
            Rounded(mostGy)
        )
        {
            CaseName = structure.CaseName,
            IsDerived = structure.IsDerived,
            OffGridShare = Rounded(offGridCc / points.VolumeCc),
            Nominal = levelsGy is null ? null : Array.ConvertAll(levelsGy, Percent),
        };
    }

    private static double Rounded(double value) => Math.Round(value, 4);

    /// <summary>
    /// An interpolated dose has its extremes at the centres of voxels, or on the structure's surface.
    /// </summary>
    private static (double LeastGy, double MostGy) Extremes(Region region, Volume doseGy, double leastGy, double mostGy)
    {
        void Include(double gy) => (leastGy, mostGy) = (Math.Min(leastGy, gy), Math.Max(mostGy, gy));

        foreach (Vec3 pointMm in region.Raster.SurfaceMm)
            Include(doseGy.Sample(pointMm));
        foreach (int voxel in doseGy.Grid.SlicesIn(region.Bounds).SelectMany(slice => slice))
        {
            float gy = doseGy.Values[voxel];
            if ((gy < leastGy || gy > mostGy) && region.Contains(doseGy.Grid.Centre(voxel)))
                Include(gy);
        }

        return (leastGy, mostGy);
    }
}
