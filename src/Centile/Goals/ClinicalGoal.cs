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

/// <summary>What the doses of a goal or a function mean. Effects are summed fraction by fraction.</summary>
public enum GoalScale
{
    /// <summary>The dose as it is computed.</summary>
    Physical = DoseKind.Physical,

    /// <summary>The dose in 2 Gy fractions that has the same effect. The structure needs an α/β.</summary>
    Eqd2 = DoseKind.Eqd2,

    /// <summary>The biologically effective dose. The structure needs an α/β.</summary>
    Bed = DoseKind.Bed,
}

/// <summary>One line of the goal table: a limit on a structure's dose, and how often it should hold.</summary>
public sealed record ClinicalGoal
{
    internal const double DefaultProbability = 0.9;
    internal const int FirstPriority = 1;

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
    public int Priority { get; init; } = FirstPriority;

    /// <summary>What the goal's doses mean.</summary>
    public GoalScale Scale { get => (GoalScale)DoseKind; init => DoseKind = (DoseKind)value; }

    internal DoseMetric Metric { get; init; }

    /// <summary>Null when the value is only reported.</summary>
    internal GoalLimit? Limit { get; init; }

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

    /// <summary>The same goal with another metric or limit. Its probability, priority and scale stay.</summary>
    /// <exception cref="InputException">The text is no goal.</exception>
    public ClinicalGoal WithText(string text)
    {
        ClinicalGoal parsed = Parse(Structure, text);
        return this with { Text = parsed.Text, Metric = parsed.Metric, Limit = parsed.Limit };
    }
}
