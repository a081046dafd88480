using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Dose;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Courses;

namespace Centile.Evaluation;

/// <summary>Judges plans of one case against its goals, on simulated courses.</summary>
internal sealed class Evaluator
{
    private const int CoursesForBands = 1000;

    // Courses go in batches, which bounds the memory and gives the checkpoints.
    private const int BatchCourses = 10_000,
        ExactBatchCourses = 10;

    private readonly Lazy<SampleSet> samples;
    private readonly Workers workers;
    private readonly Checkpoints checkpoints;

    /// <summary>Prepares to judge.</summary>
    /// <param name="structures">Those that get a DVH: the targets and every structure of a goal.</param>
    /// <param name="goals">In the protocol's order.</param>
    /// <param name="targets">The distance to the targets.</param>
    /// <param name="gridMm">The widest spacing of sample points where dose is steep.</param>
    /// <param name="job">Gives the threads, and keeps checkpoints.</param>
    /// <param name="spacingFactor">Scales the spacing of all sample points, for convergence checks.</param>
    public Evaluator(
        IReadOnlyList<NamedRegion> structures,
        IReadOnlyList<StructureGoal> goals,
        TargetDistance targets,
        double gridMm,
        Job job,
        double spacingFactor = 1
    )
    {
        (Structures, Goals, workers, checkpoints) = (structures, goals, job.Workers, job.Checkpoints);
        (TargetBounds, GridMm) = (targets.TargetBounds, gridMm);
        samples = new(() => SampleSet.ForGoals(structures, goals, targets, gridMm, workers, spacingFactor));
    }

    public IReadOnlyList<NamedRegion> Structures { get; }

    public IReadOnlyList<StructureGoal> Goals { get; }

    public Box TargetBounds { get; }

    public double GridMm { get; }

    public SampleSet Samples => samples.Value;

    public double HighestPrescriptionGy => Structures.Max(structure => structure.PrescriptionGy ?? 0);

    private ClinicalGoal[] ClinicalGoals => [.. Goals.Select(goal => goal.Goal)];

    /// <summary>
    /// Tells a Monte Carlo dose every point that an evaluation reads, before its scenarios are transported.
    /// </summary>
    public void Announce(IPlanDose plan)
    {
        VoxelGrid mapped = DoseMaps.GridOf(this);
        foreach ((ISampledDose part, _) in plan.SampledParts)
            part.Expect([.. Samples.PointsMm, .. Enumerable.Range(0, mapped.Count).Select(mapped.Centre)]);
    }

    /// <summary>Interpolates each course from a grid of scenario doses, and checks a few against exact ones.</summary>
    public EvaluationResult Evaluate(
        IPlanDose plan,
        CourseSampler sampler,
        int count,
        ScenarioDoseSettings settings,
        IProgress<PlanningProgress>? progress = null
    )
    {
        void Report(double fraction) => progress?.Report(new("Evaluating", fraction));

        Report(0);
        ScenarioInterpolation interpolation = new(sampler.Errors, settings);
        CourseWeights Courses(int most, int start = 0) =>
            CourseWeights.Sampled(sampler, Math.Min(count - start, most), interpolation, start);

        CourseWeights courses = Courses(BatchCourses);
        Sensitivity sensitivity = new(sampler, count, interpolation);
        (double[][] values, double[][][] varied, double[] nominal, DvhBand[] bands) = ReadGrid();
        LargeTables.Collect((double)Samples.PointsMm.Length * courses.Columns);
        Report(0.85);

        InterpolationError? error =
            courses.Columns == 1 ? null : SpotCheck(plan, sampler, interpolation, courses.Scenarios);
        GoalResult[] goals = Summarize(nominal, values);

        // Monte Carlo has its scenario doses at the maps' voxels already.
        bool isSampled = plan.SampledParts.Count > 0;
        EvaluationResult result = new(goals, bands, SystematicErrors(sampler, count), courses.Columns)
        {
            Structures = Structures,
            StructureGoals = Goals,
            Priorities = GoalStatistics.ByPriority(ClinicalGoals, goals, count),
            Sensitivity = sensitivity.Rows(ClinicalGoals, values, varied),
            InterpolationError = error,
            Noise =
                SamplingNoise.Measure(plan, Samples, Goals, Courses(SamplingNoise.Courses), courses.Scenarios, workers),
            Maps = DoseMaps.Compute(isSampled ? plan : plan.Quick, this, sampler, workers, isSampled ? settings : null),
            Warnings = error?.Warning is { } warning ? [warning] : [],
        };
        Report(1);
        return result;

        // A function of its own, so that the table of scenario doses ends with it.
        (double[][] Values, double[][][] Varied, double[] Nominal, DvhBand[] Bands) ReadGrid()
        {
            void ReportCourses(double done) => Report(0.2 + 0.55 * done / count);

            Announce(plan);
            ScenarioDoseTable doses = ScenarioDoseTable.Of(plan, Samples, courses.Scenarios, workers);
            Report(0.2);
            double[][][] first = doses.Read(Goals, Value, [courses, .. sensitivity.Sets], done =>
                ReportCourses(done * courses.Count)
            );
            double[][] all = WithLaterBatches(
                doses,
                first[0],
                count,
                start => Courses(BatchCourses, start),
                ReportCourses
            );
            (double[] withoutErrors, DvhBands dvhs) = Nominal(plan);
            return (all, first[1..], withoutErrors, dvhs.Of(doses.Curves(Courses(CoursesForBands), dvhs.LevelsGy)));
        }
    }

