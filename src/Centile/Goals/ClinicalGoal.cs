namespace Centile.Goals;

internal enum Bound
{
    AtLeast,
    AtMost,
}

/// <summary>A goal's limit, in its metric's result unit.</summary>
internal readonly record struct GoalLimit(Bound Bound, double Value)
{
    public bool IsMetBy(double value) => Bound == Bound.AtLeast ? value >= Value : value <= Value;
}

/// <summary>One line of the goal table.</summary>
/// <param name="Structure">The name in the protocol.</param>
/// <param name="Text">The goal in standard notation, such as <c>D95% >= 57 Gy</c>.</param>
/// <param name="Metric">What is measured.</param>
/// <param name="Limit">Null when the value is only reported.</param>
internal sealed record ClinicalGoal(string Structure, string Text, DoseMetric Metric, GoalLimit? Limit)
{
    public const double DefaultProbability = 0.9;

    /// <summary>
    /// The share of courses in which the goal should hold, in (0, 1]; null for the error-free course.
    /// </summary>
    public double? Probability { get; init; } = DefaultProbability;

    /// <summary>1 comes first.</summary>
    public int Priority { get; init; } = 1;

    /// <summary>What the goal's doses mean.</summary>
    public DoseKind DoseKind { get; init; }

    /// <summary>The file and line that the goal came from, for messages.</summary>
    public string Origin { get; init; } = "";
}
