using System.Numerics;

namespace Centile.Extending;

/// <summary>
/// A dose model of your own, for Centile to optimise. Axes are DICOM's: x left, y posterior, z superior. No two calls
/// to it or to its scenarios overlap.
/// </summary>
public interface IAdjustableDose
{
    /// <summary>
    /// What the optimiser may change. Choose units in which a step of 1 matters about equally in each.
    /// </summary>
    IReadOnlyList<PlanVariable> Variables { get; }

    /// <summary>Does the work that does not depend on the variables, for one error in every fraction.</summary>
    /// <param name="pointsMm">Places in the patient, which move with the patient. They may be kept.</param>
    /// <param name="shiftMm">How far the patient has moved from the planned position.</param>
    /// <param name="rangeError">A fraction of 1; positive makes protons go deeper.</param>
    IAdjustableScenario Prepare(ReadOnlyMemory<Vector3> pointsMm, Vector3 shiftMm, double rangeError);
}

/// <summary>The dose of a whole course at fixed points under one error, as a function of the variables.</summary>
public interface IAdjustableScenario
{
    /// <summary>Writes one finite dose for each point into <paramref name="dosesGy"/>, which starts at zero.</summary>
    void Compute(ReadOnlySpan<double> variables, Span<float> dosesGy);

    /// <summary>Adds Σᵢ slopeᵢ × ∂doseᵢ/∂variableⱼ to each entry j of <paramref name="gradient"/>.</summary>
    void AddGradient(ReadOnlySpan<double> variables, ReadOnlySpan<float> slopesPerGy, Span<double> gradient);
}
