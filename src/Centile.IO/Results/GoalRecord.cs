using Centile.Evaluation;
using Centile.Goals;
using Centile.IO.Protocols;
using Centile.IO.Text;
using Centile.Planning;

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

    /// <summary>Null without errors, and in the runs of version 0.1.</summary>
    public WorstCase? WorstCase { get; init; }

    /// <summary>Of a range, that of the end which is nearer to failing. Of a goal without a limit, its aim.</summary>
    public Bound? Bound { get; init; }

    public double? Limit { get; init; }

    /// <summary>Both ends of a range; otherwise null.</summary>
    public double[]? Range { get; init; }

    public AcceptableRecord? Acceptable { get; init; }

    public string InGy { get; init; } = "";

    /// <summary>Null unless it is on NTCP or TCP.</summary>
    public OutcomeRecord? Outcome { get; init; }

    public DoseKind DoseKind { get; init; }

    /// <summary>
    /// The limit as a dose in Gy and a volume in percent; null unless it is a point on the physical DVH.
    /// </summary>
    public double[]? DvhPoint { get; init; }

    /// <summary>Whether the dose at that volume is to be at least or at most the point's.</summary>
    public Bound? DvhBound { get; init; }

    public IReadOnlyList<SensitivityRecord> Sensitivity { get; init; } = [];

    public IReadOnlyList<VarianceShare> VarianceShares { get; init; } = [];

    public SdErrorRecord? LeastFavourable { get; init; }

    public IReadOnlyList<double> ProbabilityAfterFractions { get; init; } = [];

    public Histogram? Distribution { get; init; }

    /// <summary>One for each systematic error that the courses have. Empty without a limit.</summary>
    public IReadOnlyList<PassByError> PassByError { get; init; } = [];

    /// <summary>Null for a nominal goal, beside whose status the pass rate would be taken for the verdict.</summary>
    public double? JudgedProbability() => RequestedProbability is null ? null : PassProbability;

    /// <summary>The goal, with its scale unless that is the physical dose.</summary>
    public string Title() =>
        DoseKind == DoseKind.Physical ? Goal : $"{Goal} ({Spelling.Of(DoseKind).ToUpperInvariant()})";

    /// <summary>The title with what its percentages are in Gy.</summary>
    public string Shown() => InGy is "" ? Title() : $"{Title()} ({InGy})";

    public static GoalRecord Of(EvaluationResult evaluation, int index, Protocol protocol)
    {
        (GoalResult result, StructureGoal goal) = (evaluation.Goals[index], evaluation.StructureGoals[index]);
        GoalLimit? limit = goal.Goal.Limit;
        GoalLimit? side = GoalStatistics.DecidingSide(goal.Goal, result.Values);
        DoseBound? onDvh =
            goal.Goal.DoseKind == DoseKind.Physical
            && (goal with { Goal = goal.Goal with { Limit = side } }).DoseBound is { HottestShare: not null } bound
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
            WorstCase = result.WorstCase,
            Bound = side?.Bound ?? goal.Goal.Aim,
            Limit = side?.Value,
            Range = limit is { UpTo: { } most } range ? [range.Value, most] : null,
            Acceptable = result.Acceptable is { PassInterval: var (lowest, highest) } looser
                ? new(
                    goal.Goal.Acceptable!,
                    looser.InGy,
                    looser.PassProbability!.Value,
                    [lowest, highest],
                    looser.Status
                )
                {
                    WorstCase = looser.WorstCase,
                }
                : null,
            InGy = result.InGy,
            Outcome = protocol.OutcomeOf(goal.Goal) is { } model
                ? new(
                    model.Name,
                    MetricNotation.Format(goal.Goal.Metric),
                    model.Grade,
                    Hashes.OfText(OutcomeSection.Write([model with { Source = "" }])!.ToYaml())
                )
                : null,
            DoseKind = result.DoseKind,
            DvhPoint = onDvh is null ? null : [onDvh.LevelGy, 100 * onDvh.HottestShare!.Value],
            DvhBound = onDvh?.Bound,
            Sensitivity =
            [
                .. evaluation.Sensitivity.Select(row => new SensitivityRecord(
                    row.Source,
                    row.Factor,
                    row.PassProbabilities[index]
                )
                {
                    Structure = row.Structure,
                }),
            ],
            VarianceShares = [.. result.VarianceShares.Select(each => each with { Share = Math.Round(each.Share, 4) })],
            LeastFavourable = result.LeastFavourable is { } worst ? SdErrorRecord.Of(worst) : null,
            ProbabilityAfterFractions = result.ProbabilityAfterFractions,
            Distribution = Histogram.Of(result.Values, side),
            PassByError = limit is { } given ? Results.PassByError.Of(evaluation, result.Values, given) : [],
        };
    }
}

/// <summary>A goal's second, looser limit, with its own verdict.</summary>
internal sealed record AcceptableRecord(
    string Limit,
    string InGy,
    double PassProbability,
    double[] PassInterval,
    GoalStatus Status
)
{
    public WorstCase? WorstCase { get; init; }
}

/// <summary>The model that a goal is on, which is how runs with different goals on it are matched.</summary>
/// <param name="Name">In the protocol.</param>
/// <param name="Metric">NTCP or TCP.</param>
/// <param name="Grade">Of the complication; null if the model does not say.</param>
/// <param name="Sha256">Of its parameters.</param>
internal sealed record OutcomeRecord(string Name, string Metric, int? Grade, string Sha256);

/// <summary>
/// A goal's pass probability if one SD were multiplied by a factor; null where the scenario doses do not reach.
/// </summary>
internal sealed record SensitivityRecord(ErrorSource Source, double Factor, double? PassProbability)
{
    /// <summary>Whose motion or rotation it is; null for the whole patient's.</summary>
    public string? Structure { get; init; }
}

/// <summary>The fields mean what those of <see cref="SdErrorResult"/> do.</summary>
internal sealed record SdErrorRecord(
    double SystematicFactor,
    double RandomFactor,
    double PassProbability,
    double[] PassInterval,
    double PercentileValue
)
{
    public static SdErrorRecord Of(SdErrorResult worst) =>
        new(
            worst.SystematicFactor,
            worst.RandomFactor,
            worst.PassProbability,
            [worst.PassInterval.Low, worst.PassInterval.High],
            worst.PercentileValue
        );

    public string Factors() => SdErrorResult.InWords(SystematicFactor, RandomFactor);
}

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
