using Centile.Extending;
using Centile.Optimization;
using Centile.Courses;

namespace Centile.Planning;

/// <summary>How functions are derived from goals.</summary>
internal enum Formulation
{
    /// <summary>Strict priorities on the goals' own metrics, calibrated.</summary>
    Goals,

    /// <summary>First-priority goals as constraints Q(f) ≤ 0, and the rest as weighted objectives.</summary>
    Paper,
}

internal sealed record OptimizationSettings
{
    public PlanningMethod Method { get; init; } = PlanningMethod.Probabilistic;

    public Formulation Formulation { get; init; } = Formulation.Goals;

    /// <summary>β, in (0, 1], for listed functions. Derived ones take their goal's probability.</summary>
    public double Percentile { get; init; } = 0.9;

    /// <summary>The power a of the trimmed mean, at least 1.</summary>
    public double Power { get; init; } = 8;

    public Coupling Coupling { get; init; } = Coupling.Joint;

    /// <summary>How weighted objectives are summed over the courses.</summary>
    public RiskKind Risk { get; init; } = RiskKind.PowerMean;

    /// <summary>A library user's, in place of <see cref="Risk"/>.</summary>
    public IRiskMeasure? OwnRisk { get; init; }

    /// <summary>Whether weighted functions start under CVaR, which has no false minima.</summary>
    public bool HasConvexStart { get; init; }

    /// <summary>The priorities whose goals must hold in the same courses.</summary>
    public IReadOnlyList<int> JointPriorities { get; init; } = [];

    /// <summary>The most solver iterations, over all stages.</summary>
    public int Iterations { get; init; } = 1000;

    public SamplingSettings Sampling { get; init; } = SamplingSettings.ForOptimization;
}
