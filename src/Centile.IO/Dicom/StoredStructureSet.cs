using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>
/// An RT Structure Set. Points, lines, and empty or damaged structures are kept by name, with no
/// contours.
/// </summary>
internal sealed class StoredStructureSet
{
    /// <summary>The geometric type of contours that cancel where they overlap.</summary>
    public const string XorType = "CLOSEDPLANAR_XOR";

    private readonly List<string> warnings = [];
    private readonly List<Structure> structures = [];
    private readonly Dictionary<int, Structure> byNumber = [];

    /// <summary>The image series and slices that it says it was drawn on.</summary>
    private readonly HashSet<string> referencedUids;

    public StoredStructureSet(CatalogueEntry entry)
    {
        Entry = entry;
        DataSet data = FileStore.ReadObject(entry.File);
        IReadOnlyList<DataSet> rois = data.Items(Tags.StructureSetROISequence);
        if (rois.Count > Limits.Structures)
            throw data.Fault(
                Tags.StructureSetROISequence,
                $"has {rois.Count} structures, past the limit of {Limits.Structures}",
                "Export fewer."
            );
        if (data.Find(Tags.ROIContourSequence) is null)
            throw data.Fault(Tags.ROIContourSequence, "is missing, as when a file is cut short");
        if (data.Find(Tags.RTROIObservationsSequence) is null)
            warnings.Add($"{entry.File.Name} gives no structure types or density overrides; it may be cut short.");

        FrameOfReferenceUid = CommonestFrame(data, rois);
        referencedUids = ReadReferencedUids(data);

        // The three sequences are joined by ROI number: their orders and lengths differ.
        ILookup<int?, DataSet> shapes = data.Items(Tags.ROIContourSequence)
            .ToLookup(item => NumberIn(item, Tags.ReferencedROINumber));
        ILookup<int?, DataSet> observations = data.Items(Tags.RTROIObservationsSequence)
            .ToLookup(item => NumberIn(item, Tags.ReferencedROINumber));
        ILookup<int?, DataSet> numbered = rois.ToLookup(roi => NumberIn(roi, Tags.ROINumber));
        foreach (DataSet roi in rois)
        {
            int? number = NumberIn(roi, Tags.ROINumber);
            string? flaw =
                number is null ? "has no ROI number"
                : numbered[number].Count() > 1 ? $"shares the ROI number {number}"
                : null;
            Structure named = ReadNameAndType(
                roi,
                number ?? structures.Count + 1,
                number is null ? [] : [.. observations[number]]
            );
            Structure structure = flaw is null
                ? WithContours(named, roi, shapes[number])
                : named with { Defect = $"It {flaw}, so its contours are unknown. Export it again." };
            if (structure.Defect is { } defect)
                warnings.Add($"'{structure.Name}' is treated as empty. {defect}");
            structures.Add(structure);
            if (number is not null)
                byNumber.TryAdd(number.Value, structure);
        }

        IEnumerable<DataSet> strays = shapes
            .Where(alike => alike.Key is null || !numbered.Contains(alike.Key))
            .SelectMany(alike => alike);
        if (strays.Any(shape => shape.Items(Tags.ContourSequence).Count > 0))
            warnings.Add($"{entry.File.Name} holds contours of no structure that it lists. They were passed over.");
    }

    public CatalogueEntry Entry { get; }

    public string FrameOfReferenceUid { get; }

    public IReadOnlyList<Structure> Structures => structures;

    public IReadOnlyList<string> Warnings => warnings;

    public IReadOnlyDictionary<int, Structure> ByRoiNumber => byNumber;

    public bool RefersTo(CatalogueEntry[] series) =>
        referencedUids.Contains(series[0].Header.Text(Tags.SeriesInstanceUID))
        || Array.Exists(series, slice => referencedUids.Contains(slice.Uid));

    /// <summary>Whether it names its images, and these are not among them.</summary>
    public bool IsDrawnOnAnother(CatalogueEntry[] series) => referencedUids.Count > 0 && !RefersTo(series);

