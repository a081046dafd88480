using System.Numerics;
using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>Whether a CT's values are plausible, and whether it is the one that the structures were drawn on.</summary>
internal static class CtChecks
{
    // Halfway from water to air.
    private const int HighestAirHounsfield = -500;

    // Fat, muscle and the plastics of phantoms lie within this of water. They are over half of any patient.
    private const int SoftTissueHounsfield = 250;
    private const double LeastSoftShare = 0.15;

    // The skin is tested this far inside and outside the body contour, which is beyond a CT's blur.
    private const double SkinDepthMm = 5;
    private const double SkinStepMm = 10;

    // Nostrils, ears and a mask put some air inside a body contour; a couch and cut-off arms put matter outside it.
    private const double MostAirInside = 0.25;
    private const double MostTissueOutside = 0.6;

    // In slices. Contours that were drawn on a CT lie on its slices.
    private const double MostOffSlice = 0.2;

    // End caps and the skin reach a little past the CT's last voxel.
    private const double MostOverhangMm = 1;

    // A few planes and points tell a share well enough.
    private const int PlanesProbed = 12;
    private const int ProbesAcross = 40;

    public static IEnumerable<string> Doubts(CtImage ct, IReadOnlyList<Structure> structures)
    {
        Structure? body = BodyOutline.Contoured(structures).MaxBy(outline => outline.Contours.Count);
        Outline[] outlines = body is null ? [] : ScannedPlanes(ct, body);
        string?[] doubts =
        [
            ImplausibleValues(ct, outlines) ?? MisplacedSkin(ct, body, outlines),
            body is null ? null : OffSlices(ct, body),
            PastTheEdge(ct, structures),
        ];
        return doubts.OfType<string>();
    }

    private static Outline[] ScannedPlanes(CtImage ct, Structure body)
    {
        Outline[] all =
        [
            .. ContourLayers
                .Group(body.Contours)
                .Select(plane => new Outline(body, plane[0].ZMm, [.. plane.Select(contour => contour.VerticesMm)]))
                .Where(outline => outline.Rings[0].Any(vertex => ct.HounsfieldAt(outline.Place(vertex)) is not null)),
        ];
        return [.. all.Where((_, plane) => plane % (1 + all.Length / PlanesProbed) == 0)];
    }

    private static string? ImplausibleValues(CtImage ct, Outline[] outlines)
    {
        int stride = 1 + ct.Hounsfield.Length / (PlanesProbed * ProbesAcross * ProbesAcross) | 1;
        short[] all =
        [
            .. Enumerable.Range(0, ct.Hounsfield.Length / stride).Select(i => ct.Hounsfield[i * stride]).Order(),
        ];
        short[] patient =
            outlines.Length > 0
                ?
                [
                    .. outlines
                        .SelectMany(outline => outline.InnerPoints())
                        .Select(ct.HounsfieldAt)
                        .OfType<short>()
                        .Order(),
                ]
                : [.. all.Where(value => value > all[0] - HighestAirHounsfield)];
        if (patient.Length == 0 || patient.Count(IsSoftTissue) >= LeastSoftShare * patient.Length)
            return null;

        // The corners past a scanner's field of view may be padded as air whatever the rest is.
        bool hasAir = all[all.Length / 4] <= HighestAirHounsfield;
        return Invariant(
            $"The CT's values are implausible: the body's median is {patient[patient.Length / 2]} HU where soft tissue "
                + $"has about 0{(hasAir ? "" : ", and there is no air round it")}. Doses computed on it will be wrong. "
                + $"Check its rescale intercept and slope, and that it is the CT that the structures were drawn on."
        );

        static bool IsSoftTissue(short value) => Math.Abs((int)value) <= SoftTissueHounsfield;
    }

    private static string? MisplacedSkin(CtImage ct, Structure? body, Outline[] outlines)
    {
        (short Inside, short Outside)[] pairs =
        [
            .. from outline in outlines
            from across in outline.AcrossTheSkin()
            let inside = ct.HounsfieldAt(across.Inside)
            let outside = ct.HounsfieldAt(across.Outside)
            where inside is not null && outside is not null
            select (inside.Value, outside.Value),
        ];
        if (pairs.Length == 0)
            return null;

        double airInside = (double)pairs.Count(pair => pair.Inside <= HighestAirHounsfield) / pairs.Length;
        double tissueOutside = (double)pairs.Count(pair => pair.Outside > HighestAirHounsfield) / pairs.Length;

        // A phantom that fills its whole CT has no skin to compare with.
        bool HasSkin() => ct.Hounsfield.AsSpan().ContainsAnyInRange(short.MinValue, (short)HighestAirHounsfield);
        string? finding =
            airInside > MostAirInside ? Invariant($"air {SkinDepthMm} mm inside {100 * airInside:0} %")
            : tissueOutside > MostTissueOutside && HasSkin()
                ? Invariant($"tissue {SkinDepthMm} mm outside {100 * tissueOutside:0} %")
            : null;
        return finding is null
            ? null
            : $"The CT shows {finding} of the outline '{body!.Name}'. Unless the outline was drawn off the skin on "
                + "purpose, this is not the CT that the structures were drawn on.";
    }

