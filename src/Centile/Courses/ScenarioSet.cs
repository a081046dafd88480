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

    public bool IsNominal => this is { ShiftsMm: [{ Length: 0 }], RangeErrors: [0] };

    public int Count => ShiftsMm.Length * RangeErrors.Length;

    public Scenario this[int scenario] =>
        new(ShiftsMm[scenario % ShiftsMm.Length], RangeErrors[scenario / ShiftsMm.Length]);

    public static ScenarioSet Of(Scenario scenario) => new([scenario.ShiftMm], [scenario.RangeError]);

    public int Index(int shift, int range) => range * ShiftsMm.Length + shift;
}
