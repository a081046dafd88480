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

    /// <summary>The structure's or the outcome's name in the protocol.</summary>
    public string Structure { get; internal init; } = "";

    /// <summary>The goal in standard notation, such as <c>D95% >= 57 Gy</c>.</summary>
    public string Goal { get; internal init; } = "";

    /// <summary>The unit of the values: Gy, cc or %, and empty for a ratio.</summary>
    public string Unit { get; internal init; } = "";

    /// <summary>1 comes first.</summary>
    public int Priority { get; internal init; }

    /// <summary>From 0 to 1; null for a goal on the error-free course.</summary>
    public double? RequestedProbability { get; internal init; }

    /// <summary>The value without errors.</summary>
    public double Nominal { get; internal init; }

    /// <summary>
    /// The value met with the requested probability: at 90 %, P10 for an at-least goal, and otherwise P90. A
    /// range has that of the end which is nearer to failing.
    /// </summary>
    public double PercentileValue { get; internal init; }

    /// <summary>
    /// The least favourable value in the scenarios of the worst-case method, each held for every fraction. Null
    /// without errors.
    /// </summary>
    public double? WorstCaseValue => WorstCase?.Value;

    /// <summary>The share of courses in which the goal holds; null without a limit.</summary>
    public double? PassProbability { get; internal init; }

    /// <summary>The 95 % interval of <see cref="PassProbability"/>; null without a limit.</summary>
    public (double Low, double High)? PassInterval { get; internal init; }

    /// <summary>
    /// How far <see cref="PassProbability"/> is off through approximate doses. Null for a goal without a limit, on the
    /// error-free course, or with a limit on a volume that no dose can change.
    /// </summary>
    public ProbabilityError? ProbabilityError { get; internal set; }

    /// <summary>The verdict. A goal on the error-free course is met or missed by its nominal value.</summary>
    /// <remarks>Where the SDs may be wrong, it is the verdict under the <see cref="LeastFavourable"/> ones.</remarks>
    public GoalStatus Status { get; internal set; }

    /// <summary>Null unless the uncertainty has an <c>SdError</c>, and the goal a limit and a probability.</summary>
    public SdErrorResult? LeastFavourable { get; internal set; }

    /// <summary>Which errors make the value vary. Empty where none does, and for an exact evaluation.</summary>
    public IReadOnlyList<VarianceShare> VarianceShares
    {
        get;
        internal set => field = ReadOnlyCopy.Of(value, nameof(VarianceShares));
    } = [];

    /// <summary>
    /// The pass probability at the end of the course, as it stood before the first delivered fraction and after each.
    /// Empty without delivered fractions, and for an exact evaluation.
    /// </summary>
    public IReadOnlyList<double> ProbabilityAfterFractions
    {
        get;
        internal set => field = ReadOnlyCopy.Of(value, nameof(ProbabilityAfterFractions));
    } = [];

    /// <summary>The same goal at its acceptable limit; null if it has none.</summary>
    public GoalResult? Acceptable { get; internal init; }

    /// <summary>
    /// What the goal's percentages of a prescription are in Gy, such as <c>57 Gy</c>; empty without any.
    /// </summary>
    public string InGy { get; internal init; } = "";

    internal DoseKind DoseKind { get; init; }

    internal WorstCase? WorstCase { get; set; }

    /// <summary>The value in each simulated course. Every call returns a new copy.</summary>
    public double[] CourseValues => [.. Values];

    /// <summary><see cref="CourseValues"/> without the copy.</summary>
    internal double[] Values { get; init; } = [];
}
