using System.Numerics.Tensors;
using Centile.Optimization.Objective;
using Centile.Optimization.Risk;

namespace Centile.Optimization;

/// <summary>A risk measure of a weighted sum of terms.</summary>
/// <param name="members">They all see the same courses.</param>
/// <param name="measure">Makes one number of the courses.</param>
/// <param name="ordering">Values that order the courses in place of the sum's own; null for none.</param>
internal sealed class WeightedRisk((Term Term, double Weight)[] members, RiskMeasure measure, double[]? ordering)
    : ITermCost
{
    /// <summary>The weighted sum in each course.</summary>
    public static double[] Sum((Term Term, double Weight)[] members)
    {
        double[] sum = new double[members[0].Term.States.Length];
        foreach ((Term term, double weight) in members)
            TensorPrimitives.MultiplyAdd(term.Values, weight, sum, sum);
        return sum;
    }

    public double Value()
    {
        double[] values = Sum(members);
        return measure.Average(values, SharesOf(values));
    }

    public void AddSlopes(TermSlopes slopes)
    {
        double[] values = Sum(members);
        double[] byCourse = measure.Slopes(values, SharesOf(values));
        foreach ((Term term, double weight) in members)
            slopes.Add(term, weight, byCourse);
    }

    private double[] SharesOf(double[] values) =>
        measure.Shares(ordering ?? values, RiskMeasure.EquallyLikely(values.Length));
}
