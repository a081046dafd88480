using Centile.Geometry;
using Centile.IO.Text;

namespace Centile.IO.Dicom;

/// <summary>
/// The dose of a whole plan or sum of plans, in one part for each fraction group where the files allow.
/// </summary>
internal sealed record CourseDose(IReadOnlyList<DosePart> Parts)
{
    /// <summary>Why the files do not give the whole plan; null when they do.</summary>
    public string? Shortfall { get; init; }

    public IReadOnlyList<StoredDose> Files => [.. Parts.SelectMany(part => part.Files)];

    /// <summary>Null unless it is of one plan, which the export holds.</summary>
    public StoredPlan? Plan => Parts[0] is { Plans: [var only], Files: [{ IsPlanSum: false }, ..] } ? only : null;

    public string Source => string.Join(" + ", Parts.Select(part => part.Source));

    public string FrameOfReferenceUid => Parts[0].Files[0].FrameOfReferenceUid;

    public bool IsProton => Parts.Any(part => part.IsProton);

    /// <summary>Null when the export does not say.</summary>
    public int? Fractions => Parts.All(part => part.Fractions is not null) ? Parts.Sum(part => part.Fractions) : null;

    public IEnumerable<string> Warnings => Parts.SelectMany(part => part.Warnings).Distinct();

    /// <summary>
    /// The courses that these files give. Beam doses count only where their sum is not there. The doses of a plan's
    /// fraction groups count before their sum, since only they tell the dose of a fraction.
    /// </summary>
    /// <param name="doses">Without copies.</param>
    /// <param name="plans">Those that they may refer to.</param>
    /// <param name="named">Those of the doses that the user asked for, which win over their rivals.</param>
    public static List<CourseDose> Among(
        IReadOnlyList<StoredDose> doses,
        IReadOnlyList<StoredPlan> plans,
        IReadOnlyList<StoredDose>? named = null
    )
    {
        List<CourseDose> courses = [];
        foreach (IGrouping<string, StoredDose> ofPlan in doses.GroupBy(dose => dose.PlanUid))
        {
            StoredPlan? plan = ofPlan.Key is "" ? null : plans.FirstOrDefault(each => each.Uid == ofPlan.Key);
            StoredDose[] ofGroups = ofPlan.Key is "" ? [] : OfSingleGroups([.. ofPlan]);
            IReadOnlyList<FractionGroup> groups = plan?.Groups ?? GroupsNamedBy(ofGroups);
            if (groups.Count <= 1)
            {
                courses.AddRange(
                    Alternatives([.. ofPlan], named ?? [])
                        .Select(files => new CourseDose([PartOf(files, plans, plan?.Groups[0])]))
                );
                continue;
            }

            StoredDose[] sums = [.. ofPlan.Except(ofGroups)];
            CourseDose? byGroups = ofGroups is [] ? null : ByGroups(ofGroups, plans, groups, named ?? []);
            if (byGroups is not null && (byGroups.Shortfall is null || sums is []))
                courses.Add(byGroups);
            else
                courses.AddRange(sums.Select(sum => new CourseDose([PartOf([sum], plans, group: null)])));
        }

        return [.. courses.OrderBy(course => course.Files[0].IsOfBeams)];
    }

    public CourseDose RequireWhole() => Shortfall is null ? this : throw new InputException($"{Source}: {Shortfall}");

    /// <summary>
    /// In Gy for all fractions. Nothing is known outside the grid's bounds, so callers must check what it covers.
    /// </summary>
    public Volume Read(bool allowsRelative = false) =>
        PlacedVolume.Sum([.. RequireWhole().Parts.SelectMany(part => part.Read(allowsRelative && Parts.Count == 1))]);

    /// <summary>
    /// Some systems mark each group's dose as PLAN. Their references to different groups give them away.
    /// </summary>
    private static StoredDose[] OfSingleGroups(StoredDose[] ofPlan)
    {
        bool areMislabelled = GroupsNamedBy(ofPlan.Where(dose => !dose.IsOfOneGroup)).Length > 1;
        return Array.FindAll(ofPlan, dose => dose.IsOfOneGroup || (areMislabelled && dose.GroupNumber is not null));
    }

