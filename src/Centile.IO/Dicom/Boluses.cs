using Centile.Anatomy;
using Centile.Delivery;
using Centile.Planning;

namespace Centile.IO.Dicom;

/// <summary>Sorts a plan's beams by the boluses that they use.</summary>
internal static class Boluses
{
    /// <summary>One group, unless the beams differ in their boluses.</summary>
    public static List<BeamGroup> Split(
        StoredPlan stored,
        IReadOnlyList<StoredBeam> beams,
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
                        + "which the structure set lacks. Export the plan's own structure set with its bolus."
                );

        List<BeamGroup> groups = [];
        IEnumerable<int> indices = Enumerable.Range(0, beams.Count);
        foreach (IGrouping<string, int> alike in indices.GroupBy(index => BolusKey(beams[index])))
        {
            StoredBeam first = beams[alike.First()];
            HashSet<string> used = [.. first.BolusRoiNumbers.Select(number => Bolus(first, number).Name)];
            groups.Add(new(Subset(plan, [.. alike]), WithOnly(used, patient)));
        }

        return groups;
    }

    private static string BolusKey(StoredBeam beam) => string.Join(',', beam.BolusRoiNumbers.Order());

    private static TreatmentPlan Subset(TreatmentPlan plan, int[] indices)
    {
        if (plan is PbsPlan protons)
            return protons with { Beams = [.. indices.Select(index => protons.Beams[index])] };
        var photons = (PhotonPlan)plan;
        return photons with { Beams = [.. indices.Select(index => photons.Beams[index])] };
    }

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
                Override = null,
                UnusedOverride = bolus.Override,
            };
    }
}
