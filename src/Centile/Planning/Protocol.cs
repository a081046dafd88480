using Centile.Anatomy;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Photons;
using Centile.Goals;
using Centile.Optimization;
using Centile.Uncertainty;

namespace Centile.Planning;

/// <summary>What to plan and how to judge it.</summary>
public sealed record Protocol
{
    internal Protocol() { }

    /// <summary>The title of the protocol.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The file that it came from, for messages.</summary>
    internal string Source { get; init; } = "protocol";

    /// <summary>At least one; all have the same number of fractions.</summary>
    internal IReadOnlyList<Prescription> Prescriptions { get; init; } = [];

    internal IReadOnlyList<StructureDefinition> Structures { get; init; } = [];

    internal ErrorModel Uncertainty { get; init; } = ErrorModel.None;

    /// <summary>Needed only for planning.</summary>
    internal DeliverySettings? Delivery { get; init; }

    /// <summary>The calibration that the protocol names, if any. Compute with <see cref="CtCalibration"/>.</summary>
    internal CtCalibration? OwnCtCalibration { get; init; }

    internal CtCalibration CtCalibration =>
        OwnCtCalibration ?? Delivery?.MachineData?.CtCalibration ?? CtCalibration.Generic;

    internal IReadOnlyList<ClinicalGoal> Goals { get; init; } = [];

    /// <summary>Empty when the functions are to be derived from the goals.</summary>
    internal IReadOnlyList<FunctionDefinition> Functions { get; init; } = [];

    internal OptimizationSettings Optimization { get; init; } = new();

    internal SamplingSettings Evaluation { get; init; } = SamplingSettings.ForEvaluation;

    /// <summary>How evaluation computes the shifted doses of a photon plan.</summary>
    internal PhotonDoseMode PhotonDose { get; init; }

    internal ProtonEngine Engine { get; init; }

    internal MonteCarloSettings MonteCarlo { get; init; } = MonteCarloSettings.Default;

    /// <summary>
    /// The spacing of the dose grid and the widest spacing of sample points; null for the technique's own.
    /// </summary>
    internal double? GridMm { get; init; }

    internal int Fractions => Prescriptions[0].Fractions;

    internal double HighestDoseGy => Prescriptions.Max(prescription => prescription.DoseGy);
}

/// <summary>What computes proton dose, for optimisation and evaluation alike.</summary>
internal enum ProtonEngine
{
    PencilBeam,
    MonteCarlo,
}

internal sealed record Prescription(string Target, double DoseGy, int Fractions)
{
    /// <summary>The file and line, for messages.</summary>
    public string Origin { get; init; } = "";
}

/// <summary>
/// A named structure: the first of <c>From</c> that exists, with the margin, then plus, minus and within.
/// </summary>
internal sealed record StructureDefinition(string Name, IReadOnlyList<string> From)
{
    /// <summary>Negative shrinks.</summary>
    public double MarginMm { get; init; }

    public IReadOnlyList<string> Plus { get; init; } = [];

    public IReadOnlyList<string> Minus { get; init; } = [];

    public IReadOnlyList<string> Within { get; init; } = [];

    public bool IsOptional { get; init; }

    /// <summary>Of the linear-quadratic model; needed for EQD2 and BED.</summary>
    public double? AlphaBetaGy { get; init; }

    /// <summary>The file and line, for messages.</summary>
    public string Origin { get; init; } = "";
}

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

    /// <summary>Whether weighted functions start under CVaR, which has no false minima.</summary>
    public bool HasConvexStart { get; init; }

    /// <summary>The priorities whose goals must hold in the same courses.</summary>
    public IReadOnlyList<int> JointPriorities { get; init; } = [];

    /// <summary>The most solver iterations, over all stages.</summary>
    public int Iterations { get; init; } = 1000;

    public SamplingSettings Sampling { get; init; } = SamplingSettings.ForOptimization;
}
