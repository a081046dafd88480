using System.Diagnostics.CodeAnalysis;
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
[SuppressMessage("Naming", "CA1716", Justification = "A keyword of Visual Basic, but the field's own word.")]
public sealed record Structure
{
    internal Structure(string name, StructureRole role, IReadOnlyList<Contour> contours) =>
        (Name, Role, Contours) = (name, role, contours);

    /// <summary>What protocols call it. Letter case, spaces, <c>_</c> and <c>-</c> do not count.</summary>
    public string Name { get; internal init; }

    /// <summary>The DICOM RT ROI Interpreted Type, such as CTV or ORGAN; empty when unknown.</summary>
    public string InterpretedType { get; internal init; } = "";

    /// <summary>Whether it has no closed contour, so that no goal can be about it.</summary>
    public bool IsEmpty => Contours.Count == 0;

    internal StructureRole Role { get; init; }

    internal IReadOnlyList<Contour> Contours { get; init; }

    /// <summary>
    /// The slices that it could be drawn on, rising; empty when unknown. They tell a thick slice from a skipped one.
    /// </summary>
    internal IReadOnlyList<double> SliceZMm { get; init; } = [];

    /// <summary>Replaces the CT's density inside the structure.</summary>
    internal double? DensityOverrideGPerCc { get; init; }

    /// <summary>Replaces the CT's proton stopping power, relative to water, inside the structure.</summary>
    internal double? StoppingPowerOverride { get; init; }

    internal static StructureRole RoleOf(string interpretedType) =>
        interpretedType switch
        {
            "EXTERNAL" => StructureRole.External,
            "SUPPORT" => StructureRole.Support,
            "FIXATION" => StructureRole.Fixation,
            "BOLUS" => StructureRole.Bolus,
            _ => StructureRole.Other,
        };

    /// <summary>
    /// The structures with <see cref="SliceZMm"/> filled in. Without a CT the body shows where the slices lie, since it
    /// is drawn on all of them.
    /// </summary>
    internal static Structure[] OnSlices(IReadOnlyList<Structure> structures, IEnumerable<double>? ctSlicesZMm)
    {
        IEnumerable<double> heights = ctSlicesZMm
            ?? BodyOutline.Contoured(structures).SelectMany(body => body.Contours).Select(contour => contour.ZMm);
        List<double> slices = [];
        foreach (double z in heights.Order())
        {
            if (slices.Count == 0 || z - slices[^1] > ContourStack.SamePlaneMm)
                slices.Add(z);
        }

        return [.. structures.Select(structure => structure with { SliceZMm = slices })];
    }
}
