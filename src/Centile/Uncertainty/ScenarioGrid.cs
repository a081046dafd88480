using Centile.Geometry;

namespace Centile.Uncertainty;

/// <summary>The errors at which doses are computed: every shift with every range error.</summary>
/// <param name="ShiftsMm">Displacements of the patient, in patient axes.</param>
/// <param name="RangeErrors">ε divides the patient's stopping power by 1 + ε, so protons go deeper for ε > 0.</param>
internal sealed record ScenarioGrid(Vec3[] ShiftsMm, double[] RangeErrors)
{
    public static ScenarioGrid Nominal { get; } = Single(Vec3.Zero, 0);

    /// <summary>
    /// For each scenario, the mean square of its weight in a course. Independent noise of variance vⱼ in the scenario
    /// doses gives a course dose the variance Σ vⱼ times this. Null when each dose is wanted for itself.
    /// </summary>
    public double[]? MeanSquareWeights { get; init; }

    public bool IsNominal => this is { ShiftsMm: [{ Length: 0 }], RangeErrors: [0] };

    public int Count => ShiftsMm.Length * RangeErrors.Length;

    public (Vec3 ShiftMm, double RangeError) this[int scenario] =>
        (ShiftsMm[scenario % ShiftsMm.Length], RangeErrors[scenario / ShiftsMm.Length]);

    public static ScenarioGrid Single(Vec3 shiftMm, double rangeError) => new([shiftMm], [rangeError]);

    public int Index(int shift, int range) => range * ShiftsMm.Length + shift;
}
