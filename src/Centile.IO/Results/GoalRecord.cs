using Centile.Evaluation;
using Centile.Goals;

namespace Centile.IO.Results;

/// <summary>One goal in <c>result.json</c>. The fields mean what those of <see cref="GoalResult"/> do.</summary>
internal sealed record GoalRecord(
    string Structure,
    string Goal,
    string Unit,
    int Priority,
    double? RequestedProbability,
    double Nominal,
    double PercentileValue,
    double? PassProbability,
    double[]? PassInterval,
    GoalStatus Status
)
{
    public ProbabilityErrorRecord? ProbabilityError { get; init; }

    public Bound? Bound { get; init; }

    public double? Limit { get; init; }

    public DoseKind DoseKind { get; init; }

    /// <summary>
    /// The limit as a dose in Gy and a volume in percent; null unless it is a point on the physical DVH.
    /// </summary>
    public double[]? DvhPoint { get; init; }

    /// <summary>Whether the dose at that volume is to be at least or at most the point's.</summary>
    public Bound? DvhBound { get; init; }

    public IReadOnlyList<SensitivityRecord> Sensitivity { get; init; } = [];

    public Histogram? Distribution { get; init; }

    /// <summary>One for each systematic error that the courses have. Empty without a limit.</summary>
    public IReadOnlyList<PassByError> PassByError { get; init; } = [];

    /// <summary>The goal, with its scale unless that is the physical dose.</summary>
    public string Title() =>
        DoseKind == DoseKind.Physical ? Goal : $"{Goal} ({DoseKind.ToString().ToUpperInvariant()})";

    public static GoalRecord Of(EvaluationResult evaluation, int index)
    {
        (GoalResult result, StructureGoal goal) = (evaluation.Goals[index], evaluation.StructureGoals[index]);
        GoalLimit? limit = goal.Goal.Limit;
        DoseBound? onDvh =
            goal.Goal.DoseKind == DoseKind.Physical && goal.DoseBound is { HottestShare: not null } bound
                ? bound
                : null;
        return new(
            result.Structure,
            result.Goal,
            result.Unit,
            result.Priority,
            result.RequestedProbability,
            result.Nominal,
            result.PercentileValue,
            result.PassProbability,
            result.PassInterval is var (low, high) ? [low, high] : null,
            result.Status
        )
        {
            ProbabilityError = result.ProbabilityError is { } error ? ProbabilityErrorRecord.Of(error) : null,
            Bound = limit?.Bound,
            Limit = limit?.Value,
            DoseKind = result.DoseKind,
            DvhPoint = onDvh is null ? null : [onDvh.LevelGy, 100 * onDvh.HottestShare!.Value],
            DvhBound = onDvh?.Bound,
            Sensitivity =
            [
                .. evaluation.Sensitivity.Select(row => new SensitivityRecord(
                    row.Source,
                    row.Factor,
                    row.PassProbabilities[index]
                )),
            ],
            Distribution = Histogram.Of(result.Values, limit),
            PassByError =
                limit is { } given ? Results.PassByError.Of(evaluation.Courses, result.Values, given) : [],
        };
    }
}

/// <summary>
/// A goal's pass probability if one SD were multiplied by a factor; null where the scenario doses do not reach.
/// </summary>
internal sealed record SensitivityRecord(ErrorSource Source, double Factor, double? PassProbability);

/// <summary>The fields mean what those of <see cref="ProbabilityError"/> do. A null part was not measured.</summary>
internal sealed record ProbabilityErrorRecord(
    double Interpolation,
    double? Noise,
    double? Engine,
    double[] Corrected,
    bool CouldChangeStatus
)
{
    public static ProbabilityErrorRecord Of(ProbabilityError error) =>
        new(
            error.Interpolation,
            error.Noise,
            error.Engine,
            [error.Corrected.Low, error.Corrected.High],
            error.CouldChangeStatus
        );
}