    private static FractionGroup[] GroupsNamedBy(IEnumerable<StoredDose> doses)
    {
        IEnumerable<int> numbers = doses.Select(dose => dose.GroupNumber).OfType<int>().Distinct().Order();
        return
        [
            .. numbers.Select(number => new FractionGroup(number, Fractions: null, Beams: [], HasBrachytherapy: false)),
        ];
    }

    private static DosePart PartOf(StoredDose[] files, IReadOnlyList<StoredPlan> plans, FractionGroup? group)
    {
        IEnumerable<StoredPlan?> found = files[0]
            .PlanReferences.Select(reference => plans.FirstOrDefault(plan => plan.Uid == reference.Uid));
        return new(files, [.. found.OfType<StoredPlan>()], group);
    }

    /// <summary>The sets of files that each claim to be the whole of one thing.</summary>
    private static List<StoredDose[]> Alternatives(StoredDose[] doses, IReadOnlyList<StoredDose> named)
    {
        StoredDose[] whole = Array.FindAll(doses, dose => !dose.IsOfBeams);
        IEnumerable<StoredDose[]> sumsOfBeams = doses
            .Where(dose => dose.IsOfBeams)
            .GroupBy(
                dose => (dose.FrameOfReferenceUid, dose.DoseType, dose.SummationType),
                (_, beams) => beams.ToArray()
            )
            .Where(beams => whole is [] || beams[0].PlanUid is "" || beams.Any(named.Contains));
        return [.. whole.Select(dose => new[] { dose }), .. sumsOfBeams];
    }

    private static CourseDose ByGroups(
        StoredDose[] doses,
        IReadOnlyList<StoredPlan> plans,
        IReadOnlyList<FractionGroup> groups,
        IReadOnlyList<StoredDose> named
    )
    {
        List<DosePart> parts = [];
        List<string> missing = [];
        string? rivalry = null;
        foreach (FractionGroup group in groups)
        {
            List<StoredDose[]> sets = Alternatives(Array.FindAll(doses, dose => GroupOf(dose, groups) == group), named);
            if (sets.FindAll(files => files.Any(named.Contains)) is [_, ..] chosen)
                sets = chosen;
            parts.AddRange(sets.Select(files => PartOf(files, plans, group)));
            if (sets.Count == 0)
                missing.Add(
                    group.Fractions is { } count
                        ? $"{group.Number} ({Words.Count(count, "fraction")})"
                        : $"{group.Number}"
                );
            if (sets.Count > 1)
                rivalry =
                    $"fraction group {group.Number} has {sets.Count} doses here. Name one for each group with --dose.";
        }

        if (missing is [])
            return new(parts) { Shortfall = rivalry };

        StoredDose[] unplaced = Array.FindAll(doses, dose => GroupOf(dose, groups) is null);
        string doubt = unplaced is [] ? "" : $", since {unplaced[0].Path} names none of them";
        return new([.. parts, .. unplaced.Select(dose => PartOf([dose], plans, group: null))])
        {
            Shortfall =
                $"the plan has {groups.Count} fraction groups, and the dose of fraction group "
                    + $"{string.Join(", ", missing)} is missing{doubt}. Export the dose of every group, or that of "
                    + "the whole plan.",
        };
    }

    /// <summary>A beam's dose that names no group is of the only one that has the beam.</summary>
    private static FractionGroup? GroupOf(StoredDose dose, IReadOnlyList<FractionGroup> groups)
    {
        bool Fits(FractionGroup group) =>
            dose.GroupNumber is { } number
                ? group.Number == number
                : dose.IsOfBeams && group.Beams.Any(beam => dose.BeamNumbers.Contains(beam.Number));
        return groups.Where(Fits).ToArray() is [var only] ? only : null;
    }
}
