using Centile.Goals;

namespace Centile.IO.Results;

/// <summary>The number of courses in each of a row of equal bins.</summary>
internal sealed record Histogram(double Start, double BinWidth, double[] Counts)
{
    private const int BinsForTheBulk = 32;
    private const int MostBins = 300;

    /// <summary>The share of courses at each end that does not widen the bins.</summary>
    private const double Tail = 0.005;

    /// <summary>The limit lies on an edge, so the courses of a bin all pass or all fail. Null without values.</summary>
    public static Histogram? Of(double[] values, GoalLimit? limit)
    {
        if (values.Length == 0 || !values.All(double.IsFinite))
            return null;

        double[] sorted = [.. values.Order()];
        int outliers = (int)(Tail * sorted.Length);
        double least = sorted[0];
        double most = sorted[^1];
        double bulkSpan = sorted[^(outliers + 1)] - sorted[outliers];
        double edge = limit?.Value ?? 0;
        double finestWidth = 1e-4 * Math.Max(1, Math.Abs(edge));
        double width = Math.Max(bulkSpan / BinsForTheBulk, Math.Max((most - least) / MostBins, finestWidth));

        // A value at the limit passes, so it belongs to the bin on the passing side.
        long Bin(double value)
        {
            double place = (value - edge) / width;
            return (long)(limit is { Bound: Bound.AtMost } ? Math.Ceiling(place) - 1 : Math.Floor(place));
        }

        long first = Bin(least);
        var counts = new double[Bin(most) - first + 1];
        foreach (double value in values)
            counts[Bin(value) - first]++;
        return new(edge + first * width, width, counts);
    }
}
