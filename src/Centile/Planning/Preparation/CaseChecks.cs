using System.Text.RegularExpressions;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>Whether a protocol fits a case, and a plan or dose that came with it.</summary>
internal static partial class CaseChecks
{
    private const double MostTargetOutsideBody = 0.1;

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

    public static IEnumerable<string> OutsideBody(
        IEnumerable<NamedRegion> targets,
        PatientModel patient,
        string source,
        Workers workers
    )
    {
        bool IsOutside(Vec3 pointMm) => !patient.Body.Contains(pointMm) || patient.CtBounds.DistanceMm(pointMm) > 0;

        foreach (NamedRegion target in targets)
        {
            // The cube root of the volume in cc, taken as mm, gives about a thousand points.
            SamplePoints points = SamplePoints.Of(target.Region, workers, Math.Cbrt(target.Region.VolumeCc), null);
            double share = points.VolumesCc.Where((_, i) => IsOutside(points.PositionsMm[i])).Sum() / points.VolumeCc;
            if (share > MostTargetOutsideBody)
                yield return Invariant(
                    $"{source}: {100 * share:0} % of the target '{target.Name}' lies outside the body or the CT. "
                        + $"Check that the structures belong to this CT, or crop the target with within: "
                        + $"under structures."
                );
        }
    }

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
