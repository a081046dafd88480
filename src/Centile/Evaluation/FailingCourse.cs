using Centile.Geometry;
using Centile.Goals;

namespace Centile.Evaluation;

/// <summary>One simulated course that shows how a goal typically fails.</summary>
/// <param name="Goal">The goal's place in the result.</param>
/// <param name="Course">The course's place in the evaluation.</param>
/// <param name="DoseGy">Its physical dose, on the grid of the <see cref="DoseMaps"/>.</param>
/// <param name="PlaceMm">The structure's coldest voxel if it gets too little, and otherwise its hottest.</param>
internal sealed record FailingCourse(int Goal, int Course, Volume DoseGy, Vec3 PlaceMm)
{
    /// <summary>Each is a picture in the report.</summary>
    public const int MostGoals = 12;

    /// <summary>
    /// For the goals with a probability that fail most often: of each one's failing courses, that with the median miss.
    /// </summary>
    public static (int Goal, int Course)[] Choose(IReadOnlyList<StructureGoal> goals, IReadOnlyList<GoalResult> results)
    {
        int MedianMiss(int goal)
        {
            (GoalLimit limit, double[] values) = (goals[goal].Goal.Limit!.Value, results[goal].Values);
            int[] failing =
            [
                .. Enumerable
                    .Range(0, values.Length)
                    .Where(course => !limit.IsMetBy(values[course]))
                    .OrderBy(course => limit.Excess(values[course])),
            ];
            return failing[failing.Length / 2];
        }

        return
        [
            .. Enumerable
                .Range(0, goals.Count)
                .Where(goal => results[goal] is { RequestedProbability: not null, PassProbability: < 1 })
                .OrderBy(goal => results[goal].PassProbability)
                .Take(MostGoals)
                .Select(goal => (goal, MedianMiss(goal))),
        ];
    }

    public static FailingCourse Of((int Goal, int Course) chosen, StructureGoal goal, GoalResult result, Volume doseGy)
    {
        bool isTooLow = goal.Goal.Limit!.Value is { Bound: Bound.AtLeast } limit
            && result.Values[chosen.Course] < limit.Value;
        VoxelGrid grid = doseGy.Grid;
        Vec3 placeMm = grid.SlicesIn(goal.Structure.Region.Bounds)
            .SelectMany(slice => slice)
            .OrderBy(voxel => isTooLow ? doseGy.Values[voxel] : -doseGy.Values[voxel])
            .Select(grid.Centre)
            .FirstOrDefault(goal.Structure.Region.Contains, goal.Structure.Region.Bounds.Centre);
        return new(chosen.Goal, chosen.Course, doseGy, placeMm);
    }
}
