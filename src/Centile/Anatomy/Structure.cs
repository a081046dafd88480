using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using Centile.Geometry;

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

/// <summary>A polygon in a plane of constant z, in its structure's axes. The last vertex joins the first.</summary>
internal sealed record Contour(double ZMm, Vector2[] VerticesMm)
{
    public IEnumerable<Vec3> PointsMm => VerticesMm.Select(vertex => new Vec3(vertex.X, vertex.Y, ZMm));
}

/// <summary>A contoured structure. A contour within another of the same plane is a hole.</summary>
[SuppressMessage("Naming", "CA1716", Justification = "A keyword of Visual Basic, but the field's own word.")]
public sealed record Structure
{
    internal Structure(string name, StructureRole role, IReadOnlyList<Contour> contours) =>
        (Name, Role, Contours) = (name, role, contours);

    /// <summary>
    /// What protocols call it. Unless that confuses it with another, letter case, spaces, <c>_</c> and <c>-</c> do not
    /// count.
    /// </summary>
    public string Name { get; internal init; }

    /// <summary>The DICOM RT ROI Interpreted Type, such as CTV or ORGAN; empty when unknown.</summary>
    public string InterpretedType { get; internal init; } = "";

    /// <summary>Whether it has no closed contour, so that no goal can be about it.</summary>
    public bool IsEmpty => Contours.Count == 0;

    internal StructureRole Role { get; init; }

    /// <summary>Whether it is matter even outside the body.</summary>
    internal bool IsAccessory => Role is StructureRole.Support or StructureRole.Fixation or StructureRole.Bolus;

    /// <summary>After <see cref="StructureRepair"/>, those of one plane combine by the even-odd rule.</summary>
    internal IReadOnlyList<Contour> Contours { get; init; }

    /// <summary>The contours before any repair, for fingerprints and for writing.</summary>
    internal IReadOnlyList<Contour> Drawn
    {
        get => field ?? Contours;
        init;
    }

    /// <summary>The axes of the contours; null for the patient's.</summary>
    internal ContourFrame? Frame { get; init; }

    /// <summary>Whether the file says that contours cancel where they overlap.</summary>
    internal bool IsXor { get; init; }

    /// <summary>Why it is empty though it was drawn, as a sentence.</summary>
    internal string? Defect { get; init; }

    /// <summary>
    /// The slices that it could be drawn on, rising; empty when unknown. They tell a thick slice from a skipped one.
    /// </summary>
    internal IReadOnlyList<double> SliceZMm { get; init; } = [];

    /// <summary>How far apart those slices usually are; null when unknown.</summary>
    internal double? SliceGapMm { get; init; }

    /// <summary>A height in each gap of skipped slices that is filled.</summary>
    internal IReadOnlyList<double> BridgesZMm { get; init; } = [];

    /// <summary>Replaces the CT inside the structure.</summary>
    internal Material? Override { get; init; }

    /// <summary>The override of a bolus that the beams at hand do not refer to.</summary>
    internal Material? UnusedOverride { get; init; }

    internal static StructureRole RoleOf(string interpretedType) =>
        interpretedType switch
        {
            "EXTERNAL" => StructureRole.External,
            "SUPPORT" => StructureRole.Support,
            "FIXATION" => StructureRole.Fixation,
            "BOLUS" => StructureRole.Bolus,
            _ => StructureRole.Other,
        };

    internal Vec3 ToPatient(Vec3 ownMm) => Frame?.ToPatient(ownMm) ?? ownMm;

    internal IEnumerable<Vec3> PatientPointsMm(Contour contour) => contour.PointsMm.Select(ToPatient);
}
