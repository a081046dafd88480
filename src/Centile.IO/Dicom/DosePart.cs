using System.Numerics.Tensors;
using Centile.Geometry;

namespace Centile.IO.Dicom;

/// <summary>The dose of one phase, or a sum that cannot be taken apart: one file, or the doses of its beams.</summary>
/// <param name="Files">What is added up.</param>
/// <param name="Plans">Those that they refer to, as far as the export holds them.</param>
/// <param name="Group">The fraction group that they are of; null when it is unknown, or they are of several.</param>
internal sealed record DosePart(IReadOnlyList<StoredDose> Files, IReadOnlyList<StoredPlan> Plans, FractionGroup? Group)
{
    /// <summary>Null when the files are in the frame of reference of the case.</summary>
    public FrameLink? Registration { get; init; }

    public string Source => string.Join(" + ", Files.Select(file => file.Path));

    public string DoseType => First.DoseType is "" ? DoseLabel.Physical : First.DoseType;

    /// <summary>Where nothing tells the particle, an effective dose is most likely one of protons.</summary>
    public bool IsProton => HasIonPlan || (!IsOfPhotonPlans && DoseType == DoseLabel.Effective);

    /// <summary>Whether a photon dose has been converted already, as to EQD2.</summary>
    public bool IsConverted => DoseType == DoseLabel.Effective && !IsProton;

    /// <summary>Null when the export does not say.</summary>
    public int? Fractions =>
        Group is not null ? Group.Fractions
        : KnowsAllPlans && Plans.All(plan => plan.Fractions > 0) ? Plans.Sum(plan => plan.Fractions)
        : null;

    /// <inheritdoc cref="Planning.PhaseLabel.ConcurrentFractions"/>
    public int? ConcurrentFractions =>
        Group is null && Fractions is not null
            ? Plans.SelectMany(plan => plan.Groups).Select(group => group.Fractions).Distinct().Sum()
            : null;

    public DoseLabel Label =>
        new(
            DoseType,
            [
                .. First.PlanReferences.Select(plan =>
                    plan.SopClassUid is "" ? PlanReference.To(plan.Uid, IsProton) : plan
                ),
            ],
            First.IsPlanSum
        );

    public DicomContext Context => First.ContextIn(Registration?.CaseFrameUid ?? First.FrameOfReferenceUid);

    public IEnumerable<string> Warnings => [.. CourseWarnings(), .. TypeWarnings(), .. PlaceWarnings()];

    private StoredDose First => Files[0];

    private bool KnowsAllPlans => Plans.Count == First.PlanReferences.Count && Plans.Count >= (First.IsPlanSum ? 2 : 1);

    private bool HasIonPlan => First.PlanReferences.Any(reference => IsIon(reference) == true);

    private bool IsOfPhotonPlans =>
        First.PlanReferences.Count >= (First.IsPlanSum ? 2 : 1)
        && First.PlanReferences.All(reference => IsIon(reference) == false);

    /// <summary>
    /// In Gy for all its fractions: one volume, or one for each grid where the beams differ in theirs.
    /// </summary>
    public IReadOnlyList<PlacedVolume> Read(bool allowsRelative)
    {
        if (First.IsOfBeams)
            RequireEveryBeamOnce();
        int factor = First.SummationType switch
        {
            "" or "PLAN" or "MULTI_PLAN" or "PLAN_OVERVIEW" or "FRACTION" or "BEAM" => 1,
            "FRACTION_SESSION" or "BEAM_SESSION" => Fractions is >= 1 and int count
                ? count
                : throw new InputException(
                    $"{Source}: this is the dose of one fraction, and no plan here says how many there are. "
                        + "Export the plan too, or the dose of the whole plan."
                ),
            string type => throw new InputException(
                $"{Source}: a dose of summation type {type} is only part of a course. "
                    + "Export the dose of the whole plan."
            ),
        };

        List<PlacedVolume> sums = [];
        foreach (StoredDose file in Files)
        {
            PlacedVolume read = file.ReadPlaced(allowsRelative && Files.Count == 1);
            if (sums.Find(sum => (sum.Volume.Grid, sum.ToPatient) == (read.Volume.Grid, read.ToPatient)) is { } alike)
                TensorPrimitives.Add(alike.Volume.Values, read.Volume.Values, alike.Volume.Values);
            else
                sums.Add(read);
        }

        foreach (PlacedVolume sum in sums)
            TensorPrimitives.Multiply(sum.Volume.Values, factor, sum.Volume.Values);
        return Registration is null ? sums : sums.ConvertAll(sum => sum.Moved(Registration.ToCase));
    }

