using Centile.Anatomy;
using Centile.Delivery;

namespace Centile.IO.Dicom;

/// <summary>
/// Beams of a plan that use the same boluses, with the patient as they meet it. The plan's dose is the sum over its
/// groups.
/// </summary>
internal sealed record BeamGroup(TreatmentPlan Plan, PatientCase Case)
{
    /// <summary>One group, unless the beams differ in their boluses.</summary>
    public static List<BeamGroup> Split(
        StoredPlan stored,
        TreatmentPlan plan,
        PatientCase patient,
        StoredStructureSet? structures
    )
    {
        Structure Bolus(StoredBeam beam, int number) =>
            structures?.ByRoiNumber.GetValueOrDefault(number)
                is { Role: StructureRole.Bolus, Contours.Count: > 0 } bolus
                ? bolus
                : throw new InputException(
                    $"{stored.Path}: beam '{beam.Name}' uses a bolus with ROI number {number}, "
                        + $"which the structure set lacks. Export the plan's own structure set with its bolus."
                );

        return
        [
            .. stored
                .Beams.Index()
                .GroupBy(beam => string.Join(',', beam.Item.BolusRoiNumbers.Order()))
                .Select(group =>
                {
                    StoredBeam first = group.First().Item;
                    HashSet<string> used = [.. first.BolusRoiNumbers.Select(number => Bolus(first, number).Name)];
                    return new BeamGroup(Subset(plan, [.. group.Select(beam => beam.Index)]), WithOnly(used, patient));
                }),
        ];
    }

    private static TreatmentPlan Subset(TreatmentPlan plan, int[] indices) =>
        plan is PbsPlan protons
            ? protons with
            {
                Beams = [.. indices.Select(index => protons.Beams[index])],
            }
            : (PhotonPlan)plan with
            {
                Beams = [.. indices.Select(index => ((PhotonPlan)plan).Beams[index])],
            };

    /// <summary>An unused bolus keeps its contours and stops being matter.</summary>
    private static PatientCase WithOnly(HashSet<string> boluses, PatientCase patient)
    {
        bool Unused(Structure structure) => structure.Role == StructureRole.Bolus && !boluses.Contains(structure.Name);
        if (!patient.Structures.Any(Unused))
            return patient;

        Structure[] structures =
        [
            .. patient.Structures.Select(structure => Unused(structure) ? Immaterial(structure) : structure),
        ];
        return new(patient.Source, CaseFingerprint.Of(patient.Ct, structures), patient.Ct, structures)
        {
            Warnings = patient.Warnings,
        };

        static Structure Immaterial(Structure bolus) =>
            bolus with
            {
                Role = StructureRole.Other,
                DensityOverrideGPerCc = null,
                StoppingPowerOverride = null,
            };
    }
}
