using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Evaluation;

/// <summary>A plan's doses at the sample points in every scenario of a set, from which courses are read.</summary>
/// <remarks>
/// A large table is computed a structure at a time, and only the few dozen mixtures that span its courses are kept.
/// </remarks>
internal sealed class ScenarioDoseTable
{
    // Of the structure's highest dose, at its worst point: a fraction of what interpolation errs by.
    private const double BasisTolerance = 2e-4;

    /// <summary>800 MB.</summary>
    private const double MostDosesAtOnce = 2e8;

    private const int FewestCountedCourses = 500;

    private readonly ScenarioSet scenarios;
    private readonly Workers workers;
    private readonly Dictionary<(SampledStructure, DoseScale), (CourseDoses, CourseBasis?)?> reduced = [];
    private readonly Dictionary<(SampledStructure, DoseScale), CourseDoses> means = [];

    /// <summary>Computes one structure after another; null where all doses are at hand.</summary>
    private readonly IPlanDose? inParts;
    private (SampledStructure? Structure, float[] Gy) atHand;

    public ScenarioDoseTable(SampleSet samples, ScenarioSet scenarios, float[] dosesGy, Workers workers) =>
        (Samples, this.scenarios, atHand, this.workers) = (samples, scenarios, (null, dosesGy), workers);

    /// <summary>A table that is computed a structure at a time, when it is read.</summary>
    public ScenarioDoseTable(IPlanDose plan, SampleSet samples, ScenarioSet scenarios, Workers workers)
        : this(samples, scenarios, [], workers) => Plan = inParts = plan;

    public SampleSet Samples { get; }

    /// <summary>The courses that a basis must hold for; null for the first that are read.</summary>
    public CourseWeights? Spanning { get; set; }

    /// <summary>Whose doses these are. Only a goal that uses LET needs it.</summary>
    public IPlanDose? Plan { get; init; }

    public static ScenarioDoseTable Of(IPlanDose plan, SampleSet samples, ScenarioSet scenarios, Workers workers)
    {
        // Monte Carlo transports each scenario once for all points.
        if (IsLarge(samples, scenarios.Count) && !plan.SampledParts.Any(part => part.Dose.TransportsEachScenario))
            return new(plan, samples, scenarios, workers);

        // The last bias correction's table is as large as this one.
        LargeTables.Collect((double)samples.PointsMm.Length * scenarios.Count, returnsPages: true);
        return new(samples, scenarios, plan.AtPoints(samples.PointsMm, scenarios), workers) { Plan = plan };
    }

    /// <summary>How many times its doses a table holds at most, unless it is Monte Carlo's.</summary>
    public static double CopiesOf(SampleSet samples, int scenarioCount) =>
        IsLarge(samples, scenarioCount)
            ? 1 + (double)samples.Structures.Max(sampled => sampled.Count) / samples.PointsMm.Length
            : 2;

    /// <summary>Each goal's value in each course.</summary>
    public double[][] Values(IReadOnlyList<StructureGoal> goals, CourseWeights courses) => Read(goals, [courses])[0];

    /// <summary>For each set of courses, the value of each goal in each course.</summary>
    public double[][][] Read(IReadOnlyList<StructureGoal> goals, IReadOnlyList<CourseWeights> sets) =>
        GoalValues.Of(goals, plain => ReadPlain(plain, sets));

