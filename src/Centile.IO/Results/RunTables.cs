using Centile.Courses;
using Centile.Evaluation;
using Centile.IO.Output;
using Centile.IO.Text;

namespace Centile.IO.Results;

/// <summary>A run's CSV files.</summary>
internal static class RunTables
{
    public static readonly string[] GoalColumns =
    [
        "structure",
        "goal",
        "unit",
        "priority",
        "requestedProbability",
        "nominal",
        "percentileValue",
        "passProbability",
        "passLow",
        "passHigh",
        "status",
        "doseKind",
    ];

    public static object?[] GoalCells(GoalRecord goal) =>
        [
            goal.Structure,
            goal.Goal,
            goal.Unit,
            goal.Priority,
            goal.RequestedProbability,
            goal.Nominal,
            goal.PercentileValue,
            goal.PassProbability,
            goal.PassInterval?[0],
            goal.PassInterval?[1],
            Spelling.Of(goal.Status),
            Spelling.Of(goal.DoseKind),
        ];

    public static void WriteGoals(string path, RunResult result) =>
        CsvFile.Write(
            path,
            [
                .. GoalColumns,
                "interpolationError",
                "noiseError",
                "engineError",
                "correctedLow",
                "correctedHigh",
                "inGy",
                "acceptable",
                "acceptableProbability",
                "acceptableStatus",
                "worstCase",
            ],
            result.Goals.Select(
                object?[] (goal) =>

                    [
                        .. GoalCells(goal),
                        goal.ProbabilityError?.Interpolation,
                        goal.ProbabilityError?.Noise,
                        goal.ProbabilityError?.Engine,
                        goal.ProbabilityError?.Corrected[0],
                        goal.ProbabilityError?.Corrected[1],
                        goal.InGy,
                        goal.Acceptable?.Limit,
                        goal.Acceptable?.PassProbability,
                        goal.Acceptable is { } looser ? Spelling.Of(looser.Status) : null,
                        goal.WorstCase?.Value,
                    ]
            )
        );

    public static void WriteDvh(string path, RunResult result) =>
        CsvFile.Write(
            path,
            ["structure", "doseGy", "nominalPercent", "p10Percent", "p50Percent", "p90Percent"],
            result.Dvh.SelectMany(dvh =>
                dvh.DoseGy.Select(
                    object?[] (dose, i) => [dvh.Structure, dose, dvh.Nominal[i], dvh.P10[i], dvh.P50[i], dvh.P90[i]]
                )
            )
        );

    public static void WriteCourses(string path, RunResult result, EvaluationResult evaluation)
    {
        ErrorAxis[] axes = ErrorAxis.Of(evaluation.Errors);
        CsvFile.Write(
            path,
            ["course", .. axes.Select(axis => axis.Column), .. result.Goals.Select(ColumnOf)],
            evaluation.Courses.Select(
                object?[] (error, course) =>

                    [
                        course + 1,
                        .. axes.Select(axis => (object)(float)axis.Read(error)),
                        .. evaluation.Goals.Select(goal => (object)goal.Values[course]),
                    ]
            )
        );
    }

    /// <summary>A row before the first fraction, and one after each with its errors.</summary>
    public static void WriteCourseSoFar(string path, RunResult result, IReadOnlyList<RigidError> delivered)
    {
        string[] errors =
        [
            "shiftXMm",
            "shiftYMm",
            "shiftZMm",
            "rotationXDegrees",
            "rotationYDegrees",
            "rotationZDegrees",
        ];
        GoalRecord[] goals = [.. result.Goals.Where(goal => goal.ProbabilityAfterFractions.Count > 0)];
        object?[] Row(int count) =>
            [
                count,
                .. errors.Select((_, axis) => (object?)(count == 0 ? null : delivered[count - 1][axis])),
                .. goals.Select(goal => (object)goal.ProbabilityAfterFractions[count]),
            ];
        CsvFile.Write(
            path,
            ["fraction", .. errors, .. goals.Select(ColumnOf)],
            Enumerable.Range(0, delivered.Count + 1).Select(Row)
        );
    }

    private static string ColumnOf(GoalRecord goal) => $"{goal.Structure}: {goal.Title()}";
}
