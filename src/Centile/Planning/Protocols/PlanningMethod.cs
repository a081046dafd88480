namespace Centile.Planning;

/// <summary>How the optimiser accounts for errors. Every method is evaluated the same way.</summary>
public enum PlanningMethod
{
    /// <summary>A percentile over simulated treatment courses.</summary>
    Probabilistic,

    /// <summary>A power mean over 7 shifts of 2.79 Σ + 0.7 σ and 3 range errors of 1.96 Σr.</summary>
    WorstCase,

    /// <summary>No errors.</summary>
    Nominal,

    /// <summary>No errors, on targets grown by 2.5 Σ + 0.7 σ.</summary>
    Margin,
}
