using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Dose;
using Centile.Geometry;
using Centile.Goals;
using Centile.Numerics;
using Centile.Uncertainty;

namespace Centile.Evaluation;

/// <summary>Judges plans of one case against its goals, on simulated courses.</summary>
internal sealed class Evaluator
{
    private const int CoursesForBands = 1000;

    // Courses go in batches, which bounds the memory and gives the checkpoints.
    private const int BatchCourses = 10_000,
        ExactBatchCourses = 10;
    private const int DvhSteps = 300;

    private readonly Lazy<SampleSet> samples;
    private readonly Workers workers;

    /// <summary>Prepares to judge.</summary>
    /// <param name="structures">Those that get a DVH: the targets and every structure of a goal.</param>
    /// <param name="goals">In the protocol's order.</param>
    /// <param name="targets">The distance to the targets.</param>
    /// <param name="gridMm">The widest spacing of sample points where dose is steep.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="spacingFactor">Scales the spacing of all sample points, for convergence checks.</param>
    public Evaluator(
        IReadOnlyList<NamedRegion> structures,
        IReadOnlyList<StructureGoal> goals,
        TargetDistance targets,
        double gridMm,
        Workers workers,
        double spacingFactor = 1
    )
    {
        (Structures, Goals, TargetBounds, GridMm, this.workers) = (
            structures,
            goals,
            targets.TargetBounds,
            gridMm,
            workers
        );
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
        CourseWeights courses = CourseWeights.Sampled(sampler, Math.Min(count, BatchCourses), interpolation);
        Sensitivity sensitivity = new(sampler, count, interpolation);
        Announce(plan);
        GridDoses doses = GridDoses.Of(plan, Samples, courses.Grid, workers);
        Report(0.2);

        void ReportCourses(double done) => Report(0.2 + 0.55 * done / count);
        double[][][] first = doses.Read(Goals, Value, [courses, .. sensitivity.Sets], done =>
            ReportCourses(done * courses.Count)
        );
        double[][] values = [.. first[0].Select(some => (double[])[.. some, .. new double[count - some.Length]])];
        string digest = Checkpoints.Digest<double>([.. first[0].SelectMany(some => some)]);
        for (int start = BatchCourses; start < count; start += BatchCourses)
        {
            CourseWeights batch = CourseWeights.Sampled(
                sampler,
                Math.Min(BatchCourses, count - start),
                interpolation,
                start
            );
            double[] byGoal = workers.Checkpoints.Keep<double>($"courses-{digest}-{start}", () =>
                [.. doses.Read(Goals, Value, [batch])[0].SelectMany(some => some)]
            );
            for (int goal = 0; goal < Goals.Count; goal++)
                Array.Copy(byGoal, goal * batch.Count, values[goal], start, batch.Count);
            ReportCourses(start + batch.Count);
        }

        (double[] nominal, double[] levelsGy, double[][][] nominalCurves) = Nominal(plan);
        double[][][] curves = doses.Curves(
            CourseWeights.Sampled(sampler, Math.Min(count, CoursesForBands), interpolation),
            levelsGy
        );
        Report(0.85);

        SampleSet few = Samples.Every(InterpolationError.PointStride);
        InterpolationError? error =
            courses.Columns == 1
                ? null
                : InterpolationError.Measure(
                    plan.Quick,
                    GridDoses.Of(plan.Quick, few, courses.Grid, workers),
                    few,
                    Goals,
                    sampler,
                    interpolation,
                    workers
                );
        GoalResult[] goals = Summarize(nominal, values);
        EvaluationResult result = new(
            goals,
            Bands(levelsGy, nominalCurves, curves),
            SystematicErrors(sampler, count),
            courses.Columns
        )
        {
            Structures = Structures,
            StructureGoals = Goals,
            Priorities = GoalStatistics.ByPriority(ClinicalGoals, goals, count),
            Sensitivity = sensitivity.Rows(ClinicalGoals, values, first.Skip(1)),
            InterpolationError = error,
            Noise = SamplingNoise.Measure(
                plan,
                Samples,
                Goals,
                CourseWeights.Sampled(sampler, Math.Min(count, SamplingNoise.Courses), interpolation),
                courses.Grid,
                workers
            ),
            Maps =
                plan.SampledParts.Count > 0
                    ? DoseMaps.Compute(plan, this, sampler, workers, settings)
                    : DoseMaps.Compute(plan.Quick, this, sampler, workers),
            Warnings = error?.Warning is { } warning ? [warning] : [],
        };
        Report(1);
        return result;
    }

