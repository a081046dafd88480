using Centile.Evaluation;
using Centile.Goals;

namespace Centile.IO.Results;

/// <summary>
/// How many courses would pass at each of a row of limits, which a reader drags a goal's own along. That is one of
/// them.
/// </summary>
/// <param name="FirstLimit">At or below the value of every course. The last is at or above them all.</param>
/// <param name="Step">1 or 5 times a power of ten, so that each step of a coarser curve is one of a finer.</param>
/// <param name="Passing">Counted, so nothing is interpolated.</param>
internal sealed record PassCurve(double FirstLimit, double Step, double[] Passing)
{
    private const int MostSteps = 600;
    private const double FinestStep = 0.001;

    /// <summary>Of a range, the end that is nearer to failing moves. Null if a value is not finite.</summary>
    public static PassCurve? Of(ClinicalGoal goal, double[] values)
    {
        if (values.Length == 0 || !values.All(double.IsFinite))
            return null;

        GoalLimit moving = GoalStatistics.DecidingSide(goal, values) ?? new(goal.Aim ?? Bound.AtMost, 0);
        GoalLimit[] staying = [.. goal.Limit?.Sides.Where(side => side.Bound != moving.Bound) ?? []];
        double[] rising = [.. values.Where(value => staying.All(side => side.IsMetBy(value))).Order()];
        (double least, double most) = (values.Min(), values.Max());
        double finest = Math.Max(FinestStep, (most - least) / MostSteps);
        double decade = Math.Pow(10, Math.Floor(Math.Log10(finest)));
        double step = decade * ((double[])[1, 5, 10]).First(digit => digit * decade >= finest);

        // One more at each end, so that a limit beyond them gives what the last does.
        double first = Math.Floor((least - moving.Value) / step) - 1;
        var passing = new double[(int)(Math.Ceiling((most - moving.Value) / step) + 2 - first)];
        for (int stop = 0, below = 0; stop < passing.Length; stop++)
        {
            double limit = moving.Value + (first + stop) * step;
            while (
                below < rising.Length && (moving.Bound == Bound.AtMost ? rising[below] <= limit : rising[below] < limit)
            )
                below++;
            passing[stop] = moving.Bound == Bound.AtMost ? below : rising.Length - below;
        }

        return new(moving.Value + first * step, step, passing);
    }
}
