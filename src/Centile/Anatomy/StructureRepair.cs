using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>Turns structures as they were drawn into the solids that were meant, and says what that took.</summary>
internal sealed class StructureRepair
{
    private const int PlacesListed = 3;

    // A single plane that is further than a thick slice from a structure of this many planes may be a stray click.
    private const int LeastPlanesBesideStray = 5;

    private readonly List<string> remarks = [];

    /// <summary>Repairs a whole set, since each structure's slices may follow from the others.</summary>
    /// <param name="drawn">With their contours as given.</param>
    /// <param name="ctSlicesZMm">Null without a CT.</param>
    public StructureRepair(IReadOnlyList<Structure> drawn, IEnumerable<double>? ctSlicesZMm)
    {
        // Without a CT the body shows where the slices lie, since it is drawn on all of them.
        Structure[] bodies = BodyOutline.Contoured(drawn);
        double[] slicesZMm = ctSlicesZMm is null
            ? Heights(bodies.Where(body => body.Frame is null).SelectMany(body => body.Contours))
            : [.. ctSlicesZMm.Order()];
        double? sliceMm = ContourLayers.Median(ContourLayers.Gaps(slicesZMm));
        double? levelMm = sliceMm ?? CommonGapMm(drawn.Where(structure => structure.Frame is null));
        double? tiltedMm = CommonGapMm(drawn.Where(structure => structure.Frame is not null));

        Structure OnSlices(Structure structure) =>
            structure.Frame is null
                ? structure with
                {
                    SliceZMm = Bridged(slicesZMm),
                    SliceGapMm = levelMm ?? tiltedMm,
                }
                : structure with
                {
                    SliceGapMm = tiltedMm ?? levelMm,
                };

        // A body that stands in for the CT must not vouch for its own skipped slices.
        double[] Bridged(double[] heights) => ctSlicesZMm is null ? WithLoneGapsFilled(heights) : heights;

        Structures =
        [
            .. drawn.Select(structure =>
                Repair(
                    OnSlices(structure),
                    isBody: bodies.Contains(structure),
                    knowsSlices: sliceMm is not null && structure.Frame is null
                )
            ),
        ];
        foreach (IGrouping<string, Structure> alike in drawn.Where(each => each.Frame is not null).GroupBy(Tilt))
            remarks.Add(
                $"The contours of {StructureNames.Quoted(alike.Select(structure => structure.Name))} lie in planes "
                    + $"that are tilted {alike.Key}° from transversal, and were joined along those planes' normal."
            );
    }

    public Structure[] Structures { get; }

    public IReadOnlyList<string> Remarks => remarks;

    private static string Tilt(Structure structure) => Invariant($"{structure.Frame!.TiltDegrees:0.0#}");

    private static double[] Heights(IEnumerable<Contour> contours) =>
        [.. ContourLayers.Group(contours).Select(plane => plane[0].ZMm)];

    /// <summary>Adds a slice to each gap that is wide against those on both sides of it.</summary>
    private static double[] WithLoneGapsFilled(double[] heights)
    {
        double[] gaps = [.. ContourLayers.Gaps(heights)];
        IEnumerable<double> missing =
            from gap in Enumerable.Range(1, Math.Max(0, gaps.Length - 2))
            where gaps[gap] > ContourLayers.WidestJoinedGap * Math.Max(gaps[gap - 1], gaps[gap + 1])
            select heights[gap] + gaps[gap] / 2;
        return [.. heights.Concat(missing).Order()];
    }

    /// <summary>The median gap of all structures. Two planes alone may be two pieces, so they count last.</summary>
    private static double? CommonGapMm(IEnumerable<Structure> structures)
    {
        double[][] heights = [.. structures.Select(structure => Heights(structure.Contours))];
        double? MedianOf(IEnumerable<double[]> some) =>
            ContourLayers.Median(
                some.SelectMany(ContourLayers.Gaps)
                    .Where(gap => gap <= ContourLayers.ThickestSliceMm + ContourLayers.SamePlaneMm)
            );
        return MedianOf(heights.Where(planes => planes.Length > 2)) ?? MedianOf(heights);
    }

    private static string Listed(IEnumerable<string> places)
    {
        string[] all = [.. places.Distinct()];
        string more = all.Length > PlacesListed ? $", and in {all.Length - PlacesListed} more places" : "";
        return $"{string.Join(", ", all.Take(PlacesListed))} mm{more}";
    }

    /// <summary>Where a plane lies in the patient. A tilted one is placed by the middle of its structure.</summary>
    private static double PatientZMm(Structure structure, double heightMm)
    {
        if (structure.Frame is not { } frame)
            return heightMm;
        Vec3 middle = Box.Around(structure.Contours.SelectMany(contour => contour.PointsMm)).Centre;
        return frame.ToPatient(middle with { Z = heightMm }).Z;
    }