    /// <summary>
    /// For each structure and course, the percent of the volume that gets at least each physical dose.
    /// </summary>
    public double[][][] Curves(CourseWeights courses, double[] levelsGy) =>
        [
            .. Samples.Structures.Select(sampled =>
            {
                double[][] curves = new double[courses.Count][];
                DoseHistogram[] histograms = workers.Scratch(() => new DoseHistogram(sampled.Points));
                (CourseDoses doses, CourseBasis? basis) = DosesOf(sampled, DoseScale.Physical, courses);
                doses.Visit(
                    courses.In(basis),
                    workers,
                    (course, courseDosesGy, worker) =>
                    {
                        DoseHistogram histogram = histograms[worker].Fill(courseDosesGy);
                        curves[course] =
                        [
                            .. levelsGy.Select(level => level == 0 ? 100 : 100 * histogram.ShareAtLeast(level)),
                        ];
                    }
                );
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

    private static bool IsLarge(SampleSet samples, int scenarioCount) =>
        (double)samples.PointsMm.Length * scenarioCount > MostDosesAtOnce;

    private double[][][] ReadPlain(IReadOnlyList<StructureGoal> goals, IReadOnlyList<CourseWeights> sets)
    {
        double[][][] values = [.. sets.Select(set => goals.Select(_ => new double[set.Count]).ToArray())];

        // A few courses take as long as loading their doses does, which says nothing of the speed of many.
        using WorkSpan work =
            sets[0].Count < FewestCountedCourses
                ? WorkSpan.None
                : workers.Start(
                    WorkKind.Courses,
                    EvaluationForecast.ReadingCost(Samples.PointsMm.Length, sets[0].Count)
                );
        foreach (SampledStructure sampled in Samples.Structures)
        {
            var own = goals.Index().Where(goal => goal.Item.Structure == sampled.Structure);
            foreach (var group in own.GroupBy(goal => goal.Item.Scale))
            {
                (int Index, StructureGoal Goal)[] members = [.. group];
                bool areMeans = members.All(member => member.Goal.Goal.Metric.Kind == MetricKind.Mean);
                SamplePoints points =
                    areMeans ? new SamplePoints([Vec3.Zero], [1], 1).PaddedTo(PackedMatrix.PanelWidth)
                    : group.Key.Let is LetAboveFloor ? LetPairs.Of(sampled.Points)
                    : sampled.Points;
                (CourseDoses doses, CourseBasis? basis) = areMeans
                    ? (MeansOf(sampled, group.Key), null)
                    : DosesOf(sampled, group.Key, sets[0]);
                DoseHistogram[] histograms = workers.Scratch(() => group.Key.HistogramOf(points));
                foreach ((CourseWeights set, double[][] ofSet) in sets.Zip(values))
                {
                    doses.Visit(
                        set.In(basis),
                        workers,
                        (course, courseDosesGy, worker) =>
                        {
                            DoseHistogram histogram = histograms[worker].Fill(courseDosesGy);
                            foreach ((int index, StructureGoal goal) in members)
                                ofSet[index][course] = goal.Value(histogram);
                        }
                    );
                }
            }

            work.Advance((double)sampled.Count / Samples.PointsMm.Length);
        }

        return values;
    }

    private ScenarioDoseView ViewOf(SampledStructure sampled, DoseScale scale)
    {
        if (scale.Let is { } use)
        {
            ScenarioDoseView plain = ViewOf(sampled, DoseScale.Physical);
            float[] ownGy = new float[checked(sampled.Count * scenarios.Count)];
            for (int row = 0; row < scenarios.Count; row++)
                Array.Copy(
                    plain.PhysicalGy,
                    row * plain.Stride + plain.FirstPoint,
                    ownGy,
                    row * sampled.Count,
                    sampled.Count
                );
            float[] table = LetDoses.Of(Plan!, use, sampled.Points.PositionsMm, scenarios, ownGy);
            return new(
                table,
                table.Length / scenarios.Count,
                scenarios.Count,
                FirstPoint: 0,
                table.Length / scenarios.Count,
                scale
            );
        }

        if (inParts is null)
            return new(atHand.Gy, Samples.PointsMm.Length, scenarios.Count, sampled.FirstPoint, sampled.Count, scale);
        if (atHand.Structure != sampled)
        {
            atHand = (null, []);
            LargeTables.Collect((double)sampled.Count * scenarios.Count);
            atHand = (sampled, inParts.AtPoints(sampled.Points.PositionsMm, scenarios));
        }

        return new(atHand.Gy, sampled.Count, scenarios.Count, FirstPoint: 0, sampled.Count, scale);
    }

    private (CourseDoses, CourseBasis?) DosesOf(SampledStructure sampled, DoseScale scale, CourseWeights courses)
    {
        // The first courses that are asked for decide the basis. Without one the doses are too large to keep twice.
        bool isDecided = reduced.TryGetValue((sampled, scale), out (CourseDoses, CourseBasis?)? known);
        if (known is { } ready)
            return ready;
        ScenarioDoseView view = ViewOf(sampled, scale);
        CourseBasis? basis = isDecided ? null : CourseBasis.Fit(view, Spanning ?? courses, BasisTolerance, workers);
        CourseDoses doses = new CourseDoses().Load(view, basis?.Reduction, workers);
        reduced[(sampled, scale)] = basis is null && inParts is null && scale.Let is null ? null : (doses, basis);
        return (doses, basis);
    }

    /// <summary>
    /// A mean is linear in the scenario doses, so the structure shrinks to one point before courses are made.
    /// </summary>
    private CourseDoses MeansOf(SampledStructure sampled, DoseScale scale)
    {
        if (means.TryGetValue((sampled, scale), out CourseDoses? known))
            return known;
        const int Width = PackedMatrix.PanelWidth;
        ScenarioDoseView view = ViewOf(sampled, scale);
        float[] meansGy = new float[scenarios.Count * Width],
            weighted = new float[sampled.Count];
        double volumeCc = sampled.Points.VolumeCc;
        for (int column = 0; column < scenarios.Count; column++)
        {
            ReadOnlySpan<float> row = view.PhysicalGy.AsSpan(column * view.Stride + view.FirstPoint, sampled.Count);
            TensorPrimitives.Multiply(row, sampled.Points.VolumesCc, weighted);
            double linear = scale.Linear * LongRows.Dot(row, sampled.Points.VolumesCc);
            double quadratic = scale.QuadraticPerGy * LongRows.Dot(weighted, row);
            double mean = (linear + quadratic) / volumeCc;
            meansGy.AsSpan(column * Width, Width).Fill((float)mean);
        }

        ScenarioDoseView onePoint = new(meansGy, Width, scenarios.Count, 0, Width, DoseScale.Physical);
        return means[(sampled, scale)] = new CourseDoses().Load(onePoint, null, workers);
    }
}
