using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Evaluation;

/// <summary>Judges plans of one case against its goals, on simulated courses.</summary>
internal sealed class Evaluator
{
    private const int CoursesForBands = 1000;

    // Courses go in batches, which bounds the memory and gives the checkpoints.
    private const int BatchCourses = 10_000,
        ExactBatchCourses = 10;

    private readonly Lazy<SampleSet> samples;
    private readonly Func<NamedRegion, SampleSpacing> spacingOf;
    private readonly StructureGoal?[] doseGoals;
    private readonly Workers workers;
    private readonly Checkpoints checkpoints;

    /// <summary>Keeps what every process of a shared evaluation must agree on; nothing otherwise.</summary>
    private readonly Checkpoints agreed;

    /// <summary>Prepares to judge.</summary>
    /// <param name="structures">Those that get a DVH: the targets and every structure of a goal.</param>
    /// <param name="goals">In the protocol's order.</param>
    /// <param name="targets">The distance to the targets.</param>
    /// <param name="gridMm">The widest spacing of sample points where dose is steep.</param>
    /// <param name="job">Gives the threads, and keeps checkpoints.</param>
    /// <param name="spacingFactor">Scales the spacing of all sample points, for convergence checks.</param>
    /// <param name="known">The points of these structures and goals, where they are placed already.</param>
    public Evaluator(
        IReadOnlyList<NamedRegion> structures,
        IReadOnlyList<StructureGoal> goals,
        TargetDistance targets,
        double gridMm,
        Job job,
        double spacingFactor = 1,
        Lazy<SampleSet>? known = null
    )
    {
        (Structures, Goals, workers, checkpoints) = (structures, goals, job.Workers, job.Checkpoints);
        agreed = job.Share is null ? Checkpoints.None : job.Checkpoints;
        (TargetBounds, GridMm) = (targets.TargetBounds, gridMm);
        spacingOf = structure => new(structure, goals, targets, gridMm, spacingFactor);
        doseGoals = [.. goals.Select(goal => goal.AsDoseGoal())];
        samples = known ?? new(() => SampleSet.ForGoals(structures, goals, targets, gridMm, workers, spacingFactor));
    }

    public IReadOnlyList<NamedRegion> Structures { get; }

    public IReadOnlyList<StructureGoal> Goals { get; }

    public Box TargetBounds { get; }

    public double GridMm { get; }

    /// <summary>
    /// The points that the structures and their goals ask for. A plan is judged on <see cref="SamplesFor"/>.
    /// </summary>
    public SampleSet Samples => samples.Value;

    public double HighestPrescriptionGy => Structures.Max(structure => structure.PrescriptionGy ?? 0);

    private ClinicalGoal[] ClinicalGoals => [.. Goals.Select(goal => goal.Goal)];

    /// <summary>What is read in each course: the goals, and then the doses that decide them.</summary>
    private StructureGoal[] Readings => [.. Goals, .. doseGoals.OfType<StructureGoal>()];

    /// <summary>
    /// <see cref="Samples"/>, made finer round this plan's hot and cold spots where a goal reads such an extreme of a
    /// large structure. Without such goals it is that very object, and costs nothing.
    /// </summary>
    /// <param name="plan">Its nominal dose is scanned.</param>
    /// <param name="sampler">Tells how far errors move a spot. Its seed and purpose do not matter.</param>
    /// <param name="isRead">Whether a structure's points will be read; null for all.</param>
    public SampleSet SamplesFor(IPlanDose plan, CourseSampler sampler, Func<NamedRegion, bool>? isRead = null)
    {
        SamplePoints? Refined(NamedRegion structure, int index)
        {
            if (isRead?.Invoke(structure) == false)
                return null;
            SampleSpacing spacing = spacingOf(structure);
            Checkpoints scan = agreed.Within($"structure{index}");
            return ExtremeZone.Find(plan.Quick, spacing, sampler, workers, scan) is { } zone
                ? spacing.Sample(workers, zone)
                : null;
        }

        SamplePoints?[] refined = [.. Structures.Select(Refined)];
        return refined.All(points => points is null)
            ? Samples
            : new(Samples.Structures.Zip(refined, (usual, points) => (usual.Structure, points ?? usual.Points)));
    }

