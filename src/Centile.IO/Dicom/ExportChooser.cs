using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>Picks one object where an export may hold several, and refuses where nothing singles one out.</summary>
/// <param name="catalogue">The export's files.</param>
/// <param name="tell">Hears which of several was taken, and why.</param>
internal sealed class ExportChooser(Catalogue catalogue, Action<string> tell)
{
    /// <summary>The only candidate. Its <paramref name="kind"/> also names the option that gives one.</summary>
    public T Only<T>(IReadOnlyList<T> candidates, Func<T, string> nameOf, string kind) =>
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

    /// <summary>The only one, or else the only one that the export's plans were made on.</summary>
    /// <param name="readPlans">Called only when there is a choice, so that a damaged plan stops nothing else.</param>
    public StoredStructureSet? StructureSet(Func<IReadOnlyList<StoredPlan>> readPlans)
    {
        List<CatalogueEntry> sets = catalogue.Of(ObjectKind.StructureSet);
        if (sets.Count <= 1)
            return sets is [var only] ? new(only) : null;

        int patients = sets.DistinctBy(set => set.Header.Text(Tags.PatientID)).Count();
        HashSet<string> planned = [.. readPlans().Select(plan => plan.StructureSetUid)];
        if (patients == 1 && sets.FindAll(set => planned.Contains(set.Uid)) is [var chosen])
        {
            tell($"Of {sets.Count} structure sets, {chosen.File.Name} was taken, because the plan refers to it.");
            return new(chosen);
        }

        string ofPatients = patients > 1 ? $" of {patients} patients" : "";
        throw new InputException(
            $"{catalogue.Path}: there are {sets.Count} structure sets{ofPatients}: "
                + $"{Listed(sets.Select(set => set.File.Name))}. "
                + $"Give the one to use as the case, as in {sets[0].File.Path}."
        );
    }

    /// <summary>
    /// Among the series in the structures' frame of reference, the only one, or else the one they refer to.
    /// </summary>
    public CtSeries? Ct(Func<StoredStructureSet?> readStructures)
    {
        List<CatalogueEntry[]> all =
        [
            .. catalogue.Of(ObjectKind.CtSlice).GroupBy(SeriesUid).Select(series => series.ToArray()),
        ];
        if (all.Count == 0)
        {
            if (catalogue.Of(ObjectKind.EnhancedCt) is [var enhanced, ..])
                throw new InputException(
                    $"{enhanced.File.Path}: this is a multi-frame Enhanced CT. Export the CT with one slice a file."
                );
            return null;
        }

        List<CatalogueEntry[]> fitting = readStructures() is { } set ? SeriesOf(set, all) : all;
        if (fitting.Count > 1)
            throw new InputException(
                $"{catalogue.Path}: there are {fitting.Count} CT series, and no structure set singles one out: "
                    + $"{Listed(fitting.Select(Describe))}. Keep only the planning CT."
            );
        if (all.Count > 1)
            tell($"Of {all.Count} CT series, the one that the structures belong to was taken: {Describe(fitting[0])}.");
        if (readStructures() is { } drawn && drawn.IsDrawnOnAnother(fitting[0]))
            tell(
                $"{drawn.Entry.File.Name} refers to another image series than this CT, such as another phase or scan. "
                    + "They share a frame of reference, so the CT was taken: check that it is the planning CT."
            );
        return new(catalogue.Path, fitting[0]);
    }

    private static List<CatalogueEntry[]> SeriesOf(StoredStructureSet set, List<CatalogueEntry[]> all)
    {
        bool IsInFrame(CatalogueEntry[] series) =>
            series[0].Header.Text(Tags.FrameOfReferenceUID) == set.FrameOfReferenceUid;

        List<CatalogueEntry[]> inFrame = all.FindAll(IsInFrame);
        if (inFrame.Count == 0)
            throw new InputException(
                $"{set.Entry.File.Path}: the structures were drawn in frame of reference "
                    + $"'{set.FrameOfReferenceUid}', and no CT here is in it. Export the CT that they were drawn on."
            );
        return inFrame.Exists(set.RefersTo) ? inFrame.FindAll(set.RefersTo) : inFrame;
    }

    private static string SeriesUid(CatalogueEntry slice) => slice.Header.Text(Tags.SeriesInstanceUID);

    private static string Describe(CatalogueEntry[] series) => $"{series.Length} slices with {series[0].File.Name}";

    private static string Listed(IEnumerable<string> names)
    {
        const int Shown = 8;
        string[] all = [.. names];
        return string.Join(", ", all.Take(Shown)) + (all.Length > Shown ? $" and {all.Length - Shown} more" : "");
    }
}
