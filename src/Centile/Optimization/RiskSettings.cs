using Centile.Extending;
using Centile.Optimization.Risk;

namespace Centile.Optimization;

internal enum RiskKind
{
    /// <summary>The paper's percentile-trimmed power mean.</summary>
    PowerMean,
    LogSumExp,
    Cvar,
    Expected,
}

/// <summary>How weighted functions are summed over the courses.</summary>
/// <param name="Kind">For objectives. A constraint always holds at its percentile.</param>
/// <param name="Power">The power of the mean, or the sharpness of log-sum-exp.</param>
/// <param name="Coupling">Which functions share their courses.</param>
/// <param name="HasConvexStart">Whether the first rounds use CVaR throughout.</param>
internal sealed record RiskSettings(RiskKind Kind, double Power, Coupling Coupling, bool HasConvexStart)
{
    /// <summary>A library user's, in place of <see cref="Kind"/>.</summary>
    public IRiskMeasure? Own { get; init; }

    public RiskMeasure OfObjectives(double percentile) =>
        Kind switch
        {
            _ when Own is not null => new OwnRiskMeasure(Own),
            RiskKind.LogSumExp => new TrimmedLogSumExp(percentile, Power),
            RiskKind.Cvar => new ConditionalValueAtRisk(percentile),
            RiskKind.Expected => new TrimmedPowerMean(1, 1),
            _ => new TrimmedPowerMean(percentile, Power),
        };

    public RiskMeasure OfConstraints(double percentile) => new TrimmedPowerMean(percentile, Power);
}
