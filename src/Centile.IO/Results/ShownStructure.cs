using Centile.Anatomy;
using Centile.Goals;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>A structure that a run's report shows, whether or not a goal is on it.</summary>
internal sealed record ShownStructure(string Name, Region Region)
{
    /// <inheritdoc cref="StructureRecord.CaseName"/>
    public string? CaseName { get; private init; }

    /// <inheritdoc cref="StructureRecord.IsDerived"/>
    public bool IsDerived { get; private init; }

    /// <summary>
    /// The targets and the structures of goals and functions, then every other one that the case has drawn.
    /// </summary>
    public static IEnumerable<ShownStructure> Of(PlanResult run, Workers workers)
    {
        NameScope scope = new(run.Case, run.Protocol.Structures);
        HashSet<string> names = [];
        HashSet<string> shownOfCase = [];
        foreach (NamedRegion named in run.Evaluation.Structures.Where(each => !each.IsForIndex).Union(run.Structures))
        {
            NameMeaning[] lineage = [.. scope.Lineage(named.Name)];
            string? drawn = lineage.LastOrDefault().Structure?.Name;
            bool isDerived = lineage.Any(each => each.Definition is { } entry && !NameScope.KeepsShape(entry));
            if (drawn is not null && !isDerived)
                shownOfCase.Add(drawn);
            if (names.Add(named.Name))
                yield return new(named.Name, named.Region)
                {
                    CaseName = drawn == named.Name && !isDerived ? null : drawn,
                    IsDerived = isDerived,
                };
        }

        foreach (
            Structure drawn in run.Case.Structures.Where(each => !each.IsEmpty && !shownOfCase.Contains(each.Name))
        )
        {
            // The protocol may have given its name to something else.
            Region region = Region.Of(drawn, run.Case.Ct).Rasterized(workers);
            if (region.VolumeCc > 0)
                yield return new(names.Add(drawn.Name) ? drawn.Name : $"{drawn.Name} (as drawn)", region);
        }
    }
}
