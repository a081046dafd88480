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

/// <summary>One line of the goal table: a limit on a structure's dose, and how often it should hold.</summary>
public sealed record ClinicalGoal
{
    internal const double DefaultProbability = 0.9;

    internal ClinicalGoal(string structure, string text, DoseMetric metric, GoalLimit? limit) =>
        (Structure, Text, Metric, Limit) = (structure, text, metric, limit);

    /// <summary>A structure of the protocol or the case.</summary>
    public string Structure { get; init; }

    /// <summary>The goal in standard notation, such as <c>D95% >= 57 Gy</c>.</summary>
    public string Text { get; internal init; }

    /// <summary>
    /// The share of courses in which the goal should hold, from 0.01 to 1; null for the error-free course.
    /// </summary>
    public double? Probability { get; init; } = DefaultProbability;

    /// <summary>1 comes first.</summary>
    public int Priority { get; init; } = 1;

    internal DoseMetric Metric { get; init; }

    /// <summary>Null when the value is only reported.</summary>
    internal GoalLimit? Limit { get; init; }

    /// <summary>What the goal's doses mean.</summary>
    internal DoseKind DoseKind { get; init; }

    /// <summary>The file and line that the goal came from, for messages.</summary>
    internal string Origin { get; init; } = "";

    /// <summary>A goal of first priority that should hold in 90 % of courses. Change either with <c>with</c>.</summary>
    /// <param name="structure">A structure of the protocol or the case.</param>
    /// <param name="text">Such as <c>D98% >= 95 %</c>. Without a limit, the value is only reported.</param>
    /// <exception cref="InputException">The text is no goal.</exception>
    public static ClinicalGoal Parse(string structure, string text)
    {
        try
        {
            return GoalNotation.Parse(structure, text ?? "");
        }
        catch (FormatException mistake)
        {
            throw new InputException($"A goal on {structure}: {mistake.Message}", mistake);
        }
    }
}
