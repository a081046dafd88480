using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Planning;

namespace Centile.IO.Dicom;

/// <summary>An export's plans and doses as the library's own types. Any thread may use them.</summary>
internal sealed class ExportArchive(DicomExport export) : ICaseArchive
{
    private readonly Lock gate = new();

    public IReadOnlyList<CasePlan> Plans =>
        Read(_ => field ??= [.. export.FittingPlans.Select(plan => new ExportedPlan(plan))]);

    public IReadOnlyList<CaseDose> Doses => Read(_ => field ??= [.. export.FittingDoses.Select(Of)]);

    public ExportedDose Of(CourseDose dose) => new(dose, this);

    /// <summary>An export reads its parts on first use, so it serves one thread at a time.</summary>
    public T Read<T>(Func<DicomExport, T> read)
    {
        lock (gate)
            return read(export);
    }
}

/// <summary>An RT Plan or RT Ion Plan.</summary>
internal sealed class ExportedPlan(StoredPlan stored) : ImportedPlan
{
    public StoredPlan Stored => stored;

    public override string Name => stored.Path;

    public override string Label => stored.Label;

    public override string MachineName => stored.MachineName;

    public override int? Fractions => stored.Fractions;

    public override bool IsProton => stored.IsIon;

    public override IReadOnlyList<CaseDose> DosesIn(PatientCase patient)
    {
        ExportArchive archive = ArchiveOf(patient);
        return [.. archive.Read(export => export.DosesOf(stored)).Select(archive.Of)];
    }

    public override PlanBeams Read(PatientCase patient, TreatmentMachine machine) =>
        ArchiveOf(patient).Read(export => export.BeamsOf(stored, machine));

    private ExportArchive ArchiveOf(PatientCase patient) =>
        patient.Archive as ExportArchive
        ?? throw new InputException(
            $"{Name}: nothing shows that this plan belongs on {patient.Source}, which was not read from DICOM. "
                + "Evaluate it on the case that it was exported with."
        );
}

/// <summary>An RT Dose, or the beam doses of one plan.</summary>
internal sealed class ExportedDose(CourseDose stored, ExportArchive archive) : CaseDose
{
    public CourseDose Stored => stored;

    public override string Name => stored.Source;

    public override int? Fractions => stored.Fractions;

    public override bool IsProton => stored.IsProton;

    internal override string? PlanName => stored.Plan?.Path;

    internal override IEnumerable<string> Warnings => stored.Warnings;

    internal override Volume ReadGy(bool allowsRelative) => archive.Read(_ => stored.Read(allowsRelative));

    internal override void RequireSameFrame(PatientCase patient) =>
        (patient.Archive as ExportArchive)?.Read(export => export.InSameFrame(stored));
}
