using System.Numerics.Tensors;

namespace Centile.Optimization.Risk;

/// <summary>One number for a function's values over all courses. Less is better.</summary>
/// <remarks>
/// Choosing the courses is apart from averaging them, so that one function's ordering can serve another.
/// </remarks>
internal abstract class RiskMeasure
{
    /// <summary>How much each course counts, from the order of the values. The shares sum to one.</summary>
    public abstract double[] Shares(double[] values, double[] probabilities);

    /// <summary>The measure for given shares.</summary>
    public virtual double Average(double[] values, double[] shares) => TensorPrimitives.Dot<double>(values, shares);

    /// <summary>The derivative of <see cref="Average"/> by each value.</summary>
    public virtual double[] Slopes(double[] values, double[] shares) => shares;

    /// <summary>Without probabilities the courses are equally likely.</summary>
    public double Of(double[] values, double[]? probabilities = null) =>
        Average(values, Shares(values, probabilities ?? EquallyLikely(values.Length)));

    /// <summary>The derivative of <see cref="Of"/> by each value.</summary>
    public double[] SlopesAt(double[] values, double[]? probabilities = null) =>
        Slopes(values, Shares(values, probabilities ?? EquallyLikely(values.Length)));

    public static double[] EquallyLikely(int count) => [.. Enumerable.Repeat(1.0 / count, count)];

    /// <summary>
    /// Shares that follow the order of the values: <paramref name="cumulative"/> gives the share of all courses below a
    /// cumulative probability, from 0 at 0 to 1 at 1. Tied courses split theirs by probability.
    /// </summary>
    protected static double[] ByRank(double[] values, double[] probabilities, Func<double, double> cumulative)
    {
        double[] sorted = [.. values],
            shares = new double[values.Length];
        int[] order = [.. Enumerable.Range(0, values.Length)];
        Array.Sort(sorted, order);
        (double below, double shareBelow) = (0, 0);
        for (int first = 0, end = 0; first < order.Length; first = end)
        {
            double tied = 0;
            do tied += probabilities[order[end++]];
            while (end < order.Length && sorted[end] == sorted[first]);

            below += tied;
            double share = cumulative(end == order.Length ? 1 : below) - shareBelow;

            // Rounding in the running sum must not let the next course in: at a large power it would dominate.
            for (int i = first; i < end && share > 1e-10; i++)
                shares[order[i]] = share * probabilities[order[i]] / tied;
            shareBelow += share;
        }

        return shares;
    }
}
