using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Evaluation;

/// <summary>A structure's points, and where they start among all points.</summary>
internal sealed record SampledStructure(NamedRegion Structure, SamplePoints Points, int FirstPoint)
{
    public int Count => Points.PositionsMm.Length;
}

/// <summary>The sample points of several structures in one list, so that a dose engine is asked only once.</summary>
internal sealed class SampleSet
{
    private const double PointsForShape = 12_000;
    private const double PointsForMean = 20_000;
    private const double MostInnerPoints = 80_000;
    private const double TailShare = 0.1;
    private const double CoarseningMm = 8;

    public SampleSet(IEnumerable<(NamedRegion Structure, SamplePoints Points)> structures)
    {
        List<SampledStructure> sampled = [];
        foreach ((NamedRegion structure, SamplePoints points) in structures)
            sampled.Add(
                new(structure, points.PaddedTo(PackedMatrix.PanelWidth), sampled.Sum(earlier => earlier.Count))
            );
        Structures = sampled;
        PointsMm = [.. sampled.SelectMany(structure => structure.Points.PositionsMm)];
    }

    public IReadOnlyList<SampledStructure> Structures { get; }

    public Vec3[] PointsMm { get; }

    /// <summary>
    /// Points fine enough to judge the goals. They depend on the anatomy alone, so all plans of a case share them.
    /// </summary>
    /// <param name="structures">What to sample.</param>
    /// <param name="goals">What will be read from them.</param>
    /// <param name="targets">Large structures are sampled finely only near these.</param>
    /// <param name="gridMm">The widest spacing where dose is steep.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="spacingFactor">Scales every spacing, for convergence checks.</param>
    public static SampleSet ForGoals(
        IReadOnlyList<NamedRegion> structures,
        IReadOnlyList<StructureGoal> goals,
        TargetDistance targets,
        double gridMm,
        Workers workers,
        double spacingFactor = 1
    )
    {
        SamplePoints Sampled(NamedRegion structure)
        {
            StructureGoal[] own = [.. goals.Where(goal => goal.Structure == structure)];
            return Sample(structure.Region, own, targets, gridMm, workers, spacingFactor);
        }

        return new(structures.Select(structure => (structure, Sampled(structure))));
    }

    public SampleSet Where(Func<NamedRegion, bool> isWanted) =>
        new(
            Structures
                .Where(sampled => isWanted(sampled.Structure))
                .Select(sampled => (sampled.Structure, sampled.Points))
        );

    /// <summary>About one point in <paramref name="stride"/>, but a few hundred of each structure.</summary>
    public SampleSet Every(int stride) =>
        new(
            Structures.Select(sampled =>
                (sampled.Structure, sampled.Points.Every(Math.Clamp(sampled.Count / 200, 1, stride)))
            )
        );

    private static SamplePoints Sample(
        Region region,
        StructureGoal[] goals,
        TargetDistance targets,
        double gridMm,
        Workers workers,
        double factor
    )
    {
        double volumeMm3 = 1000 * region.VolumeCc;
        if (goals.All(goal => goal.Goal.Metric.Kind == MetricKind.Mean))
            return SamplePoints.Of(region, workers, factor * Math.Cbrt(volumeMm3 / PointsForMean), null);

        double[] shares = [.. goals.Select(goal => goal.DoseBound?.HottestShare ?? goal.HottestShare).OfType<double>()];
        double spacingMm = factor * Math.Min(gridMm, Math.Cbrt(volumeMm3 / PointsForShape));
        double evenMm = factor * Math.Cbrt(volumeMm3 / PointsForShape),
            widestMm = factor * Math.Cbrt(volumeMm3 / MostInnerPoints);
        bool isTarget = goals[0].Structure.PrescriptionGy is not null;
        double Allowed(Box box) =>
            Math.Clamp(
                spacingMm * (1 + targets.ToSurfaceMm(box) / CoarseningMm),
                isTarget ? 0 : widestMm / 2,
                1.5 * evenMm
            );
        return SamplePoints.Of(
            region,
            workers,
            spacingMm,
            shares.Any(share => share is 0 or 1) ? 0.7 * spacingMm : null,
            evenMm > spacingMm ? Allowed : null,
            shares.Any(share => share is (> 0 and <= TailShare) or (>= 1 - TailShare and < 1))
                ? [0.1 * spacingMm, 0.4 * spacingMm]
                : null,
            isScattered: true
        );
    }
}
