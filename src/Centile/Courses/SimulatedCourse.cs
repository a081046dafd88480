namespace Centile.Courses;

/// <summary>One whole treatment. Its dose is the mean of the doses of its fractions' scenarios.</summary>
/// <param name="Fractions">Each fraction's whole error, the systematic part included.</param>
internal sealed record SimulatedCourse(Scenario[] Fractions)
{
    /// <summary>The part of the errors that all fractions share.</summary>
    public Scenario Systematic { get; init; }

    /// <summary>The errors averaged over the fractions: the one scenario that is most like the course.</summary>
    public Scenario Mean { get; init; }

    /// <summary>How many of its consecutive fractions each phase of the treatment has.</summary>
    public int[] PhaseFractions { get => field ?? [Fractions.Length]; init; }

    /// <summary>The fractions of one phase, as a course of their own.</summary>
    public SimulatedCourse Phase(int phase) =>
        new([.. Fractions.AsSpan(PhaseFractions.Take(phase).Sum(), PhaseFractions[phase])]) { Systematic = Systematic };
}
