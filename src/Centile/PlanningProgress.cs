namespace Centile;

/// <summary>How far one stage of long work has come.</summary>
/// <param name="Stage">What is being done, in words for the user.</param>
/// <param name="Fraction">The share of the stage that is done, from 0 to 1, roughly even in time.</param>
public readonly record struct PlanningProgress(string Stage, double Fraction);
