using Centile.Anatomy;
using Centile.Goals;
using Centile.Phantoms;
using Centile.Planning;

namespace Centile.IO.Dicom;

/// <summary>
/// Contours for the structures that a protocol derives, so that another system can show what the goals were about.
/// </summary>
internal static class DerivedStructures
{
    private const int CellsAcross = 300;

    /// <summary>
    /// The case's structures followed by the derived ones among <paramref name="used"/> and the PTVs; null when there
    /// are none.
    /// </summary>
    public static Structure[]? WithCase(
        PatientCase patient,
        Protocol protocol,
        IEnumerable<NamedRegion> used,
        IEnumerable<NamedRegion> ptvs,
        IReadOnlyList<SliceReference> slices
    )
    {
        NameScope scope = new(patient, protocol.Structures);
        bool IsDerived(NamedRegion structure) =>
            scope.Lineage(structure.Name).Any(each => each.Definition is { } entry && !NameScope.KeepsShape(entry));

        Structure[] traced =
        [
            .. used.Where(IsDerived).Select(structure => Trace(structure, patient, slices)),
            .. ptvs.Select(ptv => Trace(ptv, patient, slices) with { InterpretedType = "PTV" }),
        ];
        return traced.Length == 0 ? null : [.. patient.Structures, .. traced];
    }

    private static Structure Trace(NamedRegion structure, PatientCase patient, IReadOnlyList<SliceReference> slices)
    {
        bool isTaken = patient.Structures.Any(own =>
            StructureNames.Key(own.Name) == StructureNames.Key(structure.Name)
        );
        Shape shape = new(structure.Region.Bounds, point => structure.Region.Level(point));
        IEnumerable<Contour> contours = slices.SelectMany(slice => ShapeOutline.Trace(shape, slice.ZMm, CellsAcross));
        return new(isTaken ? $"{structure.Name} (derived)" : structure.Name, StructureRole.Other, [.. contours])
        {
            InterpretedType = "CONTROL",
        };
    }
}
