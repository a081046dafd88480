using System.Text.RegularExpressions;
using Centile.Anatomy;
using Centile.Evaluation;
using Centile.Goals;
using Centile.Courses;

namespace Centile.Planning;

/// <summary>Whether a protocol fits a plan that was made elsewhere.</summary>
internal static partial class ImportChecks
{
    private const double PlausibleDeviation = 0.15;

    public static void RequireFractions(Protocol protocol, int? planned, string plan)
    {
        if (planned is > 0 && planned != protocol.Fractions)
        {
            throw new InputException(
                $"{StructureResolver.At(protocol.Prescriptions[0].Origin)}the protocol has {protocol.Fractions} "
                    + $"fractions, and the plan {plan} has {planned}. "
                    + $"Random errors average out over them, so set fractions to {planned}, "
                    + $"or give the plan that the protocol is for."
            );
        }
    }

    public static void RequireNoRangeError(Protocol protocol, string because)
    {
        if (protocol.Uncertainty.RangeSd > 0)
            throw new InputException($"{protocol.Source}: uncertainty has a range-sd, but {because}");
    }

    /// <summary>A margin is there to absorb the errors, so a volume that has one must be judged without them.</summary>
    public static IEnumerable<string> MarginsCountedTwice(
        PatientCase patient,
        Protocol protocol,
        IEnumerable<StructureGoal> goals
    ) =>
        from goal in protocol.Uncertainty == Uncertainty.None ? [] : goals
        where goal.Goal.Probability is not null && HasMargin(goal.Structure.Name, patient, [.. protocol.Structures])
        group goal by goal.Structure.Name into structure
        select $"'{structure.Key}' looks like a PTV or PRV. "
            + $"Its margin already allows for the errors, so a goal with a probability counts them twice. "
            + $"Put the goal on the CTV or the organ, or make it nominal.";

    /// <summary>Catches the dose of one fraction, of another plan, or in other units.</summary>
    public static IEnumerable<string> ImplausibleDoses(IEnumerable<NamedRegion> targets, EvaluationResult result) =>
        from target in targets
        join band in result.Bands on target.Name equals band.Structure
        let medianGy = band.DoseGy[Array.FindLastIndex(band.Nominal, percent => percent >= 50)]
        where Math.Abs(medianGy / target.PrescriptionGy!.Value - 1) > PlausibleDeviation
        select Invariant(
            $"The median dose of '{target.Name}' is about {medianGy:0.#} Gy, "
                + $"and its prescription {target.PrescriptionGy} Gy. "
                + $"Check that this is the dose of the whole course, and of this target's plan."
        );

    /// <summary>Follows <c>from</c> through the definitions above it to the case's structure.</summary>
    private static bool HasMargin(string name, PatientCase patient, StructureDefinition[] definitions)
    {
        int Defined(string wanted, StructureDefinition[] among) =>
            Array.FindLastIndex(among, each => StructureNames.Key(each.Name) == StructureNames.Key(wanted));
        Structure? Contoured(string wanted) =>
            patient.Structures.FirstOrDefault(each =>
                each.Contours.Count > 0 && StructureNames.Key(each.Name) == StructureNames.Key(wanted)
            );

        if (MarginVolumeName().IsMatch(name))
            return true;
        if (Defined(name, definitions) is not (>= 0 and int at))
            return Contoured(name) is { InterpretedType: "PTV" }
                && !name.Contains("TV", StringComparison.OrdinalIgnoreCase);
        return definitions[at]
                .From.FirstOrDefault(source => Defined(source, definitions[..at]) >= 0 || Contoured(source) is not null)
                is { } first
            && HasMargin(first, patient, definitions[..at]);
    }

    /// <summary>
    /// TG-263 writes an organ without the target as <c>Lung-PTV</c>, and a PRV as <c>SpinalCord_PRV05</c>.
    /// </summary>
    [GeneratedRegex("(?<!(-|minus|sub)[ _]?)PTV|PRV", RegexOptions.IgnoreCase)]
    private static partial Regex MarginVolumeName();
}
