using Centile.Goals;

namespace Centile.IO.Runs;

/// <summary>The number of courses in each of a row of equal bins.</summary>
internal sealed record Histogram(double Start, double BinWidth, double[] Counts)
{
    private const int Bins = 36;

    /// <summary>The limit lies on an edge, so the courses of a bin all pass or all fail. Null without values.</summary>
    public static Histogram? Of(double[] values, GoalLimit? limit)
    {
        if (values.Length == 0 || !values.All(double.IsFinite))
            return null;

        double least = values.Min(), most = values.Max(), edge = limit?.Value ?? 0;
        double width = Math.Max((most - least) / Bins, 1e-4 * Math.Max(1, Math.Abs(edge)));
        long Bin(double value) =>
            (long)(limit is { Bound: Bound.AtMost } ? Math.Ceiling((value - edge) / width) - 1 : Math.Floor((value - edge) / width));

        long first = Bin(least);
        var counts = new double[Bin(most) - first + 1];
        foreach (double value in values)
            counts[Bin(value) - first]++;
        return new(edge + first * width, width, counts);
    }
}
