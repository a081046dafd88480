using Centile.Geometry;

namespace Centile.Courses;

/// <summary>
/// The scenarios that an engine is asked for in one call: every shift with every range error, since engines share much
/// of the work across such a product. Shifts run fastest.
/// </summary>
/// <param name="ShiftsMm">Displacements of the patient, in patient axes.</param>
/// <param name="RangeErrors">ε divides the patient's stopping power by 1 + ε, so protons go deeper for ε > 0.</param>
internal sealed record ScenarioSet(Vec3[] ShiftsMm, double[] RangeErrors)
{
    public static ScenarioSet Nominal { get; } = Of(Scenario.Nominal);

    /// <summary>
    /// For each scenario, the mean square of its weight in a course. Independent noise of variance vⱼ in the scenario
    /// doses gives a course dose the variance Σ vⱼ times this. Null when each dose is wanted for itself.
    /// </summary>
    public double[]? MeanSquareWeights { get; init; }

    /// <summary>
    /// For a treatment in phases, the scenarios of those after the first, which follow its own. Only a dose in phases
    /// is asked for such a set.
    /// </summary>
    public ScenarioSet[] LaterPhases { get; init; } = [];

    public bool IsNominal => this is { ShiftsMm: [{ Length: 0 }], RangeErrors: [0], LaterPhases: [] };

    public int Count => LaterPhases is [] ? FirstPhaseCount : FirstPhaseCount + LaterPhases.Sum(phase => phase.Count);

    /// <summary>Each phase's scenarios as a set of their own.</summary>
    public ScenarioSet[] Phases => [new(ShiftsMm, RangeErrors), .. LaterPhases];

    private int FirstPhaseCount => ShiftsMm.Length * RangeErrors.Length;

    /// <summary>Of a set with one phase.</summary>
    public Scenario this[int scenario] =>
        new(ShiftsMm[scenario % ShiftsMm.Length], RangeErrors[scenario / ShiftsMm.Length]);

    public static ScenarioSet Of(Scenario scenario) => new([scenario.ShiftMm], [scenario.RangeError]);

    public int Index(int shift, int range) => range * ShiftsMm.Length + shift;
}