    /// <summary>Computes a few courses both from the grid and exactly, at a few of the points.</summary>
    public InterpolationError? SpotCheck(
        IPlanDose plan,
        CourseSampler sampler,
        ScenarioInterpolation interpolation,
        ScenarioSet grid
    )
    {
        SampleSet few = Samples.Every(InterpolationError.PointStride);
        ScenarioDoseTable doses = ScenarioDoseTable.Of(plan.Quick, few, grid, workers);
        return InterpolationError.Measure(plan.Quick, doses, few, Goals, sampler, interpolation, workers);
    }

    /// <summary>Computes every fraction of every course at its own error.</summary>
    public EvaluationResult EvaluateExactly(
        IPlanDose plan,
        CourseSampler sampler,
        int count,
        IProgress<PlanningProgress>? progress = null
    )
    {
        (double[] nominal, DvhBands bands) = Nominal(plan);
        int levels = bands.LevelsGy.Length;

        // A course's record is its goal values, then its curves.
        double[] Record(int course)
        {
            progress?.Report(new("Evaluating exactly", (double)course / count));
            ExactCourse exact = new(plan, Samples, sampler.Course(course), workers);
            double[][][] ofCourse = course < CoursesForBands ? exact.Doses.Curves(exact.Weights, bands.LevelsGy) : [];
            double[][] byGoal = exact.Doses.Read(Goals, Value, [exact.Weights])[0];
            return [.. byGoal.Select(one => one[0]), .. ofCourse.SelectMany(one => one[0])];
        }

        // The first is always computed, and names the checkpoints.
        List<double[]> records = [Record(0)];
        string digest = Checkpoints.Digest<double>(records[0]);
        while (records.Count < count)
        {
            // Batches end on round numbers, so that none mixes records with and without curves.
            int start = records.Count;
            int size = Math.Min(ExactBatchCourses - start % ExactBatchCourses, count - start);
            double[] Compute() => [.. Enumerable.Range(start, size).SelectMany(Record)];
            double[] kept = checkpoints.Keep($"exact-{digest}-{start}", Compute);
            records.AddRange(kept.Chunk(kept.Length / size));
        }

        double[][] CurvesOf(int structure) =>
            [
                .. records
                    .Take(CoursesForBands)
                    .Select(record => record.AsSpan(Goals.Count + structure * levels, levels).ToArray()),
            ];

        double[][] values = [.. Goals.Select((_, goal) => records.Select(record => record[goal]).ToArray())];
        double[][][] curves = [.. Enumerable.Range(0, Structures.Count).Select(CurvesOf)];
        GoalResult[] goals = Summarize(nominal, values);
        return new(goals, bands.Of(curves), SystematicErrors(sampler, count), scenarioDoseCount: 0)
        {
            IsExact = true,
            Structures = Structures,
            StructureGoals = Goals,
            Priorities = GoalStatistics.ByPriority(ClinicalGoals, goals, count),
            Maps = DoseMaps.Compute(plan.Quick, this, sampler, workers),
        };
    }

    private static double Value(StructureGoal goal, DoseHistogram histogram) => goal.Value(histogram);

    private static SystematicError[] SystematicErrors(CourseSampler sampler, int count)
    {
        IEnumerable<SimulatedCourse> courses = Enumerable.Range(0, count).Select(sampler.Course);
        return [.. courses.Select(course => new SystematicError(course.SystematicShiftMm, course.RangeError))];
    }

    /// <summary>
    /// Each goal's values in all courses. Those of the first batch name the checkpoints of the others.
    /// </summary>
    private double[][] WithLaterBatches(
        ScenarioDoseTable doses,
        double[][] first,
        int count,
        Func<int, CourseWeights> batchFrom,
        Action<double> reportCourses
    )
    {
        double[][] values = [.. first.Select(some => (double[])[.. some, .. new double[count - some.Length]])];
        string digest = Checkpoints.Digest<double>([.. first.SelectMany(some => some)]);
        for (int start = BatchCourses; start < count; start += BatchCourses)
        {
            CourseWeights batch = batchFrom(start);
            double[] Compute() => [.. doses.Read(Goals, Value, [batch])[0].SelectMany(some => some)];
            double[] byGoal = checkpoints.Keep($"courses-{digest}-{start}", Compute);
            for (int goal = 0; goal < Goals.Count; goal++)
                Array.Copy(byGoal, goal * batch.Count, values[goal], start, batch.Count);
            reportCourses(start + batch.Count);
        }

        return values;
    }

    private GoalResult[] Summarize(double[] nominal, double[][] values) =>
        [.. Goals.Select((goal, i) => GoalStatistics.Summarize(goal.Goal, nominal[i], values[i]))];

    private (double[] Values, DvhBands Bands) Nominal(IPlanDose plan)
    {
        float[] dosesGy = plan.AtPoints(Samples.PointsMm, ScenarioSet.Nominal);
        ScenarioDoseTable doses = new(Samples, ScenarioSet.Nominal, dosesGy, workers);
        double[] values = [.. doses.Read(Goals, Value, [CourseWeights.Nominal])[0].Select(one => one[0])];
        double highestGy = Math.Max(TensorPrimitives.Max(dosesGy), HighestPrescriptionGy);
        return (values, new(Structures, doses, highestGy, workers));
    }
}
