using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;
using Centile.Planning;

namespace Centile.IO.Dicom;

/// <summary>
/// A folder or zip of DICOM files. Opening reads only headers; each part is decoded when it is first asked for, and
/// may then throw <see cref="InputException"/>. Not safe for several threads.
/// </summary>
internal sealed class DicomExport
{
    private readonly Catalogue catalogue;
    private readonly ExportChooser chooser;
    private readonly Lazy<StoredStructureSet?> structureSet;
    private readonly Lazy<CtSeries?> ctSeries;
    private readonly List<string> remarks = [];
    private string[] anatomyRemarks = [];

    private DicomExport(Catalogue catalogue)
    {
        this.catalogue = catalogue;
        Archive = new(this);
        chooser = new(catalogue, remarks.Add);
        structureSet = new(() => chooser.StructureSet(() => Plans));
        ctSeries = new(() => chooser.Ct(() => structureSet.Value));
    }

    public string Path => catalogue.Path;

    public ExportArchive Archive { get; }

    /// <summary>All that hold a DICOM object.</summary>
    public IReadOnlyList<FileEntry> Files => catalogue.Files;

    /// <summary>Whether there is any, usable or not.</summary>
    public bool HasCt => catalogue.Of(ObjectKind.CtSlice).Count + catalogue.Of(ObjectKind.EnhancedCt).Count > 0;

    /// <summary>The structure set with the CT that it was drawn on. Either may be absent.</summary>
    public PatientCase Case => field ??= NewCase(Ct?.Read());

    /// <summary>The case without its CT, which is neither decoded nor checked.</summary>
    public PatientCase StructuresOnly => field ??= NewCase(null);

    /// <summary>The CT's grid and patient position, from the headers alone.</summary>
    public CtSeries? Ct => ctSeries.Value;

    /// <summary>About the files, and about the CT and structures as far as they have been read.</summary>
    public IReadOnlyList<string> Warnings =>
        [
            .. catalogue.Warnings,
            .. remarks.Distinct(),
            .. (structureSet.IsValueCreated ? structureSet.Value?.Warnings : null) ?? [],
            .. (ctSeries.IsValueCreated ? Ct?.Warnings : null) ?? [],
            .. anatomyRemarks,
        ];

    public DicomContext Context => field ??= NewContext();

    public IReadOnlyList<StoredPlan> Plans =>
        field ??= catalogue.Of(ObjectKind.Plan).ConvertAll(entry => new StoredPlan(entry.File));

    /// <summary>Every file with a dose grid, for listing. Evaluate one of <see cref="CourseDoses"/>.</summary>
    public IReadOnlyList<StoredDose> Doses => field ??= ReadDoses();

    public bool HasDoseWithoutGrid => Doses.Count < catalogue.Of(ObjectKind.Dose).Count;

    /// <summary>The doses of whole courses that the files give.</summary>
    public IReadOnlyList<CourseDose> CourseDoses => field ??= CourseDose.Among(Doses, Plans);

    /// <summary>The plans that there are to choose from, leaving out those of other scans.</summary>
    public IReadOnlyList<StoredPlan> FittingPlans => InOwnFrame(Plans, plan => plan.FrameOfReferenceUid);

    /// <summary>The same for doses, also leaving out planes and differences where there is anything else.</summary>
    public IReadOnlyList<CourseDose> FittingDoses =>
        InOwnFrame(Preferring(CourseDoses, dose => dose.Files[0].IsDoseVolume), dose => dose.FrameOfReferenceUid);

    /// <summary><see cref="FittingDoses"/>, and then those of other scans that a registration brings here.</summary>
    public IReadOnlyList<CourseDose> ReachableDoses =>
        [
            .. FittingDoses.Select(dose => InSameFrameOrNull(dose) ?? dose),
            .. CourseDoses
                .Except(FittingDoses)
                .Where(dose => dose.Files[0].IsDoseVolume)
                .Select(InSameFrameOrNull)
                .OfType<CourseDose>(),
        ];

    /// <summary>Every structure set, as a path that <see cref="Open"/> takes to choose it.</summary>
    public IReadOnlyList<string> StructureSetPaths =>
        catalogue.Of(ObjectKind.StructureSet).ConvertAll(entry => entry.File.Path);

    private string OwnFrame =>
        structureSet.Value?.FrameOfReferenceUid ?? Ct?.Header.Text(Tags.FrameOfReferenceUID) ?? "";

    /// <param name="path">
    /// A folder, a zip, or one file in either. A structure set brings the files beside it along.
    /// </param>
    public static DicomExport Open(string path) => new(Catalogue.Scan(path));

    /// <summary>The plan at a path or with a name inside the export; without one, the export's only plan.</summary>
    public StoredPlan ChoosePlan(string? path) =>
        path is null ? chooser.Only(FittingPlans, plan => plan.Path, "plan") : PlanFile.Open(Locate(path));

