using Centile.Anatomy;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Photons;
using Centile.Extending;
using Centile.Goals;
using Centile.Courses;

namespace Centile.Planning;

/// <summary>What to plan and how to judge it.</summary>
public sealed record Protocol
{
    /// <summary>Where no technique has a grid of its own.</summary>
    internal const double PlainGridMm = 2;

    /// <summary>A protocol for one target or more, to which goals and errors are added with an initialiser.</summary>
    public Protocol(params IReadOnlyList<Prescription> prescriptions) => Prescriptions = prescriptions;

    /// <summary>The title of the protocol.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The file that it came from, for messages.</summary>
    internal string Source { get; init; } = "protocol";

    /// <summary>At least one; all have the same number of fractions.</summary>
    public IReadOnlyList<Prescription> Prescriptions { get; init; }

    internal IReadOnlyList<StructureDefinition> Structures { get; init; } = [];

    /// <summary>The errors that courses are simulated with.</summary>
    public Uncertainty Uncertainty { get; init; } = Uncertainty.None;

    /// <summary>Needed only for planning.</summary>
    internal DeliverySettings? Delivery { get; init; }

    /// <summary>The calibration that the protocol names, if any. Compute with <see cref="CtCalibration"/>.</summary>
    internal CtCalibration? OwnCtCalibration { get; init; }

    internal CtCalibration CtCalibration =>
        OwnCtCalibration ?? Delivery?.MachineData?.CtCalibration ?? CtCalibration.Generic;

    /// <summary>At least one. Results come in this order.</summary>
    public IReadOnlyList<ClinicalGoal> Goals { get; init; } = [];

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

    /// <summary>
    /// The same protocol with one more objective in its <c>functions</c>. Once there are functions, exactly those are
    /// optimised, and the goals are only judged.
    /// </summary>
    /// <param name="structure">A name of the protocol or the case.</param>
    /// <param name="cost">Beside it, a built-in function costs 1 for an error of 1 % of the prescription.</param>
    /// <param name="weight">Above zero.</param>
    /// <param name="isNominal">Whether it sees only the dose without errors.</param>
    public Protocol WithFunction(string structure, IDoseCost cost, double weight = 1, bool isNominal = false)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(structure);
        ArgumentNullException.ThrowIfNull(cost);
        if (!(weight > 0 && double.IsFinite(weight)))
            throw new ArgumentOutOfRangeException(nameof(weight), weight, "The weight must be finite and above zero.");
        FunctionDefinition function = new(structure, default)
        {
            OwnCost = cost,
            Weight = weight,
            IsNominal = isNominal,
        };
        return this with { Functions = [.. Functions, function] };
    }

    /// <summary>
    /// The same protocol with this in place of <c>optimization.risk</c>. Like that, it applies to the weighted
    /// objectives of a probabilistic plan, so planning from goals alone refuses it.
    /// </summary>
    public Protocol WithRiskMeasure(IRiskMeasure measure)
    {
        ArgumentNullException.ThrowIfNull(measure);
        return this with { Optimization = Optimization with { OwnRisk = measure } };
    }

    /// <exception cref="InputException">The protocol cannot be used.</exception>
    internal void Validate()
    {
        if (Prescriptions is null or [])
            throw new InputException($"{Source}: there is no prescription. Add one.");
    }
}

/// <summary>What computes proton dose, for optimisation and evaluation alike.</summary>
internal enum ProtonEngine
{
    PencilBeam,
    MonteCarlo,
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
