namespace Centile.IO.Results;

/// <summary>A goal with its result in each of several runs; null where a run lacks it.</summary>
internal sealed record ComparedGoal(string Structure, string Goal, IReadOnlyList<GoalRecord?> InRuns)
{
    /// <summary>Its result in the first run that has it.</summary>
    public GoalRecord First => InRuns.OfType<GoalRecord>().First();

    /// <summary>Every goal of any result, in the order in which they first appear.</summary>
    public static IReadOnlyList<ComparedGoal> Across(IEnumerable<RunResult?> results)
    {
        Dictionary<(string Structure, string Goal, int Repeat), GoalRecord>[] keyed =
        [
            .. results.Select(result => Keyed(result?.Goals ?? [])),
        ];
        return
        [
            .. keyed
                .SelectMany(goals => goals.Keys)
                .Distinct()
                .Select(key => new ComparedGoal(
                    key.Structure,
                    key.Goal,
                    [.. keyed.Select(goals => goals.GetValueOrDefault(key))]
                )),
        ];
    }

    /// <summary>Null when the two are different percentiles.</summary>
    public static double? PercentileChange(GoalRecord? goal, GoalRecord? reference) =>
        goal?.RequestedProbability is not null && goal.RequestedProbability == reference?.RequestedProbability
            ? goal.PercentileValue - reference.PercentileValue
            : null;

    /// <summary>A protocol may hold one goal twice, at two probabilities.</summary>
    private static Dictionary<(string, string, int), GoalRecord> Keyed(IReadOnlyList<GoalRecord> goals)
    {
        Dictionary<(string, string, int), GoalRecord> keyed = [];
        foreach (GoalRecord goal in goals)
        {
            int repeat = 0;
            while (!keyed.TryAdd((goal.Structure, goal.Title(), repeat), goal))
                repeat++;
        }

        return keyed;
    }
}