    /// <summary>
    /// Tells a Monte Carlo dose every point that an evaluation reads, before its scenarios are transported.
    /// </summary>
    /// <param name="plan">Other doses ignore this.</param>
    /// <param name="points">From <see cref="SamplesFor"/>; null for <see cref="Samples"/>.</param>
    public void Announce(IPlanDose plan, SampleSet? points = null)
    {
        VoxelGrid mapped = DoseMaps.GridOf(this);
        foreach ((ISampledDose part, _) in plan.SampledParts)
            part.Expect([.. (points ?? Samples).PointsMm, .. Enumerable.Range(0, mapped.Count).Select(mapped.Centre)]);
    }

    /// <summary>The scenarios that this plan's courses are made from, in the sampler's phases.</summary>
    public ScenarioDesign DesignFor(IPlanDose plan, CourseSampler sampler, ScenarioDoseSettings settings) =>
        DesignChoice
            .For(
                plan,
                Samples,
                Goals,
                sampler with
                {
                    Errors = sampler.Errors.OfSetup(),
                    PhaseFractions = [sampler.Fractions],
                },
                settings,
                (workers, agreed)
            )
            .OnImagesOf(sampler.Errors, CoursePurpose.Evaluation)
            .InPhasesOf(sampler);

    /// <summary>For each repeat image, the goals' values if every fraction had it and no other error.</summary>
    public IEnumerable<double[]> OnEachRepeat(IPlanDose plan, CourseSampler sampler)
    {
        SampleSet points = SamplesFor(plan, sampler);
        for (int repeat = 1; repeat < sampler.Errors.Anatomy?.FromFractions.Length; repeat++)
        {
            CourseWeights course = ExactDesign.WeightsOf(sampler.Steady(new() { Repeat = repeat }));
            yield return
            [
                .. ScenarioDoseTable
                    .Of(plan, points, course.Scenarios, workers)
                    .Values(Goals, course)
                    .Select(one => one[0]),
            ];
        }
    }

