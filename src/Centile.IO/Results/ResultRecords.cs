using Centile.Evaluation;
using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>How often all goals of a priority hold in the same course.</summary>
internal sealed record PriorityRecord(int Priority, double PassProbability, double[] PassInterval)
{
    public static PriorityRecord Of(PriorityResult result) =>
        new(result.Priority, result.PassProbability, [result.PassInterval.Low, result.PassInterval.High]);
}

internal sealed record PrescriptionRecord(string Target, double DoseGy, int Fractions)
{
    public static PrescriptionRecord Of(Prescription level) => new(level.Target, level.DoseGy, level.Fractions);
}

internal sealed record SeedRecord(int? Optimization, int Evaluation);

internal sealed record StageRecord(string Stage, double Seconds);

internal sealed record TimingRecord(double TotalSeconds, IReadOnlyList<StageRecord> Stages)
{
    /// <summary>To the second, in the computer's time zone; null in the runs of version 0.1.</summary>
    public DateTimeOffset? Finished { get; init; }

    public static TimingRecord Of(double totalSeconds, IEnumerable<(string Stage, double Seconds)> stages) =>
        new(
            Math.Round(totalSeconds, 2),
            [.. stages.Select(stage => new StageRecord(stage.Stage, Math.Round(stage.Seconds, 2)))]
        )
        {
            Finished = DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds()).ToLocalTime(),
        };
}
