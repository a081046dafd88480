using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>One RT Dose file. Its pixels are read only by <see cref="Read"/>.</summary>
internal sealed class StoredDose
{
    private readonly FileEntry file;
    private readonly DataSet header;

    public StoredDose(FileEntry file)
    {
        this.file = file;
        using FileStore store = new();
        DataSet data = DicomReader.Read(store.Read(file), file.Path, Tags.PixelData.Code - 1);
        header = data.Detached();
        IReadOnlyList<DataSet> plans = data.Items(Tags.ReferencedRTPlanSequence);
        PlanUid = plans is [var plan] ? plan.Text(Tags.ReferencedSOPInstanceUID) : "";
        IsOfIonPlan = plans.Any(item => item.Text(Tags.ReferencedSOPClassUID) == SopClass.IonPlan);
        BeamNumbers =
        [
            .. data.Descend(
                    Tags.ReferencedRTPlanSequence,
                    Tags.ReferencedFractionGroupSequence,
                    Tags.ReferencedBeamSequence
                )
                .Select(beam => beam.RequiredInteger(Tags.ReferencedBeamNumber)),
        ];
    }

    public string Path => file.Path;

    public string Sha256 => FileStore.Sha256(file);

    /// <summary>Its patient, study and frame of reference.</summary>
    public DicomContext Context => new(header, FrameOfReferenceUid);

    public string FrameOfReferenceUid => header.Text(Tags.FrameOfReferenceUID);

    /// <summary>
    /// Such as PLAN, FRACTION (all fractions of a group) or BEAM. Those that end in _SESSION are of one fraction.
    /// </summary>
    public string SummationType => header.Code(Tags.DoseSummationType);

    /// <summary>PHYSICAL, or EFFECTIVE when an RBE is included.</summary>
    public string DoseType => header.Code(Tags.DoseType);

    /// <summary>Empty when it refers to no plan or to several.</summary>
    public string PlanUid { get; }

    public bool IsOfIonPlan { get; }

    public bool IsOfBeams => SummationType is "BEAM" or "BEAM_SESSION";

    public IReadOnlyList<int> BeamNumbers { get; }

    /// <summary>Reads the pixels, so it throws what <see cref="Read"/> throws.</summary>
    public double MaxGy => Read().Values.Max();

    /// <summary>
    /// The dose in Gy as stored, turned onto the patient axes. Allow relative units only when the dose will be scaled.
    /// </summary>
    public Volume Read(bool allowsRelative = false)
    {
        DataSet data = FileStore.ReadObject(file);
        PixelData pixels = new(data);
        double gyPerValue = GyPerValue(data, allowsRelative);
        ImagePlane plane = ImagePlane.Read(data);
        (double ZMm, int Frame)[] frames =
        [
            .. FramePositions(data, plane, pixels.Frames).Select((z, frame) => (z, frame)).Order(),
        ];
        SliceStack stack = new([.. frames.Select(frame => frame.ZMm)]);
        if (stack.GapsMm.Min() < 0.01 || stack.GapsMm.Sum() > ImagePlane.FarthestMm)
            throw data.Fault(Tags.GridFrameOffsetVector, "puts two frames in one place, or spreads them over metres");
        stack.RequireRoom(plane, sizeof(float), Path);

        int size = plane.Rows * plane.Columns;
        double[] stored = new double[size];
        float[] scaled = new float[size];
        float[] values = new float[size * frames.Length];
        for (int slice = 0; slice < frames.Length; slice++)
        {
            pixels.Decode(frames[slice].Frame, stored);
            for (int pixel = 0; pixel < size; pixel++)
                scaled[pixel] = (float)(stored[pixel] * gyPerValue);
            plane.Place<float>(scaled, values.AsSpan(slice * size, size));
        }

        return new(plane.Grid(stack), stack.Resample(values, value => value));
    }

    private static double GyPerValue(DataSet data, bool allowsRelative)
    {
        if (data.Code(Tags.DoseType) == "ERROR")
            throw data.Fault(
                Tags.DoseType,
                "is ERROR: the file holds a difference or an uncertainty",
                "Export the plan's dose."
            );

        double scaling = data.RequiredNumber(Tags.DoseGridScaling);
        if (scaling is <= 0 or > 1e6)
            throw data.Fault(Tags.DoseGridScaling, $"is {scaling}");
        return data.Code(Tags.DoseUnits) switch
        {
            "GY" => scaling,
            "RELATIVE" when allowsRelative => scaling,
            "CGY" => scaling / 100,
            string unit => throw data.Fault(
                Tags.DoseUnits,
                $"is '{unit}', and nothing says how many Gy that is",
                "Export the absolute dose, or evaluate it with --normalize."
            ),
        };
    }

    /// <summary>
    /// Offsets that start at zero run along the image normal, which points to the feet in some patient positions.
    /// Otherwise they are z itself, and start at the first frame's (PS3.3 section C.8.8.3.2).
    /// </summary>
    private static double[] FramePositions(DataSet data, ImagePlane plane, int frameCount)
    {
        if (frameCount < 2)
            throw data.Fault(
                Tags.NumberOfFrames,
                "says that this is a single dose plane",
                "Export the dose as one 3D grid."
            );

        double[] offsets = data.RequiredNumbers(Tags.GridFrameOffsetVector, frameCount);
        if (Math.Abs(offsets[0]) < 1e-3)
            return [.. offsets.Select(offset => plane.FirstPixelMm.Z + plane.NormalZ * offset)];
        if (Math.Abs(offsets[0] - plane.FirstPixelMm.Z) <= SliceStack.SamePositionMm)
            return offsets;
        throw data.Fault(
            Tags.GridFrameOffsetVector,
            $"starts at {offsets[0]}, which is neither 0 nor the first frame's z of {plane.FirstPixelMm.Z}"
        );
    }
}
