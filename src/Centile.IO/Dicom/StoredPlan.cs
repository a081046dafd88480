using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>
/// An RT Plan or RT Ion Plan. Any plan has the summary; <see cref="Read"/> refuses one that cannot be recomputed.
/// </summary>
internal sealed class StoredPlan
{
    private readonly FileEntry file;
    private readonly DataSet data;
    private readonly List<string> warnings = [];

    public StoredPlan(FileEntry file)
    {
        this.file = file;
        data = FileStore.ReadObject(file);
        IsIon = data.Text(Tags.SOPClassUID) == SopClass.IonPlan || data.Find(Tags.IonBeamSequence) is not null;

        // Metersets are joined by beam number. A beam that no fraction group names is not delivered.
        ILookup<int?, double?> metersets = data.Descend(Tags.FractionGroupSequence, Tags.ReferencedBeamSequence)
            .ToLookup(item => item.Integer(Tags.ReferencedBeamNumber), item => item.Number(Tags.BeamMeterset));
        IReadOnlyList<DataSet> all = data.Items(IsIon ? Tags.IonBeamSequence : Tags.BeamSequence);
        ILookup<int?, DataSet> numbered = all.ToLookup(beam => beam.Integer(Tags.BeamNumber));
        if (metersets.FirstOrDefault(beam => numbered[beam.Key].Count() != 1) is { } unclear)
            throw data.Fault(
                Tags.ReferencedBeamNumber,
                $"names beam {unclear.Key}, which the plan holds {numbered[unclear.Key].Count()} times"
            );
        Beams =
        [
            .. all.Where(beam => beam.Code(Tags.TreatmentDeliveryType) is "" or "TREATMENT" or "CONTINUATION")
                .Where(beam => metersets.Count == 0 || metersets.Contains(beam.Integer(Tags.BeamNumber)))
                .Select(beam => new StoredBeam(beam, IsIon, metersets[beam.Integer(Tags.BeamNumber)].FirstOrDefault())),
        ];
    }

    public string Path => file.Path;

    public string Sha256 => FileStore.Sha256(file);

    public bool IsCentiles => data.Text(Tags.Manufacturer) == DicomContext.Manufacturer;

    public bool IsIon { get; }

    public string Uid => data.Text(Tags.SOPInstanceUID);

    public string Label => data.Text(Tags.RTPlanLabel);

    /// <summary>Empty in plans that leave it to their structure set.</summary>
    public string FrameOfReferenceUid => data.Text(Tags.FrameOfReferenceUID);

    public string StructureSetUid =>
        data.Items(Tags.ReferencedStructureSetSequence) is [var set, ..] ? set.Text(Tags.ReferencedSOPInstanceUID) : "";

    /// <summary>Treatment beams only: no setup or imaging beams.</summary>
    public IReadOnlyList<StoredBeam> Beams { get; }

    /// <summary>PBS, VMAT, IMRT, arc, static, electron or broad ion beam; several are joined by " + ".</summary>
    public string Technique =>
        Beams.Count == 0 ? "no beams" : string.Join(" + ", Beams.Select(beam => beam.Technique).Distinct());

    public string MachineName =>
        string.Join(" + ", Beams.Select(beam => beam.Data.Text(Tags.TreatmentMachineName)).Distinct());

    /// <summary>Null when the plan states none, or has several fraction groups.</summary>
    public int? Fractions =>
        data.Items(Tags.FractionGroupSequence) is [var group] ? group.Integer(Tags.NumberOfFractionsPlanned) : null;

    /// <summary>What the last <see cref="Read"/> assumed.</summary>
    public IReadOnlyList<string> Warnings => [.. warnings.Distinct()];

    /// <summary>
    /// A <see cref="PbsPlan"/> or <see cref="PhotonPlan"/> with one beam for each of <see cref="Beams"/>.
    /// </summary>
    /// <param name="machine">
    /// Gives a range shifter's thickness where the plan does not, and turns proton counts into MU.
    /// </param>
    public TreatmentPlan Read(ProtonMachine? machine = null)
    {
        warnings.Clear();
        if (data.Code(Tags.PlanIntent) is "VERIFICATION" or "MACHINE_QA")
            warnings.Add(
                "This is a verification plan. Such a plan often has other angles and another isocentre than the "
                    + "patient's, and then misses the target."
            );
        if (Beams.Count is 0 or > Limits.Beams)
            throw new InputException(
                $"{Path}: the plan has {Beams.Count} external treatment beams, "
                    + $"and Centile takes 1 to {Limits.Beams}. Evaluate it from its RT Dose with --dose."
            );
        if (data.Items(Tags.FractionGroupSequence).Count > 1)
            throw data.Fault(
                Tags.FractionGroupSequence,
                "has several fraction groups",
                "Export each group as a plan of its own."
            );
        if (Fractions is not (>= 1 and <= Limits.Fractions and int fractions))
            throw data.Fault(
                Tags.NumberOfFractionsPlanned,
                $"is missing or outside 1 to {Limits.Fractions}",
                "Set it and export the plan again."
            );
        if (Beams.DistinctBy(beam => beam.Data.Text(Tags.TreatmentMachineName)).Count() > 1)
            throw data.Fault(
                Tags.TreatmentMachineName,
                $"differs between the beams: {MachineName}",
                "Evaluate the plan from its RT Dose with --dose."
            );

        return IsIon
            ? new PbsPlan(
                MachineName,
                fractions,
                ReadPosition(),
                [.. Beams.Select(beam => new IonBeamReader(beam, machine ?? ProtonMachine.Generic, warnings).Read())]
            )
            : new PhotonPlan(MachineName, fractions, ReadPosition(), [.. Beams.Select(PhotonBeamReader.Read)]);
    }

    private PatientPosition ReadPosition()
    {
        IReadOnlyList<DataSet> setups = data.Items(Tags.PatientSetupSequence);
        HashSet<int?> used = [.. Beams.Select(beam => beam.Data.Integer(Tags.ReferencedPatientSetupNumber))];
        PatientPosition?[] positions =
        [
            .. setups
                .Where(setup => used.Contains(null) || used.Contains(setup.Integer(Tags.PatientSetupNumber)))
                .Select(PatientPositions.Read)
                .Distinct(),
        ];
        return positions is [PatientPosition only]
            ? only
            : throw data.Fault(
                Tags.PatientPosition,
                positions.Length > 1 ? "differs between the beams" : "is missing",
                "Export the plan with one patient setup."
            );
    }
}