    private static string? OffSlices(CtImage ct, Structure body)
    {
        double[] heights = [.. ContourLayers.Group(body.Contours).Select(plane => plane[0].ZMm)];
        bool IsOff(double zMm) =>
            body.SliceZMm.Min(slice => Math.Abs(slice - zMm)) > MostOffSlice * ct.Grid.SpacingMm.Z;
        bool IsScanned(double zMm) => zMm >= body.SliceZMm[0] && zMm <= body.SliceZMm[^1];
        double[] scanned = body.SliceZMm.Count == 0 ? [] : Array.FindAll(heights, IsScanned);
        return scanned.Count(IsOff) > scanned.Length / 2
            ? $"The contours of '{body.Name}' lie between the CT's slices, so they were drawn on another image. "
                + "Check that the CT is the planning CT."
            : null;
    }

    /// <summary>A couch or mask is often drawn past the image on purpose, so it is passed over.</summary>
    private static string? PastTheEdge(CtImage ct, IReadOnlyList<Structure> structures)
    {
        Box scanned = ct.Grid.Bounds.Grow(MostOverhangMm);
        IEnumerable<Vec3> Corners(Structure structure) =>
            structure.Frame is null
                ? from contour in structure.Contours
                  let bounds = Polygons.Bounds(contour.VerticesMm)
                  from corner in (Vector2[])[bounds.Min, bounds.Max]
                  select new Vec3(corner.X, corner.Y, contour.ZMm)
                : structure.Contours.SelectMany(structure.PatientPointsMm);
        string[] past =
        [
            .. from structure in structures
            where !structure.IsAccessory && !structure.IsEmpty
            let farthestMm = Corners(structure).Max(scanned.DistanceMm)
            where farthestMm > 0
            select Invariant($"'{structure.Name}' by {farthestMm + MostOverhangMm:0} mm"),
        ];
        return past.Length == 0
            ? null
            : $"Contours reach past the CT: {string.Join(", ", past)}. They keep their whole volume, and what the body "
                + "holds there is taken as water. Check that the CT is whole, and the one that they were drawn on.";
    }

    /// <summary>The body's contours in one plane.</summary>
    private sealed record Outline(Structure Body, double ZMm, Vector2[][] Rings)
    {
        public Vec3 Place(Vector2 point) => Body.ToPatient(new(point.X, point.Y, ZMm));

        public IEnumerable<Vec3> InnerPoints()
        {
            (Vector2 min, Vector2 max) = Polygons.Bounds([.. Rings.SelectMany(ring => ring)]);
            return from row in Enumerable.Range(0, ProbesAcross / 2)
                   from column in Enumerable.Range(0, ProbesAcross / 2)
                   let point = min + (max - min) * new Vector2(column + 0.5f, row + 0.5f) / (ProbesAcross / 2)
                   where Holds(point)
                   select Place(point);
        }

        /// <summary>Pairs of points on either side of the largest contour, evenly along it.</summary>
        public IEnumerable<(Vec3 Inside, Vec3 Outside)> AcrossTheSkin()
        {
            List<Vector2> steps = [];
            double aheadMm = 0;
            foreach ((Vector2 from, Vector2 to) in Polygons.Edges(Rings.MaxBy(Polygons.AreaMm2)!))
            {
                double lengthMm = (to - from).Length();
                for (; aheadMm < lengthMm; aheadMm += SkinStepMm)
                    steps.Add(Vector2.Lerp(from, to, (float)(aheadMm / lengthMm)));
                aheadMm -= lengthMm;
            }

            for (int i = 1; i + 1 < steps.Count; i++)
            {
                Vector2 along = Vector2.Normalize(steps[i + 1] - steps[i - 1]);
                Vector2 across = (float)SkinDepthMm * new Vector2(-along.Y, along.X);
                (Vector2 left, Vector2 right) = (steps[i] + across, steps[i] - across);
                if (Holds(left) is var isLeftInside && isLeftInside != Holds(right))
                    yield return isLeftInside ? (Place(left), Place(right)) : (Place(right), Place(left));
            }
        }

        private bool Holds(Vector2 point) => Array.Exists(Rings, ring => Polygons.Holds(ring, point));
    }
}
