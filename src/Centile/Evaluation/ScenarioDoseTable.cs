using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Evaluation;

/// <summary>What to read from a course's histogram for a goal, such as its value or its excess.</summary>
internal delegate double GoalReading(StructureGoal goal, DoseHistogram histogram);

/// <summary>A plan's doses at the sample points in every scenario of a set, from which courses are read.</summary>
internal sealed class ScenarioDoseTable(SampleSet samples, ScenarioSet scenarios, float[] dosesGy, Workers workers)
{
    // Of the structure's highest dose, at its worst point: a fraction of what interpolation errs by.
    private const double BasisTolerance = 2e-4;

    private readonly Dictionary<(SampledStructure, DoseScale), (CourseDoses, CourseBasis)?> reduced = [];

    public SampleSet Samples => samples;

    public static ScenarioDoseTable Of(IPlanDose plan, SampleSet samples, ScenarioSet scenarios, Workers workers)
    {
        // The last bias correction's table is as large as this one.
        LargeTables.Collect((double)samples.PointsMm.Length * scenarios.Count, returnsPages: true);
        return new(samples, scenarios, plan.AtPoints(samples.PointsMm, scenarios), workers);
    }

    /// <summary>Each goal's value in each course.</summary>
    public double[][] Values(IReadOnlyList<StructureGoal> goals, CourseWeights courses) =>
        Read(goals, (goal, histogram) => goal.Value(histogram), [courses])[0];

    /// <summary>For each set of courses, the reading of each goal in each course.</summary>
    public double[][][] Read(
        IReadOnlyList<StructureGoal> goals,
        GoalReading reading,
        IReadOnlyList<CourseWeights> sets,
        Action<double>? progress = null
    )
    {
        double[][][] values = [.. sets.Select(set => goals.Select(_ => new double[set.Count]).ToArray())];
        double done = 0;
        foreach (SampledStructure sampled in samples.Structures)
        {
            var own = goals.Index().Where(goal => goal.Item.Structure == sampled.Structure);
            foreach (var group in own.GroupBy(goal => goal.Item.Scale))
            {
                (int Index, StructureGoal Goal)[] members = [.. group];
                bool areMeans = members.All(member => member.Goal.Goal.Metric.Kind == MetricKind.Mean);
                SamplePoints points = areMeans
                    ? new SamplePoints([Vec3.Zero], [1], 1).PaddedTo(PackedMatrix.PanelWidth)
                    : sampled.Points;
                (CourseDoses doses, CourseBasis? basis) = areMeans
                    ? (MeansOf(sampled, group.Key), null)
                    : DosesOf(sampled, group.Key, sets[0]);
                DoseHistogram[] histograms = workers.Scratch(() => new DoseHistogram(points));
                foreach ((CourseWeights set, double[][] ofSet) in sets.Zip(values))
                {
                    doses.Visit(set.In(basis), workers, (course, courseDosesGy, worker) =>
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

    /// <summary>
    /// For each structure and course, the percent of the volume that gets at least each physical dose.
    /// </summary>
    public double[][][] Curves(CourseWeights courses, double[] levelsGy) =>
        [
            .. samples.Structures.Select(sampled =>
            {
                double[][] curves = new double[courses.Count][];
                DoseHistogram[] histograms = workers.Scratch(() => new DoseHistogram(sampled.Points));
                (CourseDoses doses, CourseBasis? basis) = DosesOf(sampled, DoseScale.Physical, courses);
                doses.Visit(courses.In(basis), workers, (course, courseDosesGy, worker) =>
                {
                    DoseHistogram histogram = histograms[worker].Fill(courseDosesGy);
                    curves[course] =
                    [
                        .. levelsGy.Select(level => level == 0 ? 100 : 100 * histogram.ShareAtLeast(level)),
                    ];
                });
                return curves;
            }),
        ];

    /// <summary>For each of a few courses, its dose at every point of one structure.</summary>
    public float[][] DosesGy(SampledStructure sampled, DoseScale scale, CourseWeights courses)
    {
        float[][] byCourse = new float[courses.Count][];
        (CourseDoses doses, CourseBasis? basis) = DosesOf(sampled, scale, courses);
        doses.Visit(courses.In(basis), workers, (course, courseDosesGy, _) => byCourse[course] = [.. courseDosesGy]);
        return byCourse;
    }

    private (CourseDoses, CourseBasis?) DosesOf(SampledStructure sampled, DoseScale scale, CourseWeights courses)
    {
        // The first courses that are asked for decide the basis. Without one the doses are too large to keep twice.
        bool isDecided = reduced.TryGetValue((sampled, scale), out (CourseDoses, CourseBasis)? known);
        if (known is { } ready)
            return ready;
        ScenarioDoseView view = new(
            dosesGy,
            samples.PointsMm.Length,
            scenarios.Count,
            sampled.FirstPoint,
            sampled.Count,
            scale
        );
        CourseBasis? basis = isDecided ? null : CourseBasis.Fit(view, courses, BasisTolerance, workers);
        CourseDoses doses = new CourseDoses().Load(view, basis, workers);
        reduced[(sampled, scale)] = basis is null ? null : (doses, basis);
        return (doses, basis);
    }

    /// <summary>
    /// A mean is linear in the scenario doses, so the structure shrinks to one point before courses are made.
    /// </summary>
    private CourseDoses MeansOf(SampledStructure sampled, DoseScale scale)
    {
        const int Width = PackedMatrix.PanelWidth;
        float[] meansGy = new float[scenarios.Count * Width],
            weighted = new float[sampled.Count];
        double volumeCc = sampled.Points.VolumeCc;
        for (int column = 0; column < scenarios.Count; column++)
        {
            ReadOnlySpan<float> row = dosesGy.AsSpan(
                column * samples.PointsMm.Length + sampled.FirstPoint,
                sampled.Count
            );
            TensorPrimitives.Multiply(row, sampled.Points.VolumesCc, weighted);
            double linear = scale.Linear * LongRows.Dot(row, sampled.Points.VolumesCc);
            double quadratic = scale.QuadraticPerGy * LongRows.Dot(weighted, row);
            double mean = (linear + quadratic) / volumeCc;
            meansGy.AsSpan(column * Width, Width).Fill((float)mean);
        }

        return new CourseDoses().Load(
            new(meansGy, Width, scenarios.Count, 0, Width, DoseScale.Physical),
            null,
            workers
        );
    }
}
