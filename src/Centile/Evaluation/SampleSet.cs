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
    /// Points fine enough to judge the goals. They depend on no dose, so all plans for these goals share them.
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
    ) =>
        new(
            structures.Select(structure =>
                (structure, new SampleSpacing(structure, goals, targets, gridMm, spacingFactor).Sample(workers))
            )
        );

    public SampleSet Where(Func<NamedRegion, bool> isWanted) =>
        new(
            Structures
                .Where(sampled => isWanted(sampled.Structure))
                .Select(sampled => (sampled.Structure, sampled.Points))
        );
}
