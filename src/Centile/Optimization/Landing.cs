namespace Centile.Optimization;

/// <summary>
/// The cost of the last small steps, which bring requirements that nearly hold to where calibration wants them.
/// </summary>
/// <param name="requirements">Those that were not given up.</param>
/// <param name="limiting">
/// The one that costs the plan most. It alone is also pulled back when it has too much room.
/// </param>
internal sealed class Landing(Requirement[] requirements, Requirement? limiting)
{
    // In percent of the prescription.
    private const double Tolerance = 0.003;
    private const int AttemptsForAll = 4;
    private const double Progress = 0.7;

    private readonly Dictionary<Requirement, double> overshoots = requirements.ToDictionary(
        requirement => requirement,
        _ => 0.0
    );
    private Dictionary<Requirement, double> lastExcesses = [];
    private double worstMiss;

    /// <summary>At the last <see cref="Cost"/>.</summary>
    public bool IsDone => worstMiss < Tolerance;

    /// <summary>At the last calibration.</summary>
    public bool IsGood =>
        overshoots.Keys.All(requirement => requirement.IsSafe)
        && !(limiting is { IsSlack: true } && overshoots.ContainsKey(limiting));

    /// <summary>Orders calibrated plans: a miss counts far more than any of a later priority.</summary>
    public double Shortfall =>
        requirements
            .Where(requirement => !requirement.IsSafe)
            .Sum(requirement => Math.Pow(Weight(requirement), 5) * (Tolerance + Math.Abs(requirement.Excess)));

    /// <summary>Adds its slopes to the terms.</summary>
    public double Cost()
    {
        worstMiss = 0;
        double cost = 0;
        foreach ((Requirement requirement, double overshoot) in overshoots)
        {
            double Stiffness(double miss) =>
                miss > 0 ? Weight(requirement)
                : requirement == limiting ? 1
                : 0;
            double miss =
                requirement.Evaluate(excess => 2 * Stiffness(excess + overshoot) * (excess + overshoot)) + overshoot;
            worstMiss = Math.Max(worstMiss, Stiffness(miss) > 0 ? Math.Abs(miss) : 0);
            cost += Stiffness(miss) * miss * miss;
        }

        return cost;
    }

    /// <summary>Takes in a calibration that was not good.</summary>
    public void Learn(int attempt)
    {
        // A step does more at the optimiser's own points than between them, so what fell short aims further next time.
        foreach (Requirement requirement in overshoots.Keys.ToArray())
            overshoots[requirement] = attempt > 0 && !requirement.IsSafe ? Math.Max(0, requirement.Excess) / 2 : 0;

        // What the steps do not bring closer is at the edge of the possible, and must not cost an earlier priority.
        int first = requirements.Min(requirement => requirement.Priority);
        foreach (Requirement late in requirements.Where(each => !each.IsSafe && each.Priority > first))
        {
            bool isStuck = attempt > 1 && lastExcesses[late] > 0 && late.Excess > Progress * lastExcesses[late];
            if (isStuck || attempt >= AttemptsForAll)
                overshoots.Remove(late);
        }

        lastExcesses = requirements.ToDictionary(requirement => requirement, requirement => requirement.Excess);
    }

    /// <summary>Four times as much for each later priority, counting four of them at most.</summary>
    private double Weight(Requirement requirement)
    {
        IEnumerable<int> priorities = requirements.Select(other => other.Priority).Distinct();
        return Math.Pow(4, Math.Min(4, priorities.Count(priority => priority > requirement.Priority)));
    }
}
