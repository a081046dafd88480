using Centile.Geometry;

namespace Centile.Courses;

/// <summary>The state of the patient in one fraction. A dose engine computes the dose of a scenario.</summary>
/// <param name="ShiftMm">The displacement of the patient, in patient axes.</param>
/// <param name="RangeError">ε divides the patient's stopping power by 1 + ε, so protons go deeper for ε > 0.</param>
internal readonly record struct Scenario(Vec3 ShiftMm, double RangeError)
{
    /// <summary>The patient as planned.</summary>
    public static Scenario Nominal => default;

    public bool IsNominal => this == Nominal;
}
