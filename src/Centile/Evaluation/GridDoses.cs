using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Dose;
using Centile.Geometry;
using Centile.Goals;
using Centile.Numerics;
using Centile.Uncertainty;

namespace Centile.Evaluation;

/// <summary>What to read from a course's histogram for a goal, such as its value or its excess.</summary>
internal delegate double GoalReading(StructureGoal goal, DoseHistogram histogram);

/// <summary>A plan's doses at the sample points for every scenario of a grid, and what courses make of them.</summary>
internal sealed class GridDoses(SampleSet samples, ScenarioGrid grid, float[] dosesGy, Workers workers)
{
    public static GridDoses Of(IPlanDose plan, SampleSet samples, ScenarioGrid grid, Workers workers) =>
        new(samples, grid, plan.AtPoints(samples.PointsMm, grid), workers);

    /// <summary>For each set of courses, the reading of each goal in each course.</summary>
    public double[][][] Read(IReadOnlyList<StructureGoal> goals, GoalReading reading, IReadOnlyList<CourseWeights> sets, Action<double>? progress = null)
    {
        double[][][] values = [.. sets.Select(set => goals.Select(_ => new double[set.Count]).ToArray())];
        double done = 0;
        foreach (SampledStructure sampled in samples.Structures)
        {
            foreach (var group in goals.Index().Where(goal => goal.Item.Structure == sampled.Structure).GroupBy(goal => goal.Item.Scale))
            {
                (int Index, StructureGoal Goal)[] members = [.. group];
                (CourseDoses doses, SamplePoints points) = members.All(member => member.Goal.Goal.Metric.Kind == MetricKind.Mean)
                    ? MeansOf(sampled, group.Key)
                    : (DosesOf(sampled, group.Key), sampled.Points);
                DoseHistogram[] histograms = workers.Scratch(() => new DoseHistogram(points));
                foreach ((CourseWeights set, double[][] ofSet) in sets.Zip(values))
                {
                    doses.Visit(set, workers, (course, courseDosesGy, worker) =>
                    {
                        DoseHistogram histogram = histograms[worker].Fill(courseDosesGy);
                        foreach ((int index, StructureGoal goal) in members)
                            ofSet[index][course] = reading(goal, histogram);
                    });
                }
            }

            progress?.Invoke((done += sampled.Count) / samples.PointsMm.Length);
        }

        return values;
    }

    /// <summary>For each structure and course, the percent of the volume that gets at least each physical dose.</summary>
    public double[][][] Curves(CourseWeights courses, double[] levelsGy) =>
    [
        .. samples.Structures.Select(sampled =>
        {
            double[][] curves = new double[courses.Count][];
            DoseHistogram[] histograms = workers.Scratch(() => new DoseHistogram(sampled.Points));
            DosesOf(sampled, DoseScale.Physical).Visit(courses, workers, (course, courseDosesGy, worker) =>
            {
                DoseHistogram histogram = histograms[worker].Fill(courseDosesGy);
                curves[course] = [.. levelsGy.Select(level => level == 0 ? 100 : 100 * histogram.ShareAtLeast(level))];
            });
            return curves;
        }),
    ];

    private CourseDoses DosesOf(SampledStructure sampled, DoseScale scale)
    {
        CourseDoses doses = new(sampled.Count, grid.Count, workers);
        doses.Load(dosesGy, samples.PointsMm.Length, sampled.FirstPoint, scale, workers);
        return doses;
    }

    /// <summary>A mean is linear in the grid doses, so the structure shrinks to one point before courses are made.</summary>
    private (CourseDoses, SamplePoints) MeansOf(SampledStructure sampled, DoseScale scale)
    {
        CourseDoses means = new(PackedMatrix.PanelWidth, grid.Count, workers);
        float[] weighted = new float[sampled.Count];
        double volumeCc = sampled.Points.VolumeCc;
        for (int column = 0; column < grid.Count; column++)
        {
            ReadOnlySpan<float> row = dosesGy.AsSpan(column * samples.PointsMm.Length + sampled.FirstPoint, sampled.Count);
            TensorPrimitives.Multiply(row, sampled.Points.VolumesCc, weighted);
            double mean = (scale.Linear * TensorPrimitives.Sum(weighted) + scale.QuadraticPerGy * TensorPrimitives.Dot(weighted, row)) / volumeCc;
            means.Panel(0).Slice(column * PackedMatrix.PanelWidth, PackedMatrix.PanelWidth).Fill((float)mean);
        }

        return (means, new SamplePoints([Vec3.Zero], [(float)volumeCc], 1).PaddedTo(PackedMatrix.PanelWidth));
    }
}
