namespace Centile.Numerics;

internal static class Quantiles
{
    /// <summary>The least of the values that at least <paramref name="share"/> of them do not exceed.</summary>
    public static double Upper(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted[Rank(sorted.Length, share)];
    }

    /// <summary>The greatest of the values that at least <paramref name="share"/> of them reach.</summary>
    public static double Lower(IEnumerable<double> values, double share) =>
        -Upper(values.Select(value => -value), share);

    /// <summary>Where <see cref="Upper"/> lies among sorted values.</summary>
    public static int Rank(int count, double share) =>
        Math.Clamp((int)Math.Ceiling(share * count - 1e-9) - 1, 0, count - 1);

    /// <summary>
    /// The value at which the weight, summed from the greatest value down, passes <paramref name="weightAbove"/>, and
    /// the share of that value's own weight that lies past the mark. Reorders both spans (quickselect).
    /// </summary>
    public static (float Value, float SharePast) FromTop(Span<float> values, Span<float> weights, double weightAbove)
    {
        while (true)
        {
            float pivot = values[values.Length / 2];
            int above = MoveToFront(values, weights, pivot, out double heavier);
            if (heavier > weightAbove && above > 0)
            {
                values = values[..above];
                weights = weights[..above];
                continue;
            }

            int reached =
                above + MoveToFront(values[above..], weights[above..], MathF.BitDecrement(pivot), out double tied);
            if (heavier + tied > weightAbove || reached == values.Length)
                return (pivot, tied > 0 ? (float)Math.Max(0, (heavier + tied - weightAbove) / tied) : 0);
            weightAbove -= heavier + tied;
            values = values[reached..];
            weights = weights[reached..];
        }
    }

    private static int MoveToFront(Span<float> values, Span<float> weights, float threshold, out double movedWeight)
    {
        // Swapping always, and advancing only on a match, leaves no branch to mispredict.
        int front = 0;
        for (int i = 0; i < values.Length; i++)
        {
            (float value, float weight) = (values[i], weights[i]);
            (values[i], weights[i]) = (values[front], weights[front]);
            (values[front], weights[front]) = (value, weight);
            front += value > threshold ? 1 : 0;
        }

        movedWeight = System.Numerics.Tensors.TensorPrimitives.Sum(weights[..front]);
        return front;
    }
}
