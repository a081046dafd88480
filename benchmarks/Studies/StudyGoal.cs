using Centile.Evaluation;

namespace Centile.Benchmarks.Studies;

/// <summary>What the studies keep of one goal's result.</summary>
internal sealed record StudyGoal(
    string Structure,
    string Goal,
    int Priority,
    double? Passes,
    double Percentile,
    GoalStatus Status
)
{
    public string Label => $"{Structure} {Goal}";

    public static StudyGoal[] Of(EvaluationResult result) =>
        [
            .. result.Goals.Select(goal => new StudyGoal(
                goal.Structure,
                goal.Goal,
                goal.Priority,
                goal.PassProbability,
                goal.PercentileValue,
                goal.Status
            )),
        ];
}
