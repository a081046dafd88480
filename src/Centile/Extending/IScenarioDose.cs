using System.Numerics;

namespace Centile.Extending;

/// <summary>
/// A plan's dose from a model of your own, for Centile to evaluate. Axes are DICOM's: x left, y posterior, z superior.
/// </summary>
public interface IScenarioDose
{
    /// <summary>
    /// Computes the dose of a whole course in which every fraction has this error. Calls do not overlap.
    /// </summary>
    /// <param name="pointsMm">Places in the patient, which move with the patient.</param>
    /// <param name="shiftMm">How far the patient has moved from the planned position.</param>
    /// <param name="rangeError">A fraction of 1; positive makes protons go deeper.</param>
    /// <param name="dosesGy">Takes one finite dose for each point.</param>
    void Compute(ReadOnlySpan<Vector3> pointsMm, Vector3 shiftMm, double rangeError, Span<float> dosesGy);
}
