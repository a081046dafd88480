using System.Numerics;
using System.Runtime.InteropServices;
using Centile.Anatomy;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>An RT Structure Set. Points, lines and empty structures are kept by name, with no contours.</summary>
internal sealed class StoredStructureSet
{
    /// <summary>How far a contour's vertices may differ in z, through rounding, and still lie in one slice.</summary>
    private const double FlatnessMm = 0.5;

    private readonly List<string> warnings = [];
    private readonly Dictionary<int, Structure> byNumber = [];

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
        ReferencedUids = ReadReferencedUids(data);

        // The three sequences are joined by ROI number: their orders and lengths differ.
        ILookup<int?, DataSet> shapes = data.Items(Tags.ROIContourSequence)
            .ToLookup(item => item.Integer(Tags.ReferencedROINumber));
        ILookup<int?, DataSet> observations = data.Items(Tags.RTROIObservationsSequence)
            .ToLookup(item => item.Integer(Tags.ReferencedROINumber));
        foreach (DataSet roi in rois)
        {
            int number = roi.RequiredInteger(Tags.ROINumber);
            if (!byNumber.TryAdd(number, ReadStructure(roi, number, shapes[number], [.. observations[number]])))
                throw roi.Fault(
                    Tags.ROINumber,
                    $"is {number} for two structures, so their contours cannot be told apart"
                );
        }

        Structures = [.. rois.Select(roi => byNumber[roi.RequiredInteger(Tags.ROINumber)])];
    }

    public CatalogueEntry Entry { get; }

    public string FrameOfReferenceUid { get; }

    /// <summary>The image series and slices that it says it was drawn on.</summary>
    public HashSet<string> ReferencedUids { get; }

    public IReadOnlyList<Structure> Structures { get; }

    public IReadOnlyList<string> Warnings => warnings;

    public IReadOnlyDictionary<int, Structure> ByRoiNumber => byNumber;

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

        return uids;
    }

    private Structure ReadStructure(DataSet roi, int number, IEnumerable<DataSet> shapes, DataSet[] observations)
    {
        string name = UniqueName(roi.Text(Tags.ROIName) is { Length: > 0 } given ? given : $"ROI {number}", number);
        string type = observations
            .Select(item => item.Code(Tags.RTROIInterpretedType))
            .FirstOrDefault(code => code.Length > 0, "");
        StructureRole role = Structure.RoleOf(type);

        bool foreign =
            roi.Text(Tags.ReferencedFrameOfReferenceUID) is { Length: > 0 } frame && frame != FrameOfReferenceUid;
        if (foreign)
            warnings.Add(
                $"'{name}' was drawn in another frame of reference than the other structures, and is treated as empty."
            );
        List<Contour> contours = foreign
            ? []
            : ReadContours(name, shapes.SelectMany(shape => shape.Items(Tags.ContourSequence)));

        DataSet[] properties = [.. observations.SelectMany(item => item.Items(Tags.ROIPhysicalPropertiesSequence))];
        return new(name, role, contours)
        {
            InterpretedType = type,
            DensityOverrideGPerCc = Property(properties, name, "REL_MASS_DENSITY")
                ?? Property(properties, name, "REL_ELEC_DENSITY"),
            StoppingPowerOverride = Property(properties, name, "REL_STOP_RATIO"),
        };
    }

    private string UniqueName(string name, int number)
    {
        if (!byNumber.Values.Any(earlier => earlier.Name == name))
            return name;
        warnings.Add($"Two structures are named '{name}'. The later one is called '{name} ({number})' here.");
        return $"{name} ({number})";
    }

    private static double? Property(DataSet[] properties, string structure, string code)
    {
        // Osmium, the densest element, has 22.6 g/cc.
        const double Densest = 23;
        DataSet? property = Array.Find(properties, item => item.Code(Tags.ROIPhysicalProperty) == code);
        double? value = property?.Number(Tags.ROIPhysicalPropertyValue);
        return value is null or (>= 0 and <= Densest)
            ? value
            : throw property!.Fault(
                Tags.ROIPhysicalPropertyValue,
                Invariant($"gives '{structure}' a {code} of {value}"),
                "Correct the override and export again."
            );
    }

    private List<Contour> ReadContours(string name, IEnumerable<DataSet> items)
    {
        List<Contour> contours = [];
        HashSet<string> seen = [];
        foreach (DataSet item in items)
        {
            if (item.Code(Tags.ContourGeometricType) is "POINT" or "OPEN_PLANAR" or "OPEN_NONPLANAR")
                continue;

            double[] xyz = item.Numbers(Tags.ContourData);
            if (xyz.Length % 3 != 0 || xyz.Length / 3 < item.Integer(Tags.NumberOfContourPoints) - 1)
                throw item.Fault(
                    Tags.ContourData,
                    $"of '{name}' has {xyz.Length} values for {item.Text(Tags.NumberOfContourPoints)} points"
                );
            if (Array.Exists(xyz, value => Math.Abs(value) > ImagePlane.FarthestMm))
                throw item.Fault(
                    Tags.ContourData,
                    $"of '{name}' lies more than {ImagePlane.FarthestMm / 1000} m from the origin"
                );

            Vector2[] vertices = Vertices(xyz);
            if (vertices.Length < 3)
                continue;

            double[] heights = [.. xyz.Where((_, index) => index % 3 == 2)];
            if (heights.Max() - heights.Min() > FlatnessMm)
            {
                warnings.Add(
                    $"'{name}' has contours that are not transversal, and is treated as empty. "
                        + "Export it on the CT's slices."
                );
                return [];
            }

            // By the even-odd rule a contour stored twice would erase itself.
            if (seen.Add(Convert.ToBase64String(MemoryMarshal.AsBytes(xyz.AsSpan()))))
                contours.Add(new((heights.Min() + heights.Max()) / 2, vertices));
        }

        return [.. contours.OrderBy(contour => contour.ZMm)];
    }

    /// <summary>Without repeats of the vertex before, and without a last vertex that repeats the first.</summary>
    private static Vector2[] Vertices(double[] xyz)
    {
        List<Vector2> vertices = new(xyz.Length / 3);
        for (int at = 0; at < xyz.Length; at += 3)
        {
            Vector2 vertex = new((float)xyz[at], (float)xyz[at + 1]);
            if (vertices.Count == 0 || vertex != vertices[^1])
                vertices.Add(vertex);
        }

        return vertices.Count > 1 && vertices[0] == vertices[^1] ? [.. vertices[..^1]] : [.. vertices];
    }
}
