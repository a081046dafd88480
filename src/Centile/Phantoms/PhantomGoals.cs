using Centile.Goals;

namespace Centile.Phantoms;

/// <summary>Shorthand for the goal tables of the demo protocols.</summary>
internal static class PhantomGoals
{
    public static ClinicalGoal Goal(string structure, string text, int priority = 1) =>
        GoalNotation.Parse(structure, text) with
        {
            Priority = priority,
        };
}
