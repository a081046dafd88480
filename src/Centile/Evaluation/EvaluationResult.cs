using Centile.Geometry;
using Centile.Goals;

namespace Centile.Evaluation;

/// <summary>How a goal's pass probability compares with the request.</summary>
public enum GoalStatus
{
    /// <summary>The goal has no limit, so its value is only reported.</summary>
    Reported,

    /// <summary>The lower end of the interval reaches the request.</summary>
    Met,

    /// <summary>The request lies inside the interval.</summary>
    Borderline,

    /// <summary>The upper end of the interval is below the request.</summary>
    Missed,
}

/// <summary>One goal, judged on simulated courses that the optimiser never saw.</summary>
public sealed class GoalResult
{
    internal GoalResult() { }

    /// <summary>The structure's name in the protocol.</summary>
    public string Structure { get; internal init; } = "";

    /// <summary>The goal in standard notation, such as <c>D95% >= 57 Gy</c>.</summary>
    public string Goal { get; internal init; } = "";

    /// <summary>The unit of the values: Gy, cc or %.</summary>
    public string Unit { get; internal init; } = "";

    /// <summary>1 comes first.</summary>
    public int Priority { get; internal init; }

    /// <summary>From 0 to 1; null for a goal on the error-free course.</summary>
    public double? RequestedProbability { get; internal init; }

    /// <summary>The value without errors.</summary>
    public double Nominal { get; internal init; }

    /// <summary>
    /// The value met with the requested probability: at 90 %, P10 for an at-least goal, and otherwise P90.
    /// </summary>
    public double PercentileValue { get; internal init; }

    /// <summary>The share of courses in which the goal holds; null without a limit.</summary>
    public double? PassProbability { get; internal init; }

    /// <summary>The 95 % interval of <see cref="PassProbability"/>; null without a limit.</summary>
    public (double Low, double High)? PassInterval { get; internal init; }

    /// <summary>The verdict. A goal on the error-free course is met or missed by its nominal value.</summary>
    public GoalStatus Status { get; internal init; }

    internal DoseKind DoseKind { get; init; }

    /// <summary>The value in each simulated course. The array is a copy.</summary>
    public double[] CourseValues => field ??= [.. Values];

    /// <summary><see cref="CourseValues"/> without the copy.</summary>
    internal double[] Values { get; init; } = [];
}

/// <summary>A structure's cumulative DVH: the percent of its volume that gets at least each dose.</summary>
internal sealed record DvhBand(
    string Structure,
    double VolumeCc,
    double[] DoseGy,
    double[] Nominal,
    double[] P10,
    double[] P50,
    double[] P90
);

/// <summary>How often all goals of one priority hold in the same course.</summary>
internal sealed record PriorityResult(int Priority, double PassProbability, (double Low, double High) PassInterval);

/// <summary>The errors that all fractions of a course share.</summary>
internal readonly record struct SystematicError(Vec3 ShiftMm, double RangeError);

/// <summary>What simulated treatment courses say about a plan.</summary>
public sealed class EvaluationResult
{
    internal EvaluationResult(
        IReadOnlyList<GoalResult> goals,
        IReadOnlyList<DvhBand> bands,
        IReadOnlyList<SystematicError> courses,
        int scenarioDoseCount
    )
    {
        Goals = goals;
        Bands = bands;
        Courses = courses;
        ScenarioDoseCount = scenarioDoseCount;
    }

    /// <summary>In the protocol's order.</summary>
    public IReadOnlyList<GoalResult> Goals { get; }

    internal IReadOnlyList<DvhBand> Bands { get; }

    /// <summary>In the order of <see cref="GoalResult.CourseValues"/>.</summary>
    internal IReadOnlyList<SystematicError> Courses { get; }

    internal int ScenarioDoseCount { get; }

    /// <summary>In the order of <see cref="Bands"/>.</summary>
    internal IReadOnlyList<NamedRegion> Structures { get; init; } = [];

    /// <summary>In the order of <see cref="Goals"/>.</summary>
    internal IReadOnlyList<StructureGoal> StructureGoals { get; init; } = [];

    /// <summary>Whether every fraction was computed at its own error, with no grid.</summary>
    internal bool IsExact { get; init; }

    /// <summary>For each priority that has goals with a limit, first to last.</summary>
    internal IReadOnlyList<PriorityResult> Priorities { get; init; } = [];

    /// <summary>Empty for an exact evaluation and without uncertainty.</summary>
    internal IReadOnlyList<SensitivityRow> Sensitivity { get; init; } = [];

    /// <summary>Null for an exact evaluation and without uncertainty.</summary>
    internal InterpolationError? InterpolationError { get; init; }

    /// <summary>Null unless the scenario doses are Monte Carlo ones.</summary>
    internal SamplingNoise? Noise { get; init; }

    internal DoseMaps? Maps { get; init; }

    /// <summary>What the user should know before trusting the probabilities, in plain words.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];
}
