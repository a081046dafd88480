using System.Numerics.Tensors;

namespace Centile.Optimization.Objective;

/// <summary>The derivative of a cost by each term's value in each course: the start of a backward pass.</summary>
internal sealed class TermSlopes
{
    private readonly Dictionary<Term, double[]> slopes = [];

    /// <summary>By course; null for a term that the cost does not depend on.</summary>
    public double[]? Of(Term term) => slopes.GetValueOrDefault(term);

    public void Add(Term term, double factor, ReadOnlySpan<double> byCourse)
    {
        if (factor == 0 || !byCourse.ContainsAnyExcept(0))
            return;
        if (!slopes.TryGetValue(term, out double[]? sums))
            slopes[term] = sums = new double[byCourse.Length];
        TensorPrimitives.MultiplyAdd(byCourse, factor, sums, sums);
    }
}