    private static string At(Structure structure, IEnumerable<double> heightsMm) =>
        "at z = " + Listed(heightsMm.Select(height => Invariant($"{PatientZMm(structure, height):0.#}")));

    private Structure Repair(Structure structure, bool isBody, bool knowsSlices)
    {
        if (structure.IsEmpty)
            return structure;

        structure = WithPlanesRepaired(structure with { Drawn = structure.Contours });
        ContourLayers layers = new(structure, ctSliceMm: null);
        SkippedSlices skipped = new(layers, isBody);
        string Between(List<int> uppers) =>
            "between z = "
            + Listed(
                uppers.Select(upper =>
                    Invariant(
                        $"{PatientZMm(structure, layers.ZMm[upper - 1]):0.#} and "
                            + $"{PatientZMm(structure, layers.ZMm[upper]):0.#}"
                    )
                )
            );

        string name = $"'{structure.Name}'";
        if (skipped.Bridged.Count > 0)
            remarks.Add(
                $"{name} has no contour {Between(skipped.Bridged)}. The gap was taken for skipped slices, and filled."
            );
        if (skipped.Doubtful.Count > 0)
            remarks.Add(
                $"{name} has no contour {Between(skipped.Doubtful)}, and was taken as separate pieces there. "
                    + "If it is one piece, interpolate it in the planning system and export again."
            );
        if (skipped.Restored.Count > 0)
            remarks.Add(
                $"{name} lacks one of its parts {At(structure, skipped.Restored.Select(contour => contour.ZMm))}. "
                    + "The part goes on beyond, so it was filled in."
            );

        structure = structure with
        {
            Contours = [.. structure.Contours, .. skipped.Restored],
            BridgesZMm = [.. skipped.Bridged.Select(upper => layers.ZMm[upper] - layers.GapBelowMm(upper) / 2)],
        };
        RemarkOnSpacing(structure, new(structure, ctSliceMm: null), knowsSlices);
        return structure;
    }

    private Structure WithPlanesRepaired(Structure structure)
    {
        List<Contour> contours = [];
        (List<double> repeated, List<double> crossing, List<double> uneven) = ([], [], []);
        foreach (List<Contour> plane in ContourLayers.Group(structure.Contours))
        {
            double zMm = plane[0].ZMm;
            PlaneRepair? repair = PlaneRepair.Of([.. plane.Select(contour => contour.VerticesMm)], structure.IsXor);
            contours.AddRange(repair?.Repaired.Select(polygon => new Contour(zMm, polygon)) ?? plane);
            if (repair is { HadRepeats: true })
                repeated.Add(zMm);
            if (repair is { HadCrossings: true })
                crossing.Add(zMm);
            if (plane[^1].ZMm - zMm > ContourLayers.SamePlaneMm)
                uneven.Add(zMm);
        }

        string name = $"'{structure.Name}'";
        if (repeated.Count > 0)
            remarks.Add($"{name} has the same contour twice {At(structure, repeated)}. It counts once.");
        if (crossing.Count > 0)
            remarks.Add(
                $"{name} has contours that cross {At(structure, crossing)}. "
                    + "They were united: only a contour within another is a hole."
            );
        if (uneven.Count > 0)
            remarks.Add(
                $"{name} has contours of slightly different heights {At(structure, uneven)}, taken as one plane."
            );
        return structure with { Contours = contours };
    }

    private void RemarkOnSpacing(Structure structure, ContourLayers layers, bool knowsSlices)
    {
        string name = $"'{structure.Name}'";
        if (layers.Count == 1 && !knowsSlices)
        {
            string reason = structure.SliceGapMm is null
                ? "since nothing shows how far apart the slices are. Export the CT with it"
                : "like the slices of the other structures";
            remarks.Add(
                Invariant($"{name} has one plane, which was taken as {layers.UsualGapMm:0.##} mm thick, {reason}.")
            );
        }

        if (knowsSlices && layers.Count > 1 && layers.UsualGapMm > ContourLayers.WidestJoinedGap * structure.SliceGapMm)
            remarks.Add(
                Invariant(
                    $"{name} is drawn every {layers.UsualGapMm:0.##} mm on slices of {structure.SliceGapMm:0.##} mm, "
                        + $"and was interpolated between."
                )
            );

        bool IsCutOffBelow(int plane) =>
            !layers.JoinsPlaneBelow(plane)
            && (plane == 0 || plane == layers.Count || layers.GapBelowMm(plane) > ContourLayers.ThickestSliceMm);
        int[] strays =
        [
            .. Enumerable.Range(0, layers.Count).Where(plane => IsCutOffBelow(plane) && IsCutOffBelow(plane + 1)),
        ];
        if (strays.Length > 0 && layers.Count - strays.Length >= LeastPlanesBesideStray)
            remarks.Add(
                $"{name} has a lone contour far from the rest, "
                    + $"{At(structure, strays.Select(plane => layers.ZMm[plane]))}. "
                    + "It counts as one slice of the structure: check that it is meant."
            );
    }
}