    /// <summary>Interpolates each course from scenario doses, and measures the error of doing so.</summary>
    public EvaluationResult Evaluate(
        IPlanDose plan,
        CourseSampler sampler,
        int count,
        ScenarioDoseSettings settings,
        EvaluationForecast? forecast = null
    )
    {
        ScenarioDesign design = DesignFor(plan, sampler, settings);
        CourseWeights Courses(int most, int start = 0) => design.Weigh(sampler, Math.Min(count - start, most), start);

        SampleSet points = SamplesFor(plan, sampler);
        CourseWeights courses = Courses(BatchCourses);
        CourseVariants variants = new(sampler, count, design);
        AccuracyCheck accuracy = new(plan, points, sampler, workers);
        if (forecast is not null)
            workers.Meter?.Revise(
                forecast.ScenarioDoses,
                forecast.ScenarioDosesFor(points.PointsMm.Length, courses.Scenarios)
            );
        TableReadings read = ReadScenarioDoses();
        LargeTables.Collect((double)points.PointsMm.Length * courses.Columns);

        // Monte Carlo has its scenario doses at the maps' voxels already.
        bool isSampled = plan.SampledParts.Any(part => part.Dose.TransportsEachScenario);
        DoseMaps maps = DoseMaps.Compute(
            isSampled ? plan : plan.Quick,
            this,
            read.Goals,
            sampler,
            workers,
            isSampled ? design : null
        );
        ILookup<GoalDoses, double>? interpolationGy = read.Check?.DifferencesGy(plan.Quick);
        InterpolationError? worst = interpolationGy is null ? null : InterpolationCheck.Worst(interpolationGy);
        IReadOnlyList<string> doubts = accuracy.Apply(read.Decided, read.NoiseOffsets, interpolationGy);
        return new(read.Goals, read.Bands, SystematicErrors(sampler, count), courses.Columns)
        {
            Structures = Structures,
            StructureGoals = Goals,
            Priorities = GoalStatistics.ByPriority(ClinicalGoals, read.Goals, count),
            Sensitivity = variants.ApplyTo(Goals, read.Goals, read.OfVariants),
            Errors = sampler.Errors,
            InterpolationError = worst,
            Noise = read.Noise,
            Maps = maps,
            Warnings = worst?.Warning is { } warning ? [warning, .. doubts] : doubts,
        };

        // A function of its own, so that the table of scenario doses ends with it.
        TableReadings ReadScenarioDoses()
        {
            Announce(plan, points);
            ScenarioDoseTable doses = ScenarioDoseTable.Of(plan, points, courses.Scenarios, workers);
            doses.Spanning = variants.Spanning;
            double[][][] first = doses.Read(Readings, [courses, .. variants.Sets]);
            double[][] values = WithLaterBatches(doses, first[0], count, start => Courses(BatchCourses, start));
            if (forecast is not null)
                workers.Meter?.Expect(forecast.MapsAndChecks);
            NominalDoses nominal = new(plan, points, this, sampler, workers);
            GoalResult[] goals = Summarize(nominal, values, sampler);
            (GoalDoses Doses, GoalResult Result)[] decided = Decided(goals, values);
            return new(
                goals,
                decided,
                nominal.Bands.Of(doses.Curves(Courses(CoursesForBands), nominal.Bands.LevelsGy)),
                first[1..],
                courses.Columns == sampler.PhaseFractions.Length
                    ? null
                    : new(decided.Select(goal => goal.Doses), sampler, design, points, doses),
                SamplingNoise.Measure(plan, doses, Goals, Courses(SamplingNoise.Courses), courses.Scenarios, workers),
                accuracy.NoiseOffsets(decided.Select(goal => goal.Doses), (design, doses))
            );
        }
    }

    /// <summary>Computes every fraction of every course at its own error.</summary>
    public EvaluationResult EvaluateExactly(IPlanDose plan, CourseSampler sampler, int count)
    {
        SampleSet points = SamplesFor(plan, sampler);
        StructureGoal[] readings = Readings;
        NominalDoses nominal = new(plan, points, this, sampler, workers);
        DvhBands bands = nominal.Bands;
        int levels = bands.LevelsGy.Length;

        // A course's record is its readings, then its curves.
        double[] Record(int index)
        {
            SimulatedCourse course = sampler.Course(index);
            CourseWeights weights = ExactDesign.WeightsOf(course);
            ScenarioDoseTable doses = ScenarioDoseTable.Of(plan, points, weights.Scenarios, workers);
            double[][][] ofCourse = index < CoursesForBands ? doses.Curves(weights, bands.LevelsGy) : [];
            return [.. doses.Values(readings, weights).Select(one => one[0]), .. ofCourse.SelectMany(one => one[0])];
        }

        List<double[]> records = ExactRecords(count, Record);

        double[][] CurvesOf(int structure) =>
            [
                .. records
                    .Take(CoursesForBands)
                    .Select(record => record.AsSpan(readings.Length + structure * levels, levels).ToArray()),
            ];

        double[][] values = [.. readings.Select((_, goal) => records.Select(record => record[goal]).ToArray())];
        double[][][] curves = [.. Enumerable.Range(0, Structures.Count).Select(CurvesOf)];
        GoalResult[] goals = Summarize(nominal, values, sampler);
        (GoalDoses Doses, GoalResult Result)[] decided = Decided(goals, values);
        AccuracyCheck accuracy = new(plan, points, sampler, workers);
        return new(goals, bands.Of(curves), SystematicErrors(sampler, count), scenarioDoseCount: 0)
        {
            IsExact = true,
            Errors = sampler.Errors,
            Structures = Structures,
            StructureGoals = Goals,
            Priorities = GoalStatistics.ByPriority(ClinicalGoals, goals, count),
            Maps = DoseMaps.Compute(plan.Quick, this, goals, sampler, workers),
            Warnings = accuracy.Apply(decided, accuracy.NoiseOffsets(decided.Select(goal => goal.Doses), null), null),
        };
    }

