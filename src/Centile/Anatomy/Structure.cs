using System.Numerics;

namespace Centile.Anatomy;

/// <summary>What a structure is, as far as dose calculation cares.</summary>
internal enum StructureRole
{
    Other,
    External,
    Support,
    Fixation,
    Bolus,
}

/// <summary>A closed polygon in a transversal plane; the last vertex joins the first.</summary>
internal sealed record Contour(double ZMm, Vector2[] VerticesMm);

/// <summary>
/// A contoured structure. Contours in one plane combine by the even-odd rule, so an inner one is a hole.
/// </summary>
internal sealed record Structure(string Name, StructureRole Role, IReadOnlyList<Contour> Contours)
{
    /// <summary>The DICOM RT ROI Interpreted Type, such as CTV or ORGAN; empty when unknown.</summary>
    public string InterpretedType { get; init; } = "";

    /// <summary>
    /// The slices that it could be drawn on, rising; empty when unknown. They tell a thick slice from a skipped one.
    /// </summary>
    public IReadOnlyList<double> SliceZMm { get; init; } = [];

    /// <summary>Replaces the CT's density inside the structure.</summary>
    public double? DensityOverrideGPerCc { get; init; }

    /// <summary>Replaces the CT's proton stopping power, relative to water, inside the structure.</summary>
    public double? StoppingPowerOverride { get; init; }
}
