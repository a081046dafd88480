using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Dose;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Evaluation;

/// <summary>Statistics of each voxel's physical course dose, in a box round the targets.</summary>
/// <param name="P10Gy">Reached in 90 % of the courses.</param>
/// <param name="P90Gy">Not exceeded in 90 % of the courses.</param>
/// <param name="UnderdoseProbability">
/// Of less than the highest at-least level of a structure that holds the voxel; in a target without one, 95 % of its
/// prescription. Zero elsewhere.
/// </param>
/// <param name="OverdoseProbability">
/// Of more than the highest at-most level of a structure that holds the voxel, taking the strictest structure;
/// elsewhere, 107 % of the highest prescription.
/// </param>
internal sealed record DoseMaps(Volume P10Gy, Volume P90Gy, Volume UnderdoseProbability, Volume OverdoseProbability)
{
    private const double ReachMm = 25;
    private const double MostVoxels = 100_000;
    private const int Courses = 480;
    private const int Width = PackedMatrix.PanelWidth;

    /// <summary>Of the goals that fail most often, those first.</summary>
    public IReadOnlyList<FailingCourse> FailingCourses { get; private init; } = [];

    public static VoxelGrid GridOf(Evaluator evaluator)
    {
        Box box = evaluator.TargetBounds.Grow(ReachMm);
        return VoxelGrid.Covering(
            box,
            Math.Max(evaluator.GridMm, Math.Cbrt(box.Size.X * box.Size.Y * box.Size.Z / MostVoxels))
        );
    }

    /// <summary>Takes the scenario doses of <paramref name="atHand"/> where the plan has those already.</summary>
    public static DoseMaps Compute(
        IPlanDose plan,
        Evaluator evaluator,
        IReadOnlyList<GoalResult> results,
        CourseSampler sampler,
        Workers workers,
        ScenarioDesign? atHand = null
    )
    {
        VoxelGrid grid = GridOf(evaluator);
        Vec3[] points =
        [
            .. Enumerable
                .Range(0, PackedMatrix.RoundUp(grid.Count, Width))
                .Select(i => grid.Centre(Math.Min(i, grid.Count - 1))),
        ];

        // A picture needs less accuracy than the goal table does, so it takes few, evenly spread courses, and the
        // optimiser's coarser lattice where range errors multiply the scenarios.
        SamplingSettings enough =
            sampler.Errors.RangeSd > 0 ? SamplingSettings.ForOptimization : SamplingSettings.ForEvaluation;
        ScenarioDesign design =
            atHand
            ?? ScenarioDesign.For(sampler.Errors, enough.ScenarioDoses, CoursePurpose.Evaluation).InPhasesOf(sampler);
        CourseWeights courses = design.Weigh(sampler with { Purpose = CoursePurpose.BiasCorrection }, Courses);
        PackedMatrix weights = new(0, 0);
        courses.CopyRows(courses.Order, weights);
        float[] scenarioDosesGy = plan.AtPoints(points, courses.Scenarios);

        FailingCourse Failing((int Goal, int Course) chosen)
        {
            float[] shares = new float[courses.Columns];
            design.Weights(sampler.Course(chosen.Course), shares);
            Volume doseGy = new(grid);
            foreach ((int scenario, float share) in shares.Index())
            {
                ReadOnlySpan<float> rowGy = scenarioDosesGy.AsSpan(scenario * points.Length, grid.Count);
                TensorPrimitives.MultiplyAdd(rowGy, share, doseGy.Values, doseGy.Values);
            }

            TensorPrimitives.Max(doseGy.Values, 0, doseGy.Values);
            return FailingCourse.Of(chosen, evaluator.Goals[chosen.Goal], results[chosen.Goal], doseGy);
        }

        DoseMaps maps = new(new(grid), new(grid), new(grid), new(grid))
        {
            FailingCourses = [.. FailingCourse.Choose(evaluator.Goals, results).Select(Failing)],
        };
        (NamedRegion Structure, double UnderGy, double OverGy)[] levels =
        [
            .. evaluator.Structures.Select(structure => LevelsOf(structure, evaluator.Goals)),
        ];
        double hotGy = 1.07 * evaluator.HighestPrescriptionGy;
        float[][] products = workers.Scratch(() => new float[Courses * Width]);
        workers.For(
            points.Length / Width,
            (panel, worker) =>
            {
                weights.Multiply(scenarioDosesGy.AsSpan(panel * Width), points.Length, products[worker], Width);
                for (int voxel = panel * Width; voxel < Math.Min((panel + 1) * Width, grid.Count); voxel++)
                {
                    (double underGy, double overGy) = (double.NegativeInfinity, double.PositiveInfinity);
                    foreach ((NamedRegion structure, double under, double over) in levels)
                    {
                        if ((under > underGy || over < overGy) && structure.Region.Contains(points[voxel]))
                            (underGy, overGy) = (Math.Max(underGy, under), Math.Min(overGy, over));
                    }

                    maps.Fill(
                        voxel,
                        products[worker].AsSpan(voxel % Width),
                        underGy,
                        double.IsFinite(overGy) ? overGy : hotGy
                    );
                }
            }
        );
        return maps;
    }

    private static (NamedRegion, double UnderGy, double OverGy) LevelsOf(
        NamedRegion structure,
        IEnumerable<StructureGoal> goals
    )
    {
        double? Highest(Bound side) =>
            goals
                .Where(goal => goal.Structure == structure)
                .Max(goal =>
                    goal.DoseBound is { HottestShare: not null } bound && bound.Bound == side
                        ? goal.Scale.ToPhysical(bound.LevelGy)
                        : (double?)null
                );
        return (
            structure,
            Highest(Bound.AtLeast) ?? 0.95 * structure.PrescriptionGy ?? double.NegativeInfinity,
            Highest(Bound.AtMost) ?? double.PositiveInfinity
        );
    }

    private void Fill(int voxel, ReadOnlySpan<float> column, double underGy, double overGy)
    {
        Span<float> dosesGy = stackalloc float[Courses],
            ones = stackalloc float[Courses];
        ones.Fill(1);
        (int under, int over) = (0, 0);
        for (int course = 0; course < Courses; course++)
        {
            float doseGy = dosesGy[course] = Math.Max(0, column[course * Width]);
            under += doseGy < underGy ? 1 : 0;
            over += doseGy > overGy ? 1 : 0;
        }

        P10Gy.Values[voxel] = Quantiles.FromTop(dosesGy, ones, 0.9 * Courses - 0.5).Value;
        P90Gy.Values[voxel] = Quantiles.FromTop(dosesGy, ones, 0.1 * Courses + 0.5).Value;
        UnderdoseProbability.Values[voxel] = (float)under / Courses;
        OverdoseProbability.Values[voxel] = (float)over / Courses;
    }
}
