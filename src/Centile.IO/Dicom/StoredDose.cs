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
        byte[] bytes = store.Read(file);
        DataSet data = DicomReader.Read(bytes, file.Path, Tags.PixelData.Code - 1);
        header = data.Detached();
        IReadOnlyList<DataSet> plans = data.Items(Tags.ReferencedRTPlanSequence);
        PlanReferences =
        [
            .. plans.Select(PlanReference.Read).Where(plan => plan.Uid.Length > 0).DistinctBy(plan => plan.Uid),
        ];
        DataSet[] groups = [.. data.Descend(Tags.ReferencedRTPlanSequence, Tags.ReferencedFractionGroupSequence)];
        GroupNumber = groups is [var group] ? group.Integer(Tags.ReferencedFractionGroupNumber) : null;
        bool hasSummaries = data.Find(Tags.DVHSequence) is not null || data.Find(Tags.RTDoseROISequence) is not null;
        HoldsNoGrid = hasSummaries && !HasPixels(bytes, file.Path);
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

    public string Sha256 => field ??= FileStore.Sha256(file);

    public string FrameOfReferenceUid => header.Text(Tags.FrameOfReferenceUID);

    /// <summary>
    /// Such as PLAN, FRACTION (all fractions of a group) or BEAM. Those that end in _SESSION are of one fraction.
    /// </summary>
    public string SummationType => header.Code(Tags.DoseSummationType);

    /// <summary>PHYSICAL, or EFFECTIVE when it includes an RBE or another biological effect.</summary>
    public string DoseType => header.Code(Tags.DoseType);

    public IReadOnlyList<PlanReference> PlanReferences { get; }

    /// <summary>
    /// Whether it is of several plans. Some systems leave such a sum the references of its first part.
    /// </summary>
    public bool IsPlanSum => SummationType == "MULTI_PLAN" || PlanReferences.Count > 1;

    /// <summary>Empty when it refers to no plan, or is of several.</summary>
    public string PlanUid => !IsPlanSum && PlanReferences is [var plan] ? plan.Uid : "";

    /// <summary>Null unless it refers to exactly one fraction group.</summary>
    public int? GroupNumber { get; }

    /// <summary>Whether it holds only DVHs, dose points or isodose lines, as the standard allows.</summary>
    public bool HoldsNoGrid { get; }

    /// <summary>False for what can never be evaluated: DVHs, a single plane, or a difference.</summary>
    public bool IsDoseVolume =>
        !HoldsNoGrid && DoseType != "ERROR" && header.Text(Tags.NumberOfFrames) is not ("" or "1");

    public bool IsDeformed => header.Code(Tags.SpatialTransformOfDose) == "NON_RIGID";

    /// <summary>Whether its type says that it is of one fraction group, or of beams in one.</summary>
    public bool IsOfOneGroup => IsOfBeams || SummationType is "FRACTION" or "FRACTION_SESSION";

    public bool IsOfBeams => SummationType is "BEAM" or "BEAM_SESSION";

    public IReadOnlyList<int> BeamNumbers { get; }

    /// <summary>Reads the pixels, so it throws what <see cref="Read"/> throws.</summary>
    public double MaxGy => ReadPlaced().Volume.Values.Max();

    /// <summary>Its patient and study, in a frame of reference.</summary>
    public DicomContext ContextIn(string frameOfReferenceUid) => new(header, frameOfReferenceUid);

    /// <summary>The dose in Gy on a grid along the patient axes, to which an oblique one is resampled.</summary>
    public Volume Read() => PlacedVolume.Sum([ReadPlaced()]);

    /// <summary>The dose in Gy on its own grid. Allow relative units only when the dose will be scaled.</summary>
    public PlacedVolume ReadPlaced(bool allowsRelative = false)
    {
        if (HoldsNoGrid)
            throw new InputException(
                $"{Path}: this RT Dose holds only DVHs or dose points, and no grid. Give the one with the dose grid."
            );

        DataSet data = FileStore.ReadObject(file);
        PixelData pixels = new(data);
        double gyPerValue = GyPerValue(data, allowsRelative);
        RigidTransform? toPatient = StraightenIfOblique(data);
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

        return new(new(plane.Grid(stack), stack.Resample(values, value => value)), toPatient);
    }

    private static bool HasPixels(byte[] bytes, string path)
    {
        try
        {
            return DicomReader.Read(bytes, path).Find(Tags.PixelData) is { } pixels
                && (pixels.Fragments is not null || !pixels.Bytes.IsEmpty);
        }
        catch (InputException)
        {
            // They are there and damaged, which reading them will tell.
            return true;
        }
    }

    /// <summary>
    /// Describes an oblique grid in axes of its own, which turn about its first voxel, and returns the way from there
    /// to the patient's. Null for transversal frames along the patient's axes.
    /// </summary>
    private static RigidTransform? StraightenIfOblique(DataSet data)
    {
        // The first moves a voxel 500 mm away by 0.05 mm. The second allows cosines with two decimals.
        const double StraightTolerance = 1e-4;
        const double RoundingTolerance = 0.02;

        double[] cosines = data.RequiredNumbers(Tags.ImageOrientationPatient, 6);
        (Vec3 alongRow, Vec3 downColumn) = (
            new(cosines[0], cosines[1], cosines[2]),
            new(cosines[3], cosines[4], cosines[5])
        );
        double[] flaws = [alongRow.Length - 1, downColumn.Length - 1, alongRow.Dot(downColumn)];
        if (flaws.Max(Math.Abs) > RoundingTolerance)
            throw data.Fault(Tags.ImageOrientationPatient, "is not two perpendicular directions");
        bool isAlongAxes = cosines.All(cosine => Math.Abs(cosine - Math.Round(cosine)) <= StraightTolerance);
        if (isAlongAxes && Math.Abs(alongRow.Z) + Math.Abs(downColumn.Z) < 0.5)
            return null;

        Vec3 firstMm = ImagePlane.ReadPoint(data, Tags.ImagePositionPatient);
        RigidTransform turn = RigidTransform.FromAxes(alongRow, downColumn, Vec3.Zero);
        data.Add(Tags.ImageOrientationPatient, 1, 0, 0, 0, 1, 0);
        return turn with { OriginMm = firstMm - turn.Rotate(firstMm) };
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