    /// <summary>
    /// The dose at a path or with a name inside the export; without one, the export's only course dose.
    /// </summary>
    /// <exception cref="InputException">Also when it is not in the structures' frame of reference.</exception>
    public CourseDose ChooseDose(string? path) =>
        path is null
            ? InSameFrame(chooser.Only(FittingDoses, course => course.Source, "dose"))
            : ChooseDoses([path])[0];

    /// <summary>The doses at some paths. Files that are parts of one plan's dose give it once.</summary>
    public IReadOnlyList<CourseDose> ChooseDoses(IEnumerable<string> paths) =>
        [.. NamedDoses.Courses([.. paths.Select(Locate)], Doses, Plans).Select(InSameFrame)];

    /// <summary>The dose in the structures' frame of reference, by a rigid registration if it is in another.</summary>
    public CourseDose InSameFrame(CourseDose dose) =>
        dose with { Parts = [.. dose.Parts.Select(part => part with { Registration = LinkOf(part.Files[0]) })] };

    /// <summary>
    /// For a dose's evaluation, where the CT is only for the pictures, so that a fault in it stops nothing.
    /// </summary>
    public PatientCase CaseWithCtIfUsable()
    {
        // A fault in the structures must still stop it.
        _ = StructuresOnly;
        try
        {
            return Case;
        }
        catch (InputException failure)
        {
            return NewCase(ct: null, $"The CT is not needed and was left out. {failure.Message}");
        }
    }

    /// <summary>
    /// The doses that refer to a plan alone, in the export or else beside the plan's file. The export's only plan also
    /// gets those that refer to none.
    /// </summary>
    public IReadOnlyList<CourseDose> DosesOf(StoredPlan plan)
    {
        bool IsOfPlan(StoredDose dose) => dose.PlanUid.Length > 0 && dose.PlanUid == plan.Uid;
        static bool IsOfNone(StoredDose dose) => dose.PlanReferences.Count == 0 && !dose.IsPlanSum;
        List<CourseDose> Among(IEnumerable<StoredDose> doses)
        {
            IEnumerable<StoredDose> usable = doses.Where(dose =>
                dose.IsDoseVolume && IsOwnFrame(dose.FrameOfReferenceUid)
            );
            return CourseDose.Among([.. usable.DistinctBy(dose => dose.Sha256)], [plan]);
        }

        if (Among(Doses.Where(IsOfPlan)) is [_, ..] own)
            return own;
        return Plans is [var only] && only.Uid == plan.Uid
            ? Among(Doses.Where(IsOfNone))
            : Among(Catalogue.Beside(plan.Path, ObjectKind.Dose).Select(file => new StoredDose(file)).Where(IsOfPlan));
    }

    /// <summary>Reads a plan for recomputation on this export's CT, after checking that it belongs there.</summary>
    /// <param name="stored">The plan.</param>
    /// <param name="machine">Must have its beam quality.</param>
    /// <param name="group">One of its fraction groups; null for the only one.</param>
    public PlanBeams BeamsOf(StoredPlan stored, TreatmentMachine? machine = null, FractionGroup? group = null)
    {
        List<string> warnings = [];
        group ??= stored.Groups.Single();
        if (machine is ProtonMachine protons)
            machine = IonMachineCheck.WithSourcesOf(group.Beams, protons, warnings);
        TreatmentPlan plan = stored.Read(machine as ProtonMachine, group);
        if ((machine, plan) is (Linac linac, PhotonPlan photons))
            RequireBeamQuality(stored, photons, linac);
        if (!IsOwnFrame(stored.FrameOfReferenceUid))
            throw OtherFrame(
                stored.Path,
                stored.FrameOfReferenceUid,
                "Give the case that it was made on, or its RT Dose with a rigid registration."
            );
        if (!stored.IsCentiles && structureSet.Value is { } set && set.Entry.Uid != stored.StructureSetUid)
            warnings.Add($"The plan was made on another structure set than {set.Entry.File.Name}.");
        PatientPosition scanned = Case.RequireCt().Position;
        if (scanned != plan.Position)
            warnings.Add(
                $"The CT was scanned {PatientPositions.CodeOf(scanned)} and the plan treats "
                    + $"{PatientPositions.CodeOf(plan.Position)}. Beams follow the plan."
            );
        warnings.AddRange(stored.Warnings);

        // Centile plans with every bolus in place, and numbers them in a structure set of its own.
        List<BeamGroup> groups = stored.IsCentiles
            ? [new(plan, Case)]
            : Boluses.Split(stored, group.Beams, plan, Case, structureSet.Value);
        return new(plan, groups, warnings) { Machine = machine };
    }

