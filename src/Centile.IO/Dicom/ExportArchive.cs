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

    public IReadOnlyList<CaseDose> Doses => Read(_ => field ??= [.. export.ReachableDoses.Select(Of)]);

    public ExportedDose Of(CourseDose dose) => new(dose, this);

    /// <summary>An export reads its parts on first use, so it serves one thread at a time.</summary>
    public T Read<T>(Func<DicomExport, T> read)
    {
        lock (gate)
            return read(export);
    }
}

/// <summary>An RT Plan or RT Ion Plan, or one of its fraction groups.</summary>
internal sealed class ExportedPlan(StoredPlan stored, FractionGroup? group = null) : ImportedPlan
{
    public StoredPlan Stored => stored;

    public override string Name => group is null ? stored.Path : $"{stored.Path}, fraction group {group.Number}";

    public override string Label => stored.Label;

    public override string MachineName => stored.MachineName;

    public override int? Fractions => group is null ? stored.Fractions : group.Fractions;

    public override bool IsProton => stored.IsIon;

    public override string? ForeignKind => stored.ForeignKind;

    public override IReadOnlyList<ImportedPlan> Phases =>
        group is null && stored.Groups.Count > 1
            ? [.. stored.Groups.Select(each => new ExportedPlan(stored, each))]
            : [this];

    public override PhaseLabel PhaseLabel =>
        new(Name, $"the plan {Name}", Fractions, IsProton)
        {
            Delivers = [new(stored.Uid is "" ? stored.Sha256 : stored.Uid, group?.Number)],
            CompanionUids = [.. stored.CompanionUids],
        };

    public override IReadOnlyList<DosePhase> DosesIn(PatientCase patient)
    {
        ExportArchive archive = ArchiveOf(patient);
        IReadOnlyList<CourseDose> courses = archive.Read(export => export.DosesOf(stored));
        IEnumerable<DosePart> parts = courses.SelectMany(course => course.Parts);
        DosePart[] own = [.. parts.Where(part => group is null || part.Group?.Number == group.Number)];
        return own is [] && courses.Count > 0
            ? throw new InputException(
                $"{Name}: {courses[0].Source} is not the dose of this group alone. "
                    + "Export a dose for each fraction group."
            )
            : Array.ConvertAll(own, part => ExportedDose.PhaseOf(part, archive));
    }

    public override PlanBeams Read(PatientCase patient, TreatmentMachine machine) =>
        ArchiveOf(patient).Read(export => export.BeamsOf(stored, machine, group));

    private ExportArchive ArchiveOf(PatientCase patient) =>
        patient.Archive as ExportArchive
        ?? throw new InputException(
            $"{Name}: nothing shows that this plan belongs on {patient.Source}, which was not read from DICOM. "
                + "Evaluate it on the case that it was exported with."
        );
}

/// <summary>An RT Dose, or the doses of the beams or fraction groups of one plan.</summary>
internal sealed class ExportedDose(CourseDose stored, ExportArchive archive) : ImportedDose
{
    public CourseDose Stored => stored;

    public ExportArchive Archive => archive;

    public override string Name => stored.Source;

    public override int? Fractions => stored.Fractions;

    public override bool IsProton => stored.IsProton;

    internal override string? PlanName => stored.Plan?.Path;

    internal override Vec3? IsocentreMm => stored.Plan?.Beams is [var first, ..] ? first.IsocentreMm : null;

    internal override IEnumerable<string> Warnings => stored.Warnings;

    public static DosePhase PhaseOf(DosePart part, ExportArchive archive)
    {
        ExportedDose dose = new(new([part]), archive);
        StoredDose first = part.Files[0];
        string subject = dose.Stored.Plan is { } plan
            ? new ExportedPlan(plan, plan.Groups.Count > 1 ? part.Group : null).PhaseLabel.Subject
            : $"the dose {dose.Name}";
        PhaseLabel label = new(dose.Name, subject, part.Fractions, part.IsProton)
        {
            Delivers = [.. first.PlanReferences.Select(reference => new PlanShare(reference.Uid, part.Group?.Number))],
            ConcurrentFractions = part.ConcurrentFractions,
            CompanionUids = [.. part.Plans.SelectMany(each => each.CompanionUids)],
        };
        return new(dose, label, allowsRelative => archive.Read(_ => part.Read(allowsRelative)))
        {
            IsConverted = part.IsConverted,
        };
    }

    public override IReadOnlyList<DosePhase> PhasesOn(PatientCase patient)
    {
        CourseDose placed = (patient.Archive as ExportArchive)?.Read(export => export.InSameFrame(stored)) ?? stored;
        return [.. placed.RequireWhole().Parts.Select(part => PhaseOf(part, archive))];
    }

    internal override Volume ReadGy(bool allowsRelative) => archive.Read(_ => stored.Read(allowsRelative));
}