    private static SystematicError[] SystematicErrors(CourseSampler sampler, int count)
    {
        IEnumerable<Scenario> shared = Enumerable.Range(0, count).Select(course => sampler.Course(course).Systematic);
        return [.. shared.Select(errors => new SystematicError(errors))];
    }

    /// <summary>Each course's record. The first is always computed, and names the checkpoints.</summary>
    private List<double[]> ExactRecords(int count, Func<int, double[]> recordOf)
    {
        using WorkSpan work = workers.Start(WorkKind.ExactCourses, count);
        double[] Counted(int course)
        {
            double[] record = recordOf(course);
            work.Count(1);
            return record;
        }

        List<double[]> records = [Counted(0)];
        string digest = Checkpoints.Digest<double>(records[0]);
        while (records.Count < count)
        {
            // Batches end on round numbers, so that none mixes records with and without curves.
            int start = records.Count;
            int size = Math.Min(ExactBatchCourses - start % ExactBatchCourses, count - start);
            string key = $"exact-{digest}-{start}";
            if (checkpoints.Has(key))
                work.Skip((double)size / count);
            double[] kept = checkpoints.Keep<double>(key, () => [.. Enumerable.Range(start, size).SelectMany(Counted)]);
            records.AddRange(kept.Chunk(kept.Length / size));
        }

        return records;
    }

    /// <summary>
    /// Each reading's values in all courses. Those of the first batch name the checkpoints of the others.
    /// </summary>
    private double[][] WithLaterBatches(
        ScenarioDoseTable doses,
        double[][] first,
        int count,
        Func<int, CourseWeights> batchFrom
    )
    {
        double[][] values = [.. first.Select(some => (double[])[.. some, .. new double[count - some.Length]])];
        string digest = Checkpoints.Digest<double>([.. first.SelectMany(some => some)]);
        for (int start = BatchCourses; start < count; start += BatchCourses)
        {
            CourseWeights batch = batchFrom(start);
            double[] Compute() => [.. doses.Values(Readings, batch).SelectMany(some => some)];
            string key = $"courses-{digest}-{start}";
            if (checkpoints.Has(key))
                workers.Meter?.Revise(
                    EvaluationForecast.Reading(doses.Samples.PointsMm.Length, batch.Count),
                    Workload.None
                );
            double[] byGoal = checkpoints.Keep(key, Compute);
            for (int goal = 0; goal < values.Length; goal++)
                Array.Copy(byGoal, goal * batch.Count, values[goal], start, batch.Count);
        }

        return values;
    }

    private GoalResult[] Summarize(NominalDoses nominal, double[][] values, CourseSampler sampler)
    {
        GoalResult[] results =
        [
            .. Goals.Select((goal, i) => GoalStatistics.Summarize(goal, nominal.Values[i], values[i])),
        ];
        WorstCase.AddTo(results, Goals, nominal, sampler, workers);
        return results;
    }

    /// <summary>The goals that a dose decides, with that dose in each course.</summary>
    private (GoalDoses Doses, GoalResult Result)[] Decided(GoalResult[] results, double[][] values) =>
        [
            .. doseGoals
                .Zip(results, (goal, result) => (Goal: goal, Result: result))
                .Where(pair => pair.Goal is not null)
                .Zip(values[Goals.Count..], (pair, dosesGy) => (new GoalDoses(pair.Goal!, dosesGy), pair.Result)),
        ];

    /// <summary>All that needs the table of scenario doses.</summary>
    private sealed record TableReadings(
        GoalResult[] Goals,
        (GoalDoses Doses, GoalResult Result)[] Decided,
        DvhBand[] Bands,
        double[][][] OfVariants,
        InterpolationCheck? Check,
        SamplingNoise? Noise,
        Dictionary<GoalDoses, DoseOffset>? NoiseOffsets
    );
}