    private List<StoredDose> ReadDoses()
    {
        List<StoredDose> all = catalogue.Of(ObjectKind.Dose).ConvertAll(entry => new StoredDose(entry.File));
        foreach (StoredDose dose in all.Where(dose => dose.HoldsNoGrid))
            remarks.Add($"{dose.Path} holds only DVHs or dose points, and was passed over.");
        return all.FindAll(dose => !dose.HoldsNoGrid);
    }

    /// <summary>Null for a dose that needs no registration. That may lie in the export, or beside the dose.</summary>
    private FrameLink? LinkOf(StoredDose dose)
    {
        if (IsOwnFrame(dose.FrameOfReferenceUid))
            return null;

        IEnumerable<FileEntry> files = catalogue
            .Of(ObjectKind.Other)
            .Where(entry => entry.Header.Code(Tags.Modality) == "REG")
            .Select(entry => entry.File);
        if (!Doses.Any(own => own.Path == dose.Path))
            files = files.Concat(Catalogue.Beside(dose.Path, ObjectKind.Other));
        Registrations registrations = new(files);
        string deformable = registrations.HasDeformable ? " A deformable one, as there is here, is not applied." : "";
        return registrations.Link(dose.FrameOfReferenceUid, OwnFrame)
            ?? throw OtherFrame(
                dose.Path,
                dose.FrameOfReferenceUid,
                "Give the case that it was made on, or export the rigid registration (REG) between the "
                    + $"two.{deformable}"
            );
    }

    private CourseDose? InSameFrameOrNull(CourseDose dose)
    {
        try
        {
            return InSameFrame(dose);
        }
        catch (InputException)
        {
            // Evaluating it tells why.
            return null;
        }
    }

    private string Locate(string path) =>
        !File.Exists(path) && catalogue.PathOfName(path) is { } inside ? inside : path;

    /// <summary>When none fits, all are left, so that choosing one tells why it does not.</summary>
    private IReadOnlyList<T> InOwnFrame<T>(IReadOnlyList<T> all, Func<T, string> frameOf) =>
        Preferring(all, item => IsOwnFrame(frameOf(item)));

    private static IReadOnlyList<T> Preferring<T>(IReadOnlyList<T> all, Func<T, bool> fits) =>
        all.Where(fits).ToArray() is [_, ..] fitting ? fitting : all;

    private bool IsOwnFrame(string frame) => frame.Length == 0 || OwnFrame.Length == 0 || frame == OwnFrame;

    private InputException OtherFrame(string source, string frame, string remedy) =>
        new(
            $"{source}: its frame of reference is '{frame}', and that of {catalogue.Path} is '{OwnFrame}', "
                + $"so their coordinates do not match. {remedy}"
        );

    private static void RequireBeamQuality(StoredPlan stored, PhotonPlan plan, Linac linac)
    {
        try
        {
            foreach (PhotonBeam beam in plan.Beams)
                linac.RequireBeamQuality(beam);
        }
        catch (InputException failure)
        {
            throw new InputException(
                $"{stored.Path}: {failure.Message} Any plan can be evaluated from its RT Dose with the option 'dose'.",
                failure
            );
        }
    }

    private PatientCase NewCase(CtImage? ct, params string[] warnings)
    {
        IEnumerable<double>? slicesZMm = ct is null ? null : Ct!.References.Select(slice => slice.ZMm);
        StructureRepair repair = new(structureSet.Value?.Structures ?? [], slicesZMm);
        Structure[] structures = repair.Structures;
        anatomyRemarks = [.. repair.Remarks, .. ct is null ? [] : CtChecks.Doubts(ct, structures)];
        return new(catalogue.Path, CaseFingerprint.Of(ct, structures), ct, structures)
        {
            Warnings = [.. warnings, .. Warnings],
            Archive = Archive,
            InPlaceOfStructures = string.Join(' ', catalogue.StandIns(ObjectKind.StructureSet)),
            InPlaceOfCt = string.Join(' ', catalogue.StandIns(ObjectKind.CtSlice)),
        };
    }

    private DicomContext NewContext()
    {
        DataSet source = Ct?.Header
            ?? structureSet.Value?.Entry.Header
            ?? throw new InputException(
                $"{catalogue.Path}: there is neither a CT nor a structure set. Export them with the plan."
            );
        string frame = Ct?.Header.Text(Tags.FrameOfReferenceUID) ?? structureSet.Value?.FrameOfReferenceUid ?? "";
        DicomContext context = new(source, frame)
        {
            CtSeriesUid = Ct?.Header.Text(Tags.SeriesInstanceUID),
            CtSlices = [.. Ct?.References ?? []],
        };
        return structureSet.Value is { } set ? context.WithStructureSet(set.Entry.Uid, set.ByRoiNumber) : context;
    }
}
