using Centile.Dose;
using Centile.Evaluation;
using Centile.Goals;
using Centile.Optimization;
using Centile.Uncertainty;

namespace Centile.Planning;

/// <summary>
/// Turns a protocol into an optimiser. The planning methods differ only in the courses and targets that go in here.
/// </summary>
internal sealed class PlanProblem
{
    private const int LeastCalibrationCourses = 4000,
        MostCalibrationCourses = 20_000;

    private readonly PlanningContext context;
    private readonly PlanEvaluation evaluation;
    private readonly StructureSet structures;
    private readonly OptimizerPoints points;
    private readonly Preferences preferences;
    private readonly CourseWeights courses;
    private readonly Lazy<(SampleSet Samples, CourseWeights Courses)> calibration;
    private readonly List<string> warnings = [];

    public PlanProblem(PlanningContext context, PlanEvaluation evaluation, IProgress<PlanningProgress>? progress)
    {
        (this.context, this.evaluation) = (context, evaluation);
        bool isGrown = Settings.Method == PlanningMethod.Margin || context.Protocol.Delivery?.IsUsedWithMargins == true;
        StructureSet conformal = isGrown
            ? context.Structures.WithTargetMargin(context.MarginMm, context.Patient.Body)
            : context.Structures;
        structures = Settings.Method == PlanningMethod.Margin ? conformal : context.Structures;
        points = new(structures, context.GridMm);
        preferences = new(structures, conformal, context.Patient.Body, points);
        courses = CoursesOfMethod(Settings.Sampling, CoursePurpose.Optimization);
        calibration = new(PrepareCalibration);
        bool isListed = context.Protocol.Functions.Count > 0;
        Functions =
            isListed ? structures.Functions
            : Settings.Formulation == Formulation.Paper ? WeightedFunctions.FromGoals(structures.Goals)
            : [];
        Optimizer =
            isListed || Settings.Formulation == Formulation.Paper
                ? FromFunctions(isListed, progress)
                : FromGoals(progress);
    }

    public StagedOptimizer Optimizer { get; }

    /// <summary>Listed or derived; empty when the goals themselves are optimised.</summary>
    public IReadOnlyList<StructureFunction> Functions { get; }

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>The grown targets of the margin method; none for the others.</summary>
    public IEnumerable<NamedRegion> Ptvs =>
        Settings.Method == PlanningMethod.Margin
            ? structures.Targets.Select(target => target with { Name = $"PTV of {target.Name}" })
            : [];

    private OptimizationSettings Settings => context.Protocol.Optimization;

    private bool IsProbabilistic => Settings.Method == PlanningMethod.Probabilistic && courses.Count > 1;

    /// <summary>Why a goal that the evaluation finds missed was not met, as a sentence to append.</summary>
    public string CauseOfMiss(StructureGoal goal)
    {
        if (Optimizer is not GoalOptimizer optimizer)
            return "";
        return optimizer.Conflicts.FirstOrDefault(entry => entry.Key.Goal == goal.Goal).Value switch
        {
            not null when optimizer.Report.Reason == StopReason.IterationLimit =>
                " The solver ran out of iterations first; raise optimization.iterations.",
            null => Settings.Method == PlanningMethod.Probabilistic
                ? ""
                : " This method does not plan for a probability.",
            [] => " No other goal holds it back: these beams cannot do better, or only with far more dose elsewhere.",
            var opponents => $" It conflicts with {string.Join(" and ", opponents)}.",
        };
    }

    private CourseWeights CoursesOfMethod(SamplingSettings sampling, CoursePurpose purpose)
    {
        ErrorModel errors = context.Protocol.Uncertainty;
        return Settings.Method switch
        {
            PlanningMethod.Probabilistic when errors != ErrorModel.None => CourseWeights.Sampled(
                new(errors, context.Protocol.Fractions, Settings.Sampling.Seed, purpose),
                sampling.Courses,
                new(errors, sampling.ScenarioDoses)
            ),
            PlanningMethod.WorstCase => CourseWeights.WorstCase(errors),
            _ => CourseWeights.Nominal,
        };
    }