    /// <summary>Computes every fraction of every course at its own error.</summary>
    public EvaluationResult EvaluateExactly(
        IPlanDose plan,
        CourseSampler sampler,
        int count,
        IProgress<PlanningProgress>? progress = null
    )
    {
        (double[] nominal, double[] levelsGy, double[][][] nominalCurves) = Nominal(plan);

        // A course's record is its goal values, then its curves. The first is always computed, and names the
        // checkpoints.
        double[] Record(int course)
        {
            progress?.Report(new("Evaluating exactly", (double)course / count));
            ExactCourse exact = new(plan, Samples, sampler.Course(course), workers);
            double[][][] ofCourse = course < CoursesForBands ? exact.Doses.Curves(exact.Weights, levelsGy) : [];
            return
            [
                .. exact.Doses.Read(Goals, Value, [exact.Weights])[0].Select(one => one[0]),
                .. ofCourse.SelectMany(one => one[0]),
            ];
        }

        List<double[]> records = [Record(0)];
        string digest = Checkpoints.Digest<double>(records[0]);
        foreach (
            int[] batch in Enumerable
                .Range(0, count)
                .Chunk(ExactBatchCourses)
                .Select(batch => batch[0] == 0 ? batch[1..] : batch)
                .Where(batch => batch.Length > 0)
        )
        {
            double[] kept = workers.Checkpoints.Keep<double>($"exact-{digest}-{batch[0]}", () =>
                [.. batch.SelectMany(Record)]
            );
            records.AddRange(kept.Chunk(kept.Length / batch.Length));
        }

        double[][] values = [.. Goals.Select((_, goal) => records.Select(record => record[goal]).ToArray())];
        double[][][] curves =
        [
            .. Structures.Select(
                (_, i) =>
                    records
                        .Take(CoursesForBands)
                        .Select(record => record.AsSpan(Goals.Count + i * levelsGy.Length, levelsGy.Length).ToArray())
                        .ToArray()
            ),
        ];
        GoalResult[] goals = Summarize(nominal, values);
        return new(goals, Bands(levelsGy, nominalCurves, curves), SystematicErrors(sampler, count), 0)
        {
            IsExact = true,
            Structures = Structures,
            StructureGoals = Goals,
            Priorities = GoalStatistics.ByPriority(ClinicalGoals, goals, count),
            Maps = DoseMaps.Compute(plan.Quick, this, sampler, workers),
        };
    }

    private static double Value(StructureGoal goal, DoseHistogram histogram) => goal.Value(histogram);

    private static SystematicError[] SystematicErrors(CourseSampler sampler, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(sampler.Course)
                .Select(course => new SystematicError(course.SystematicShiftMm, course.RangeError)),
        ];

    private GoalResult[] Summarize(double[] nominal, double[][] values) =>
        [.. Goals.Select((goal, i) => GoalStatistics.Summarize(goal.Goal, nominal[i], values[i]))];

    private (double[] Values, double[] LevelsGy, double[][][] Curves) Nominal(IPlanDose plan)
    {
        float[] dosesGy = plan.AtPoints(Samples.PointsMm, ScenarioGrid.Nominal);
        GridDoses doses = new(Samples, ScenarioGrid.Nominal, dosesGy, workers);

        // A round step, with room above the nominal maximum for the hottest courses.
        double topGy = 1.08 * Math.Max(TensorPrimitives.Max(dosesGy), HighestPrescriptionGy);
        double decade = Math.Pow(10, Math.Floor(Math.Log10(topGy / DvhSteps)));
        double stepGy = decade * ((double[])[1, 2, 2.5, 5, 10]).First(digit => digit * decade * DvhSteps >= topGy);
        double[] levelsGy =
        [
            .. Enumerable.Range(0, (int)(topGy / stepGy) + 2).Select(step => Math.Round(step * stepGy, 9)),
        ];
        return (
            [.. doses.Read(Goals, Value, [CourseWeights.Nominal])[0].Select(values => values[0])],
            levelsGy,
            doses.Curves(CourseWeights.Nominal, levelsGy)
        );
    }

    private DvhBand[] Bands(double[] levelsGy, double[][][] nominalCurves, double[][][] curves)
    {
        DvhBand[] bands = new DvhBand[Structures.Count];
        workers.For(bands.Length, i =>
        {
            double[][] sorted =
            [
                .. levelsGy.Select((_, level) => curves[i].Select(curve => curve[level]).Order().ToArray()),
            ];
            double[] Percentile(double share) =>
                [.. sorted.Select(volumes => volumes[Quantiles.Rank(volumes.Length, share)])];
            bands[i] = new(
                Structures[i].Name,
                Structures[i].Region.VolumeCc,
                levelsGy,
                nominalCurves[i][0],
                Percentile(0.1),
                Percentile(0.5),
                Percentile(0.9)
            );
        });
        return bands;
    }
}
