using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Centile.Anatomy;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

internal readonly record struct SliceReference(double ZMm, string Uid);

/// <summary>The patient, study, frame of reference, CT and structure set that written objects belong to.</summary>
internal sealed record DicomContext
{
    public const string Manufacturer = "Centile";

    private static readonly Tag[] CopiedTags =
    [
        Tags.PatientName,
        Tags.PatientID,
        Tags.PatientBirthDate,
        Tags.PatientSex,
        Tags.StudyInstanceUID,
        Tags.StudyDate,
        Tags.StudyTime,
        Tags.StudyID,
        Tags.AccessionNumber,
        Tags.ReferringPhysicianName,
        Tags.PositionReferenceIndicator,
    ];

    /// <summary>Private, so that the patient's name reaches DICOM files and nothing else.</summary>
    private readonly DataSet identity = [];

    public DicomContext(DataSet source, string frameOfReferenceUid)
    {
        foreach (Tag tag in CopiedTags)
            identity.Add(tag, source.Text(tag));
        if (StudyUid.Length == 0)
            identity.Add(Tags.StudyInstanceUID, NewUid());
        FrameOfReferenceUid = frameOfReferenceUid.Length > 0 ? frameOfReferenceUid : NewUid();
    }

    public string StudyUid => identity.Text(Tags.StudyInstanceUID);

    public string FrameOfReferenceUid { get; }

    /// <summary>The structure set that a written plan refers to. Null when the case has none.</summary>
    public string? StructureSetUid { get; init; }

    /// <summary>The boluses in that structure set.</summary>
    public IReadOnlyList<int> BolusRoiNumbers { get; init; } = [];

    public string? CtSeriesUid { get; init; }

    /// <summary>Rising in z.</summary>
    public IReadOnlyList<SliceReference> CtSlices { get; init; } = [];

    /// <summary>
    /// The context of a case that came from no file. The frame of reference follows from the case's fingerprint, so
    /// plans from separate runs on one generated case fit each other's CT. All other UIDs are fresh.
    /// </summary>
    public static DicomContext ForGenerated(PatientCase patient)
    {
        DateTime now = DateTime.Now;
        DataSet identity = new()
        {
            { Tags.PatientName, "Generated^Phantom" },
            { Tags.PatientID, patient.Source },
            { Tags.PatientSex, "O" },
            { Tags.StudyID, "1" },
            { Tags.StudyDate, Date(now) },
            { Tags.StudyTime, Time(now) },
        };
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes(patient.Fingerprint));
        var context = new DicomContext(identity, frameOfReferenceUid: Uid(new Guid(hash.AsSpan(0, 16))));
        if (patient.Ct?.Grid is { } grid)
        {
            SliceReference NewSlice(int z) => new(grid.Centre(0, 0, z).Z, NewUid());
            context = context with
            {
                CtSeriesUid = NewUid(),
                CtSlices = [.. Enumerable.Range(0, grid.CountZ).Select(NewSlice)],
            };
        }

        return context.WithNewStructureSet(patient.Structures);
    }

    /// <summary>The context in which these structures are about to be written.</summary>
    public DicomContext WithNewStructureSet(IReadOnlyList<Structure> structures) =>
        WithStructureSet(NewUid(), structures.Select((structure, index) => KeyValuePair.Create(index + 1, structure)));

    public DicomContext WithStructureSet(string uid, IEnumerable<KeyValuePair<int, Structure>> byRoiNumber) =>
        this with
        {
            StructureSetUid = uid,
            BolusRoiNumbers =
            [
                .. byRoiNumber
                    .Where(roi => roi.Value is { Role: StructureRole.Bolus, Contours.Count: > 0 })
                    .Select(roi => roi.Key),
            ],
        };

    public static string NewUid() => Uid(Guid.NewGuid());

    public static DataSet Reference(string sopClass, string uid) =>
        new() { { Tags.ReferencedSOPClassUID, sopClass }, { Tags.ReferencedSOPInstanceUID, uid } };

    /// <summary>The patient, study, series, equipment and frame of reference modules of a new object.</summary>
    public DataSet NewObject(string sopClass, string modality, string uid, string? seriesUid = null)
    {
        DateTime now = DateTime.Now;
        return new()
        {
            identity,
            { Tags.SOPClassUID, sopClass },
            { Tags.SOPInstanceUID, uid },
            { Tags.InstanceCreationDate, Date(now) },
            { Tags.InstanceCreationTime, Time(now) },
            { Tags.Modality, modality },
            { Tags.SeriesInstanceUID, seriesUid ?? NewUid() },
            { Tags.SeriesNumber, 1 },
            { Tags.SeriesDescription, "Centile, for research only" },
            { Tags.InstanceNumber, 1 },
            { Tags.OperatorsName, "" },
            { Tags.Manufacturer, Manufacturer },
            { Tags.ManufacturerModelName, "Centile" },
            { Tags.SoftwareVersions, typeof(DicomContext).Assembly.GetName().Version?.ToString(3) ?? "" },
            { Tags.FrameOfReferenceUID, FrameOfReferenceUid },
        };
    }

    /// <summary>A UUID under the root 2.25, which needs no registration (PS3.5 section B.2).</summary>
    private static string Uid(Guid uuid) =>
        $"2.25.{BinaryPrimitives.ReadUInt128BigEndian(uuid.ToByteArray(bigEndian: true))}";

    private static string Date(DateTime moment) => moment.ToString("yyyyMMdd", CultureInfo.InvariantCulture);

    private static string Time(DateTime moment) => moment.ToString("HHmmss", CultureInfo.InvariantCulture);
}
