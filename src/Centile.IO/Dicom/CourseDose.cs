using System.Numerics.Tensors;
using Centile.Geometry;

namespace Centile.IO.Dicom;

/// <summary>The dose of a whole course: one file, or the beam doses of one plan.</summary>
/// <param name="Files">What is added up.</param>
/// <param name="Plan">The plan that they refer to, when the export holds it.</param>
internal sealed record CourseDose(IReadOnlyList<StoredDose> Files, StoredPlan? Plan)
{
    public string Source => string.Join(" + ", Files.Select(file => file.Path));

    public bool IsProton => Plan?.IsIon ?? (Files[0].IsOfIonPlan || Files[0].DoseType == "EFFECTIVE");

    /// <summary>Null when the export does not say.</summary>
    public int? Fractions => Plan?.Fractions;

    public IEnumerable<string> Warnings
    {
        get
        {
            if (Plan is null)
                yield return "The dose refers to no plan of the export, so its fraction count and its beams "
                    + "cannot be checked.";
            else if (Fractions is not > 0)
                yield return "The dose's plan states no single fraction count, so the protocol's cannot be checked.";
            if (Files[0].IsOfBeams)
                yield return "The dose is the sum of the beam doses of beams "
                    + $"{string.Join(", ", Files.SelectMany(file => file.BeamNumbers).Order())}.";
            if (Files[0].SummationType is "FRACTION" or "BEAM" && Fractions != 1)
                yield return $"A dose of type {Files[0].SummationType} covers all fractions by the standard, "
                    + "and was taken so. Check its size: some systems write one fraction.";
            if (IsProton && Files[0].DoseType != "EFFECTIVE")
                yield return "The proton dose is marked PHYSICAL and was taken as it is, "
                    + "though goals include an RBE of 1.1. Check which it holds.";
        }
    }

    /// <summary>
    /// The courses that these files give. Beam doses count only where their plan has no dose of its own.
    /// </summary>
    public static List<CourseDose> Among(IReadOnlyList<StoredDose> doses, IReadOnlyList<StoredPlan> plans)
    {
        CourseDose Of(StoredDose[] files) =>
            new(files, plans.FirstOrDefault(plan => plan.Uid == files[0].PlanUid && plan.Uid.Length > 0));

        StoredDose[] whole = [.. doses.Where(dose => !dose.IsOfBeams)];
        bool HasPlanDose(StoredDose beam) =>
            beam.PlanUid.Length > 0 && Array.Exists(whole, sum => sum.PlanUid == beam.PlanUid);

        IEnumerable<CourseDose> sumsOfBeams = doses
            .Where(dose => dose.IsOfBeams && !HasPlanDose(dose))
            .GroupBy(dose => (dose.PlanUid, dose.FrameOfReferenceUid, dose.DoseType, dose.SummationType))
            .Select(beams => Of([.. beams]));
        return [.. whole.Select(dose => Of([dose])), .. sumsOfBeams];
    }

    /// <summary>
    /// In Gy for all fractions. Nothing is known outside the grid's bounds, so callers must check what it covers.
    /// </summary>
    public Volume Read(bool allowsRelative = false)
    {
        if (Files[0].IsOfBeams)
            RequireEveryBeamOnce();
        int factor = Files[0].SummationType switch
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

        Volume sum = Files[0].Read(allowsRelative && Files.Count == 1);
        foreach (StoredDose file in Files.Skip(1))
        {
            Volume beam = file.Read();
            if (beam.Grid != sum.Grid)
                throw new InputException(
                    $"{file.Path}: its grid differs from that of {Files[0].Path}, so the two cannot be added. "
                        + "Export the dose of the whole plan."
                );
            TensorPrimitives.Add(sum.Values, beam.Values, sum.Values);
        }

        TensorPrimitives.Multiply(sum.Values, factor, sum.Values);
        return sum;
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

        IEnumerable<StoredBeam> delivered = Plan?.Beams.Where(beam => beam.Meterset != 0) ?? [];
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
