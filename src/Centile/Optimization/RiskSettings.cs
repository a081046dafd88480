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
    public RiskMeasure Measure(RiskKind kind, double percentile) =>
        kind switch
        {
            RiskKind.LogSumExp => new TrimmedLogSumExp(percentile, Power),
            RiskKind.Cvar => new ConditionalValueAtRisk(percentile),
            RiskKind.Expected => new TrimmedPowerMean(1, 1),
            _ => new TrimmedPowerMean(percentile, Power),
        };
}
