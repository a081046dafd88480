using Centile.Anatomy;
using Centile.Delivery;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>
/// A folder or zip of DICOM files. Opening reads only headers; each part is decoded when it is first asked for, and
/// may then throw <see cref="InputException"/>. Not safe for several threads.
/// </summary>
internal sealed class DicomExport
{
    private readonly Catalogue catalogue;
    private readonly Lazy<StoredStructureSet?> structureSet;
    private readonly Lazy<CtSeries?> ctSeries;
    private readonly List<string> choices = [];

    private DicomExport(Catalogue catalogue)
    {
        this.catalogue = catalogue;
        structureSet = new(ChooseStructureSet);
        ctSeries = new(ChooseCt);
    }

    public string Path => catalogue.Path;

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
            .. choices.Distinct(),
            .. (structureSet.IsValueCreated ? structureSet.Value?.Warnings : null) ?? [],
            .. (ctSeries.IsValueCreated ? Ct?.Warnings : null) ?? [],
        ];

    public DicomContext Context => field ??= NewContext();

    public IReadOnlyList<StoredPlan> Plans =>
        field ??= catalogue.Of(ObjectKind.Plan).ConvertAll(entry => new StoredPlan(entry.File));

    /// <summary>Every dose file, for listing. Evaluate one of <see cref="CourseDoses"/>.</summary>
    public IReadOnlyList<StoredDose> Doses =>
        field ??= catalogue.Of(ObjectKind.Dose).ConvertAll(entry => new StoredDose(entry.File));

    /// <summary>The doses of whole courses that the files give.</summary>
    public IReadOnlyList<CourseDose> CourseDoses => field ??= CourseDose.Among(Doses, Plans);

    /// <summary>The plans that there are to choose from, leaving out those of other scans.</summary>
    public IReadOnlyList<StoredPlan> FittingPlans => InOwnFrame(Plans, plan => plan.FrameOfReferenceUid);

    public IReadOnlyList<CourseDose> FittingDoses => InOwnFrame(CourseDoses, dose => dose.Files[0].FrameOfReferenceUid);

    private string OwnFrame =>
        structureSet.Value?.FrameOfReferenceUid ?? Ct?.Header.Text(Tags.FrameOfReferenceUID) ?? "";

    /// <summary>Every structure set, as a path that <see cref="Open"/> takes to choose it.</summary>
    public IReadOnlyList<string> StructureSetPaths =>
        catalogue.Of(ObjectKind.StructureSet).ConvertAll(entry => entry.File.Path);

    /// <param name="path">
    /// A folder, a zip, or one file in either. A structure set brings the files beside it along.
    /// </param>
    public static DicomExport Open(string path) => new(Catalogue.Scan(path));

    /// <summary>The plan at a path or with a name inside the export; without one, the export's only plan.</summary>
    public StoredPlan ChoosePlan(string? path) =>
        path is null ? Only(FittingPlans, plan => plan.Path, "plan") : PlanFile.Open(Locate(path));

    /// <summary>
    /// The dose at a path or with a name inside the export; without one, the export's only course dose.
    /// </summary>
    /// <exception cref="InputException">Also when it is not in the structures' frame of reference.</exception>
    public CourseDose ChooseDose(string? path)
    {
        CourseDose dose = path is null ? Only(FittingDoses, course => course.Source, "dose") : NamedDose(Locate(path));
        RequireSameFrame(dose.Source, dose.Files[0].FrameOfReferenceUid);
        return dose;
    }

    /// <summary>
    /// The doses that refer to a plan, in the export or else beside the plan's file. The export's only plan also gets
    /// those that lost their reference.
    /// </summary>
    public IReadOnlyList<CourseDose> DosesOf(StoredPlan plan)
    {
        List<CourseDose> Among(IEnumerable<StoredDose> doses) =>
            CourseDose.Among(
                [
                    .. doses
                        .Where(dose => dose.PlanUid == plan.Uid && IsOwnFrame(dose.FrameOfReferenceUid))
                        .DistinctBy(dose => dose.Sha256),
                ],
                [plan]
            );

        if (Among(Doses) is [_, ..] own)
            return own;
        return Plans is [var only] && only.Uid == plan.Uid
            ? [.. FittingDoses.Where(dose => IsOwnFrame(dose.Files[0].FrameOfReferenceUid))]
            : Among(Catalogue.Beside(plan.Path, ObjectKind.Dose).Select(file => new StoredDose(file)));
    }

    /// <summary>
    /// Reads a plan for recomputation on this export's CT, after checking that it belongs there.
    /// The <paramref name="machine"/> must have its beam quality. Adds to <see cref="Warnings"/>.
    /// </summary>
    public IReadOnlyList<BeamGroup> BeamGroups(StoredPlan stored, TreatmentMachine? machine = null)
    {
        TreatmentPlan plan = stored.Read(machine as ProtonMachine);
        if ((machine, plan) is (Linac linac, PhotonPlan photons))
            RequireBeamQuality(stored, photons, linac);
        RequireSameFrame(stored.Path, stored.FrameOfReferenceUid);
        if (!stored.IsCentiles && structureSet.Value is { } set && set.Entry.Uid != stored.StructureSetUid)
            choices.Add($"The plan was made on another structure set than {set.Entry.File.Name}.");
        if (Case.RequireCt().Position is var scanned && scanned != plan.Position)
            choices.Add(
                $"The CT was scanned {PatientPositions.CodeOf(scanned)} and the plan treats "
                    + $"{PatientPositions.CodeOf(plan.Position)}. Beams follow the plan."
            );
        choices.AddRange(stored.Warnings);

        // Centile plans with every bolus in place, and numbers them in a structure set of its own.
        return stored.IsCentiles ? [new(plan, Case)] : BeamGroup.Split(stored, plan, Case, structureSet.Value);
    }

    /// <summary>
    /// One beam's dose stands for those of all its plan's beams in the export. The plan may lie beside the file.
    /// </summary>
    private CourseDose NamedDose(string path)
    {
        StoredDose file = new(Catalogue.Single(path, ObjectKind.Dose, "RT Dose").File);
        IReadOnlyList<StoredPlan> plans =
            file.PlanUid.Length == 0 || Plans.Any(plan => plan.Uid == file.PlanUid)
                ? Plans
                : Catalogue.Beside(path, ObjectKind.Plan).ConvertAll(entry => new StoredPlan(entry));
        string content = file.Sha256;
        return CourseDose
            .Among([.. Doses.Where(dose => file.IsOfBeams && dose.IsOfBeams)], plans)
            .Find(beams => beams.Files.Any(beam => beam.Sha256 == content))
            ?? CourseDose.Among([file], plans)[0];
    }

    private string Locate(string path) =>
        !File.Exists(path) && catalogue.PathOfName(path) is { } inside ? inside : path;

    private T Only<T>(IReadOnlyList<T> candidates, Func<T, string> nameOf, string kind) =>
        candidates switch
        {
            [var only] => only,
            [] => throw new InputException(
                $"{catalogue.Path}: there is no {kind}. Export it too, or give its file with --{kind}."
            ),
            _ => throw new InputException(
                $"{catalogue.Path}: there are {candidates.Count} {kind}s: {Listed(candidates.Select(nameOf))}. "
                    + $"Choose one with --{kind}."
            ),
        };

    /// <summary>When none fits, all are left, so that choosing one tells why it does not.</summary>
    private IReadOnlyList<T> InOwnFrame<T>(IReadOnlyList<T> all, Func<T, string> frameOf) =>
        all.Where(item => IsOwnFrame(frameOf(item))).ToArray() is [_, ..] fitting ? fitting : all;

    private bool IsOwnFrame(string frame) => frame.Length == 0 || OwnFrame.Length == 0 || frame == OwnFrame;

    private void RequireSameFrame(string source, string frame)
    {
        if (!IsOwnFrame(frame))
        {
            throw new InputException(
                $"{source}: its frame of reference is '{frame}', and that of {catalogue.Path} is '{OwnFrame}', "
                    + $"so their coordinates do not match. Give the case that it was made on."
            );
        }
    }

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
                $"{stored.Path}: {failure.Message} Any plan can be evaluated from its RT Dose with --dose.",
                failure
            );
        }
    }

    private static string Listed(IEnumerable<string> names)
    {
        const int Shown = 8;
        string[] all = [.. names];
        return string.Join(", ", all.Take(Shown)) + (all.Length > Shown ? $" and {all.Length - Shown} more" : "");
    }

    private PatientCase NewCase(CtImage? ct)
    {
        // The body is drawn on every slice, so it shows where they lie when there is no CT.
        IReadOnlyList<Structure> stored = structureSet.Value?.Structures ?? [];
        IEnumerable<double> heights = ct is null
            ? BodyOutline.Contoured(stored).SelectMany(body => body.Contours).Select(contour => contour.ZMm)
            : Ct!.References.Select(slice => slice.ZMm);
        List<double> slices = [];
        foreach (double z in heights.Order())
        {
            if (slices.Count == 0 || z - slices[^1] > ContourStack.SamePlaneMm)
                slices.Add(z);
        }

        Structure[] structures = [.. stored.Select(structure => structure with { SliceZMm = slices })];
        return new(catalogue.Path, CaseFingerprint.Of(ct, structures), ct, structures) { Warnings = Warnings };
    }

    private DicomContext NewContext()
    {
        DataSet source = Ct?.Header
            ?? structureSet.Value?.Entry.Header
            ?? throw new InputException(
                $"{catalogue.Path}: there is neither a CT nor a structure set. Export them with the plan."
            );
        DicomContext context = new(
            source,
            Ct?.Header.Text(Tags.FrameOfReferenceUID) ?? structureSet.Value?.FrameOfReferenceUid ?? ""
        )
        {
            CtSeriesUid = Ct?.Header.Text(Tags.SeriesInstanceUID),
            CtSlices = [.. Ct?.References ?? []],
        };
        return structureSet.Value is { } set ? context.WithStructureSet(set.Entry.Uid, set.ByRoiNumber) : context;
    }

    /// <summary>The only one, or else the only one that the export's plans were made on.</summary>
    private StoredStructureSet? ChooseStructureSet()
    {
        List<CatalogueEntry> sets = catalogue.Of(ObjectKind.StructureSet);
        if (sets.Count <= 1)
            return sets is [var only] ? new(only) : null;

        int patients = sets.DistinctBy(set => set.Header.Text(Tags.PatientID)).Count();
        HashSet<string> planned = [.. Plans.Select(plan => plan.StructureSetUid)];
        if (patients == 1 && sets.FindAll(set => planned.Contains(set.Uid)) is [var chosen])
        {
            choices.Add(
                $"Of {sets.Count} structure sets, {chosen.File.Name} was taken, because the plan refers to it."
            );
            return new(chosen);
        }

        throw new InputException(
            $"{catalogue.Path}: there are {sets.Count} structure "
                + $"sets{(patients > 1 ? $" of {patients} patients" : "")}: "
                + $"{Listed(sets.Select(set => set.File.Name))}. "
                + $"Give the one to use as the case, as in {sets[0].File.Path}."
        );
    }

    /// <summary>
    /// Among the series in the structures' frame of reference, the only one, or else the one they refer to.
    /// </summary>
    private CtSeries? ChooseCt()
    {
        List<CatalogueEntry[]> all =
        [
            .. catalogue
                .Of(ObjectKind.CtSlice)
                .GroupBy(slice => slice.Header.Text(Tags.SeriesInstanceUID))
                .Select(series => series.ToArray()),
        ];
        if (all.Count == 0)
        {
            return catalogue.Of(ObjectKind.EnhancedCt) is [var enhanced, ..]
                ? throw new InputException(
                    $"{enhanced.File.Path}: this is a multi-frame Enhanced CT. Export the CT with one slice a file."
                )
                : null;
        }

        List<CatalogueEntry[]> fitting = all;
        if (structureSet.Value is { } set)
        {
            bool Referenced(CatalogueEntry[] series) =>
                set.ReferencedUids.Contains(series[0].Header.Text(Tags.SeriesInstanceUID))
                || Array.Exists(series, slice => set.ReferencedUids.Contains(slice.Uid));

            fitting = all.FindAll(series => series[0].Header.Text(Tags.FrameOfReferenceUID) == set.FrameOfReferenceUid);
            if (fitting.Count == 0)
            {
                throw new InputException(
                    $"{set.Entry.File.Path}: the structures were drawn in frame of reference "
                        + $"'{set.FrameOfReferenceUid}', and no CT here is in it. "
                        + $"Export the CT that they were drawn on."
                );
            }

            if (fitting.Exists(Referenced))
                fitting = fitting.FindAll(Referenced);
        }

        if (fitting.Count > 1)
        {
            throw new InputException(
                $"{catalogue.Path}: there are {fitting.Count} CT series, and no structure set singles one out: "
                    + $"{Listed(fitting.Select(Describe))}. Keep only the planning CT."
            );
        }

        if (all.Count > 1)
            choices.Add(
                $"Of {all.Count} CT series, the one that the structures belong to was taken: {Describe(fitting[0])}."
            );
        return new(catalogue.Path, fitting[0]);

        static string Describe(CatalogueEntry[] series) => $"{series.Length} slices with {series[0].File.Name}";
    }
}
