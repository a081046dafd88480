namespace Centile;

/// <summary>How far long work has come.</summary>
/// <param name="Stage">What is being done, in words for the user.</param>
/// <param name="Fraction">The share of the stage that is done, from 0 to 1, roughly even in time.</param>
public readonly record struct PlanningProgress(string Stage, double Fraction)
{
    /// <summary>
    /// The share of the whole call or command that is done. It never falls, and is 0 until <see cref="TimeLeft"/> is
    /// known.
    /// </summary>
    public double OverallFraction { get; init; }

    /// <summary>An estimate until the whole call or command ends; null while the work is still being sized.</summary>
    public TimeSpan? TimeLeft { get; init; }
}
