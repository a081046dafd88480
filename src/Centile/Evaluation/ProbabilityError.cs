namespace Centile.Evaluation;

/// <summary>
/// How far a goal's pass probability is off because its doses are approximate. This comes on top of the sampling
/// interval. Each part is what removing that cause would add to the probability, so −0.02 is two points less.
/// </summary>
public sealed class ProbabilityError
{
    private const double StandardErrors = 2;

    internal ProbabilityError(
        GoalResult result,
        GoalDoses doses,
        DoseOffset interpolation,
        DoseOffset? noise,
        DoseOffset? engine
    )
    {
        double? Change(DoseOffset? offset) => offset is { } known ? doses.ProbabilityChange(known.MeanGy) : null;
        double PassingAt(double offsetGy) =>
            Math.Clamp(result.PassProbability!.Value + doses.ProbabilityChange(offsetGy), 0, 1);

        (Interpolation, Noise, Engine) = (doses.ProbabilityChange(interpolation.MeanGy), Change(noise), Change(engine));
        DoseOffset total = interpolation + (noise ?? DoseOffset.None) + (engine ?? DoseOffset.None);
        double ifLower = PassingAt(total.MeanGy - StandardErrors * total.StandardErrorGy);
        double ifHigher = PassingAt(total.MeanGy + StandardErrors * total.StandardErrorGy);
        Corrected = (Math.Min(ifLower, ifHigher), Math.Max(ifLower, ifHigher));
        CouldChangeStatus = Overturns(result, ifLower) || Overturns(result, ifHigher);
    }

    /// <summary>Of making courses from scenario doses; zero where every fraction was computed.</summary>
    public double Interpolation { get; }

    /// <summary>Of Monte Carlo's noise; zero for other engines, and null where it was not measured.</summary>
    public double? Noise { get; }

    /// <summary>Of the dose engine against a better one; null where there is none, so it was not measured.</summary>
    public double? Engine { get; }

    /// <summary>
    /// The pass probability with the measured parts removed, from two standard errors of that measurement below to two
    /// above.
    /// </summary>
    public (double Low, double High) Corrected { get; }

    /// <summary>
    /// Whether <see cref="Corrected"/> reaches below the request of a met goal, up to that of a missed one, or so far
    /// from a borderline one's that it would be met or missed.
    /// </summary>
    public bool CouldChangeStatus { get; }

    private static bool Overturns(GoalResult result, double passing)
    {
        double asked = result.RequestedProbability!.Value;
        (double low, double high) = result.PassInterval!.Value;
        return result.Status switch
        {
            GoalStatus.Met => passing < asked,
            GoalStatus.Missed => passing >= asked,

            // Within the sampling interval, chance alone could decide it as well.
            _ => (passing < low || passing > high)
                && GoalStatistics.StatusOf(asked, GoalStatistics.Interval(passing, result.Values.Length))
                    != GoalStatus.Borderline,
        };
    }
}
