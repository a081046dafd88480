using System.Numerics;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Anatomy;

/// <summary>A later CT of the patient that has contours of its own, and so needs no deformation.</summary>
/// <param name="Case">Its structures have the names that the protocol uses.</param>
public sealed record OtherCt(PatientCase Case)
{
    /// <summary>Null where it lies in the beams as its own coordinates say.</summary>
    public Alignment? Alignment { get; init; }

    /// <summary>Null for the planning CT's.</summary>
    internal CtCalibration? Calibration { get; init; }

    /// <summary>The case in the coordinates of the planning one, whose files its results then refer to.</summary>
    internal PatientCase InBeamsOf(PatientCase planned, Workers workers)
    {
        CtImage ct = Case.RequireCt();
        IReadOnlyList<Structure> structures = Case.Structures;
        Alignment?.RequireLeadsTo(planned.Ct, Case.Source);
        if (Alignment?.Transform is { } move)
            (ct, structures) = (ct.Moved(move, workers), [.. structures.Select(each => Moved(each, move))]);
        return new(Case.Source, CaseFingerprint.Of(ct, structures), ct, structures)
        {
            Warnings = Case.Warnings,
            Archive = planned.Archive,
            ScanArchive = Case.Archive,
        };
    }

    /// <summary>The contours keep their planes, whose axes turn, so nothing is interpolated.</summary>
    private static Structure Moved(Structure structure, RigidTransform move)
    {
        ContourFrame own = structure.Frame ?? new(Vec3.Unit(0), Vec3.Unit(1), Vec3.Unit(2));
        ContourFrame turned = new(move.Rotate(own.Across), move.Rotate(own.Down), move.Rotate(own.Normal));
        Vec3 offsetMm = turned.ToOwn(move.OriginMm);
        Vector2 inPlaneMm = new((float)offsetMm.X, (float)offsetMm.Y);
        Contour[] Shifted(IEnumerable<Contour> contours) =>
            [
                .. contours.Select(each => new Contour(
                    each.ZMm + offsetMm.Z,
                    Array.ConvertAll(each.VerticesMm, vertex => vertex + inPlaneMm)
                )),
            ];
        return structure with
        {
            Frame = turned == own ? structure.Frame : turned,
            Contours = Shifted(structure.Contours),
            Drawn = Shifted(structure.Drawn),
            SliceZMm = [.. structure.SliceZMm.Select(zMm => zMm + offsetMm.Z)],
            BridgesZMm = [.. structure.BridgesZMm.Select(zMm => zMm + offsetMm.Z)],
        };
    }
}
