namespace Centile.Optimization;

/// <summary>
/// The augmented Lagrangian of one requirement, with a ceiling on its force. Under the ceiling the requirement is met
/// exactly. At the ceiling the cost goes on as a straight line, so a goal that cannot be met is pressed as far as that
/// force gets it, and does not spread its miss over goals that can be met (an exact ℓ₁ penalty).
/// </summary>
internal sealed class Multiplier(Requirement requirement)
{
    private const double FirstStiffness = 1;
    private const double StiffnessPerForce = 2;

    private double stiffness = FirstStiffness;
    private double lastExcess = double.PositiveInfinity;

    public Requirement Requirement { get; } = requirement;

    /// <summary>What one percent of the prescription less excess costs the rest of the objective.</summary>
    public double Force { get; private set; }

    /// <summary>The force of the last round that had one, halved for each round since.</summary>
    public double RecentForce { get; private set; }

    public double Ceiling { get; set; }

    public bool IsGivenUp => Force >= 0.9 * Ceiling && Requirement.Excess > 0;

    /// <summary>The cost now. Adds its slopes to the terms.</summary>
    public double Cost()
    {
        double excess = Requirement.Evaluate(ForceAt),
            force = ForceAt(excess);
        return force * excess - (force - Force) * (force - Force) / (2 * stiffness);
    }

    public void Update(double tolerance)
    {
        double excess = Requirement.Excess;
        Force = ForceAt(excess);
        RecentForce = Force > 0 ? Force : RecentForce / 2;
        if (excess > tolerance && excess > 0.4 * lastExcess)
            stiffness *= 2;

        // Stiffer than this, a requirement that is nearly met slows the solver on everything else.
        stiffness = Math.Min(stiffness, FirstStiffness + StiffnessPerForce * Force);
        lastExcess = excess;
    }

    private double ForceAt(double excess) => Math.Clamp(Force + stiffness * excess, 0, Ceiling);
}
