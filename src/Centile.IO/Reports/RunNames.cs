using Centile.IO.Results;

namespace Centile.IO.Reports;

/// <summary>What a comparison's report calls its runs. Their folders may be named after the patient.</summary>
internal static class RunNames
{
    /// <summary>What may tell runs apart, from the most telling.</summary>
    private static readonly Func<RunResult, string?>[] Traits =
    [
        result => result.Method,
        result =>
            result.Plan?.Technique switch
            {
                null => null,
                PlanRecord.Pbs => "protons",
                "vmat" => "arcs",
                _ => "fixed fields",
            },
        result => result.Treatment?.PlanLabel,
        result => result.Name,
    ];

    /// <summary>
    /// Each run's label. Where that is missing or shared, what tells the run from the others is added.
    /// </summary>
    public static string[] Of(IReadOnlyList<RunResult> results)
    {
        bool IsTold(RunResult result) =>
            result.Label is not null && results.Count(other => other.Label == result.Label) == 1;
        string?[] Named(Func<RunResult, int, string?> trait) =>
            [
                .. results.Select(
                    (result, index) =>
                        IsTold(result) ? result.Label
                        : trait(result, index) is not { Length: > 0 } own ? null
                        : result.Label is null ? own
                        : $"{result.Label}, {own}"
                ),
            ];

        return Traits
                .Select(trait => Named((result, _) => trait(result)))
                .Append(Named((_, index) => $"run {index + 1}"))
                .Select(names => names.OfType<string>().Distinct().ToArray())
                .FirstOrDefault(names => names.Length == results.Count)
            ?? [.. results.Select((result, index) => $"{index + 1}: {result.Label}")];
    }
}
