using System.Globalization;
using Centile.IO.Results;

namespace Centile.IO.Reports;

/// <summary>A line at the top of a report.</summary>
internal sealed record PageFact(string Name, string Value);

/// <summary>What the top of a report says was judged.</summary>
internal static class PageHead
{
    private static readonly (string Name, Func<RunResult, string?> Value)[] Lines =
    [
        ("Label", result => result.Label ?? "none given"),
        ("Protocol", result => result.Name),
        ("Plan", Plan),
        (
            "Date",
            result => result.Timings.Finished?.ToString("yyyy-MM-dd HH:mm 'UTC'zzz", CultureInfo.InvariantCulture)
        ),
        ("Machine", result => result.Treatment?.Machine ?? result.Plan?.Machine),
        ("RBE", result => result.Treatment?.Rbe),
        ("Prescription", SettingsTables.Prescription),
        ("Errors", result => ErrorTables.Describe(result.Uncertainty)),
    ];

    /// <summary>The label that all runs share, or else the name of the protocol that they do.</summary>
    public static string Title(IReadOnlyList<RunResult> results)
    {
        string? Shared(Func<RunResult, string?> text) =>
            results.Select(text).Distinct().ToArray() is [var only] ? only : null;
        return Shared(result => result.Label) ?? Shared(result => result.Name) ?? $"Comparison of {results.Count} runs";
    }

    /// <summary>What all runs share is said once, and anything else for each run in a line of its own.</summary>
    public static PageFact[] Facts(IReadOnlyList<(string Name, RunResult Result)> runs)
    {
        string Value(Func<RunResult, string?> value)
        {
            string Stated(RunResult result) => value(result) is { Length: > 0 } text ? text : "not stated";
            return runs.DistinctBy(run => Stated(run.Result)).Count() == 1
                ? Stated(runs[0].Result)
                : string.Join('\n', runs.Select(run => $"{run.Name}: {Stated(run.Result)}"));
        }

        return [.. Lines.Select(line => new PageFact(line.Name, Value(line.Value)))];
    }

    private static string Plan(RunResult result)
    {
        string technique = result.Plan?.Technique switch
        {
            null => "",
            PlanRecord.Pbs => " proton",
            "static" => " photon",
            var other => $" {other.ToUpperInvariant()}",
        };
        bool isDose =
            result is { Method: RunResult.Imported, Plan: null } && result.Phases.All(phase => phase.Plan is null);
        string kind = $"{result.Method}{technique} {(isDose ? "dose" : "plan")}";
        return result.Treatment?.PlanLabel is { Length: > 0 } label ? $"{label} ({kind})" : kind;
    }
}