    /// <summary>Null also for a damaged number, which must not stop the other structures.</summary>
    private static int? NumberIn(DataSet item, Tag tag)
    {
        try
        {
            return item.Integer(tag);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static string CommonestFrame(DataSet data, IReadOnlyList<DataSet> rois)
    {
        IEnumerable<string> ofRois = rois.Select(roi => roi.Text(Tags.ReferencedFrameOfReferenceUID));
        IEnumerable<string> listed = data.Items(Tags.ReferencedFrameOfReferenceSequence)
            .Select(frame => frame.Text(Tags.FrameOfReferenceUID));
        return ofRois
            .Concat(listed)
            .Where(uid => uid.Length > 0)
            .CountBy(uid => uid)
            .OrderByDescending(frame => frame.Value)
            .Select(frame => frame.Key)
            .FirstOrDefault(data.Text(Tags.FrameOfReferenceUID));
    }

    private static HashSet<string> ReadReferencedUids(DataSet data)
    {
        HashSet<string> uids = [];
        Tag[] path =
        [
            Tags.ReferencedFrameOfReferenceSequence,
            Tags.RTReferencedStudySequence,
            Tags.RTReferencedSeriesSequence,
        ];
        foreach (DataSet series in data.Descend(path))
        {
            uids.Add(series.Text(Tags.SeriesInstanceUID));
            foreach (DataSet image in series.Items(Tags.ContourImageSequence))
                uids.Add(image.Text(Tags.ReferencedSOPInstanceUID));
        }

        uids.Remove("");
        return uids;
    }

    private Structure ReadNameAndType(DataSet roi, int number, DataSet[] observations)
    {
        string name = UniqueName(roi.Text(Tags.ROIName) is { Length: > 0 } given ? given : $"ROI {number}", number);
        string type = observations
            .Select(item => item.Code(Tags.RTROIInterpretedType))
            .FirstOrDefault(code => code.Length > 0, "");
        return new(name, Structure.RoleOf(type), [])
        {
            InterpretedType = type,
            Override = RoiMaterial.Read(observations, name, warnings),
        };
    }

    private string UniqueName(string name, int number)
    {
        if (!structures.Exists(earlier => StructureNames.Spelling(earlier.Name) == StructureNames.Spelling(name)))
            return name;
        warnings.Add(
            $"Two structures are named '{name}'. That name means the first here, and '{name} ({number})' the later one."
        );
        return $"{name} ({number})";
    }

    private Structure WithContours(Structure structure, DataSet roi, IEnumerable<DataSet> shapes)
    {
        if (roi.Text(Tags.ReferencedFrameOfReferenceUID) is { Length: > 0 } frame && frame != FrameOfReferenceUid)
            return structure with
            {
                Defect = "It was drawn in another frame of reference than the other structures. Copy it to the CT.",
            };

        try
        {
            static bool IsLine(DataSet item) =>
                item.Code(Tags.ContourGeometricType) is "OPEN_PLANAR" or "OPEN_NONPLANAR";
            DataSet[] all = [.. shapes.SelectMany(shape => shape.Items(Tags.ContourSequence))];
            DataSet[] closed = [.. all.Where(item => !IsLine(item) && item.Code(Tags.ContourGeometricType) != "POINT")];
            Vec3[][] rings = [.. closed.Select(ReadRing).Where(ring => ring.Length >= 3)];
            if (rings.Length > 0 && all.Any(item => IsLine(item) && item.Integer(Tags.NumberOfContourPoints) >= 3))
                warnings.Add($"'{structure.Name}' has open contours among its closed ones. They enclose nothing.");
            bool isXor = Array.Exists(closed, item => item.Code(Tags.ContourGeometricType) == XorType);
            return ContourFrame.Flatten(rings) is var (axes, contours)
                ? structure with
                {
                    Contours = contours,
                    Frame = axes,
                    IsXor = isXor,
                }
                : structure with
                {
                    Defect =
                        "Its contours are not transversal, and lie in no parallel planes. "
                        + "Export it on the CT's slices.",
                };
        }
        catch (InputException failure)
        {
            // Part of a structure would give a wrong value that looks right.
            return structure with { Defect = failure.Message };
        }
    }

    /// <summary>Without repeats of the vertex before, and without a last vertex that repeats the first.</summary>
    private static Vec3[] ReadRing(DataSet item)
    {
        double[] xyz = item.Numbers(Tags.ContourData);
        if (xyz.Length % 3 != 0 || xyz.Length / 3 < item.Integer(Tags.NumberOfContourPoints) - 1)
            throw item.Fault(
                Tags.ContourData,
                $"has {xyz.Length} values for {item.Text(Tags.NumberOfContourPoints)} points"
            );
        if (Array.Exists(xyz, value => Math.Abs(value) > ImagePlane.FarthestMm))
            throw item.Fault(Tags.ContourData, $"lies more than {ImagePlane.FarthestMm / 1000} m from the origin");

        List<Vec3> ring = new(xyz.Length / 3);
        for (int at = 0; at < xyz.Length; at += 3)
        {
            Vec3 vertex = new(xyz[at], xyz[at + 1], xyz[at + 2]);
            if (ring.Count == 0 || vertex.ToVector3() != ring[^1].ToVector3())
                ring.Add(vertex);
        }

        return ring.Count > 1 && ring[0].ToVector3() == ring[^1].ToVector3() ? [.. ring[..^1]] : [.. ring];
    }
}