    private WeightedOptimizer FromFunctions(bool isListed, IProgress<PlanningProgress>? progress)
    {
        if (Functions.Count == 0 && isListed)
            throw new InputException(
                $"{context.Protocol.Source}: every function is on an optional structure that this case lacks. "
                    + $"Add one on the target."
            );
        WeightedFunction[] functions =
        [
            .. Functions.Select(function =>
            {
                FunctionDefinition definition = function.Definition;
                double? percentile = definition.IsNominal
                    ? null
                    : Checked(definition.Percentile ?? Settings.Percentile, definition.Structure, definition.Origin);
                bool isSum =
                    definition is
                    { IsNominal: true, IsConstraint: false, Type: FunctionType.FallOff or FunctionType.Mean };
                return WeightedFunctions.Build(
                    function,
                    isSum ? points.Sparse(function.Structure.Region) : points.Of(function.Structure),
                    structures,
                    percentile ?? 1
                );
            }),
            .. (isListed ? [] : preferences.WithoutOrgans()).Select(term => new WeightedFunction(
                "",
                term,
                1,
                1,
                IsConstraint: false,
                IsDominant: false
            )),
        ];
        CheckMemory(functions.Select(function => function.Term));

        // The conventional methods have one risk measure: the power mean over all their scenarios.
        RiskSettings risk = IsProbabilistic
            ? new(Settings.Risk, Settings.Power, Settings.Coupling, Settings.HasConvexStart)
            : new(
                RiskKind.PowerMean,
                Settings.Power,
                Settings.Coupling == Coupling.Separate ? Coupling.Separate : Coupling.Joint,
                HasConvexStart: false
            );
        return new(
            functions,
            risk,
            structures.HighestDoseGy,
            preferences.FirstFit(),
            courses,
            Settings.Iterations,
            context.Workers,
            progress
        );
    }

    private GoalOptimizer FromGoals(IProgress<PlanningProgress>? progress)
    {
        GoalTerm[] terms =
        [
            .. from goal in structures.Goals
            let bound = goal.DoseBound
            where bound is not null
            select new GoalTerm(goal, bound, points.Of(goal.Structure), isNominal: goal.Goal.Probability is null),
        ];
        CheckMemory(terms.Select(term => term.Term));
        bool IsJoint(GoalTerm term) =>
            IsProbabilistic && !term.Term.IsNominal && Settings.JointPriorities.Contains(term.Goal.Goal.Priority);
        Requirement[] requirements =
        [
            .. terms
                .GroupBy(term => IsJoint(term) ? term.Goal.Goal.Priority : (object)term)
                .Select(group => new Requirement(
                    [.. group],
                    group.Max(term => Checked(term.Goal.Goal.Probability, term.Goal.Label, term.Goal.Goal.Origin))
                )),
        ];
        return new(
            requirements,
            preferences.All(),
            Calibrate,
            preferences.FirstFit(),
            courses,
            Settings.Iterations,
            context.Workers,
            progress
        );
    }

    /// <summary>The probability that the optimiser plans for; null where it has no courses.</summary>
    private double? Checked(double? probability, string what, string origin)
    {
        if (!IsProbabilistic)
            return null;
        if (
            probability < 1
            && PlanEvaluation.CheckCourses(probability, what, origin, courses.Count, "optimization") is { } warning
        )
            warnings.Add(warning);
        return probability;
    }

    private void CheckMemory(IEnumerable<Term> terms) =>
        MemoryBudget.Check(
            terms
                .Where(term => !term.IsNominal)
                .Select(term => term.Points)
                .Distinct()
                .Sum(each => each.PositionsMm.Length),
            courses.Columns,
            3,
            context.Protocol.Source,
            "optimization"
        );

    private (SampleSet, CourseWeights) PrepareCalibration()
    {
        SampleSet all =
            structures == context.Structures
                ? evaluation.Evaluator.Samples
                : SampleSet.ForGoals(
                    structures.Judged,
                    structures.Goals,
                    structures.TargetDistance,
                    context.GridMm,
                    context.Workers
                );
        SamplingSettings sampling = context.Protocol.Evaluation;
        return (
            all,
            CoursesOfMethod(
                sampling with
                {
                    Courses = Math.Clamp(5 * courses.Count, LeastCalibrationCourses, MostCalibrationCourses),
                },
                CoursePurpose.Calibration
            )
        );
    }

    private double[][] Calibrate(IPlanDose plan, IReadOnlyList<GoalTerm> goals)
    {
        double[][] excessesGy = new double[goals.Count][];
        evaluation.Evaluator.Announce(plan);
        foreach (var group in goals.Index().GroupBy(goal => goal.Item.Term.IsNominal))
        {
            CourseWeights set = group.Key ? CourseWeights.Nominal : calibration.Value.Courses;
            Dictionary<StructureGoal, DoseBound> bounds = new(ReferenceEqualityComparer.Instance);
            foreach ((_, GoalTerm goal) in group)
                bounds[goal.Goal] = goal.Bound;
            SampleSet samples = calibration.Value.Samples.Where(structure =>
                bounds.Keys.Any(goal => goal.Structure == structure)
            );
            double[][] found = GridDoses
                .Of(plan, samples, set.Grid, context.Workers)
                .Read(
                    [.. group.Select(goal => goal.Item.Goal)],
                    (goal, histogram) => bounds[goal].ExcessGy(histogram),
                    [set]
                )[0];
            foreach (((int index, _), double[] values) in group.Zip(found))
                excessesGy[index] = values;
        }

        return excessesGy;
    }
}
