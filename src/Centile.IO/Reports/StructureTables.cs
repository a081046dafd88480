using Centile.IO.Results;
using Centile.IO.Text;

namespace Centile.IO.Reports;

/// <summary>The volume and the least, mean and greatest dose of every structure.</summary>
internal static class StructureTables
{
    private const double NotableShare = 0.005;

    private const string Method =
        "Read from the dose grid, as a planning system does. Goals read finer points straight from the dose engine, "
        + "so their nominal values can differ, most for a minimum or maximum in a steep gradient.";

    /// <summary>With three columns for each run.</summary>
    public static TextTable Of(IReadOnlyList<(string Label, RunResult Result)> runs)
    {
        StructureRecord[] all = [.. runs.SelectMany(run => run.Result.Structures).DistinctBy(each => each.Name)];
        (string Name, Func<StructureRecord, double> Gy)[] doses =
        [
            ("Minimum", structure => structure.MinGy),
            ("Mean", structure => structure.MeanGy),
            ("Maximum", structure => structure.MaxGy),
        ];
        Cell[] Row(StructureRecord structure)
        {
            StructureRecord?[] inRuns =
            [
                .. runs.Select(run => run.Result.Structures.FirstOrDefault(each => each.Name == structure.Name)),
            ];
            IEnumerable<string> volumes = inRuns
                .OfType<StructureRecord>()
                .Select(own => Words.Value(own.VolumeCc, "cc"));
            double offGrid = inRuns.Max(own => own?.OffGridShare ?? 0);
            return
            [
                Title(structure) + (offGrid > NotableShare ? $"; {100 * offGrid:0} % off the dose grid" : ""),
                string.Join(" / ", volumes.Distinct()),
                .. doses.SelectMany(
                    _ => inRuns,
                    (dose, own) => new Cell(own is null ? "" : Words.Value(dose.Gy(own), "Gy"))
                ),
            ];
        }

        bool isAnyOffGrid = runs.Any(run => run.Result.Structures.Any(each => each.OffGridShare > NotableShare));
        return new(
            "The dose without errors",
            [
                "Structure",
                Column.Number("Volume"),
                .. doses.SelectMany(
                    _ => runs,
                    (dose, run) => Column.Number(runs.Count > 1 ? $"{dose.Name}, {run.Label}" : dose.Name)
                ),
            ],
            [.. all.Select(Row)]
        )
        {
            Note = Method + (isAnyOffGrid ? " What lies off the grid counts as 0 Gy." : ""),
        };
    }

    /// <summary>A goal's structure, with the case's own name if the protocol has only renamed it.</summary>
    public static string Named(RunResult result, string name) =>
        result.Structures.FirstOrDefault(each => each.Name == name) is { IsDerived: false } structure
            ? Title(structure)
            : name;

    private static string Title(StructureRecord structure) =>
        structure.CaseName is { } own
            ? $"{structure.Name} ({(structure.IsDerived ? "derived from " : "")}{own})"
            : structure.Name;
}