    /// <summary>Null when neither the plan nor the reference tells.</summary>
    private bool? IsIon(PlanReference reference) =>
        Plans.FirstOrDefault(plan => plan.Uid == reference.Uid)?.IsIon
        ?? (
            reference.SopClassUid is SopClass.IonPlan or SopClass.Plan
                ? reference.SopClassUid == SopClass.IonPlan
                : null
        );

    private IEnumerable<string> CourseWarnings()
    {
        bool isOfSeveralGroups = Group is null && Plans is [{ Groups.Count: > 1 }];
        if (First.IsPlanSum && Fractions is null)
            yield return "The dose is a sum of plans that it does not all name, or that are not all here, so its "
                + "fraction count cannot be checked.";
        else if (Plans.Count == 0)
            yield return "The dose refers to no plan of the export, so its fraction count and its beams "
                + "cannot be checked.";
        else if (Fractions is not > 0)
            yield return "The dose's plan states no single fraction count, so the protocol's cannot be checked.";

        if (First.IsPlanSum || isOfSeveralGroups)
            yield return "The dose is a sum of phases, and was spread evenly over all its fractions. "
                + "Where the phases differ, that understates EQD2, BED and the random errors. "
                + "Give the dose of each phase with --dose.";
        if (isOfSeveralGroups && First.GroupNumber is { } named)
            yield return "The dose is marked as that of the whole plan and was taken so, but it names only fraction "
                + $"group {named}. Check which it holds.";
        if (Plans.Count == 0 && Group is null && First is { IsOfOneGroup: true, GroupNumber: > 1 })
            yield return $"The dose is that of fraction group {First.GroupNumber} alone, so its plan probably has "
                + "others. Export their doses too.";
        if (First.IsOfBeams)
            yield return "The dose is the sum of the beam doses of beams "
                + $"{string.Join(", ", Files.SelectMany(file => file.BeamNumbers).Order())}.";
        if (First.SummationType is "FRACTION" or "BEAM" && Fractions != 1)
            yield return $"A dose of type {First.SummationType} covers all fractions of its fraction group by the "
                + "standard, and was taken so. Check its size: some systems write one fraction.";
    }

    private IEnumerable<string> TypeWarnings()
    {
        if (First.DoseType is not (DoseLabel.Physical or DoseLabel.Effective))
            yield return $"The dose's type is '{First.DoseType}', neither PHYSICAL nor EFFECTIVE. "
                + "Its values were taken as they are.";
        if (IsProton && DoseType == DoseLabel.Physical)
            yield return "The proton dose is marked PHYSICAL and was taken as it is, "
                + "though goals include an RBE of 1.1. Check which it holds.";
        if (IsProton && !HasIonPlan)
            yield return "The dose is marked EFFECTIVE and names no ion plan. "
                + "It was taken as one of protons with their RBE. If it is EQD2 or BED, export the physical dose.";
        if (IsConverted)
            yield return "The photon dose is marked EFFECTIVE, so it is not physical dose but probably EQD2 or BED. "
                + "Goals and the prescription were compared with its values as they are. "
                + "Export the physical dose, and give goals a scale.";
    }

    private IEnumerable<string> PlaceWarnings()
    {
        if (Registration is { } link)
            yield return "The dose is in another frame of reference, and was brought to the structures by the rigid "
                + $"registration {link.Source}. That assumes the same anatomy in both scans.";
        if (First.IsDeformed)
            yield return "The dose was deformed onto this scan, so moving the patient through it only approximates "
                + "what a shift does.";
    }

    private void RequireEveryBeamOnce()
    {
        int[] present = [.. Files.SelectMany(file => file.BeamNumbers)];
        bool repeatsBeam = present.Distinct().Count() < present.Length;
        bool namesNone = Files.Count > 1 && Files.Any(file => file.BeamNumbers.Count == 0);
        if (repeatsBeam || namesNone)
            throw new InputException(
                $"{Source}: these beam doses repeat a beam or name none, so they cannot be added. "
                    + "Export the dose of the whole plan."
            );

        IEnumerable<StoredBeam> delivered = Group?.Beams.Where(beam => beam.Meterset != 0) ?? [];
        string[] missing =
        [
            .. delivered.Where(beam => !present.Contains(beam.Number)).Select(beam => $"'{beam.Name}'"),
        ];
        if (missing.Length > 0)
            throw new InputException(
                $"{Source}: the dose of beam {string.Join(", ", missing)} is not in it. "
                    + "Export the dose of the whole plan, or of all its beams."
            );
    }
}
