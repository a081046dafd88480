using MathNet.Numerics.Statistics;

namespace Centile.Evaluation;

/// <summary>
/// What must be added to a goal's computed dose to get the accurate one, as measured on a few courses.
/// </summary>
/// <param name="MeanGy">The estimate.</param>
/// <param name="StandardErrorGy">How well it is known.</param>
internal readonly record struct DoseOffset(double MeanGy, double StandardErrorGy)
{
    public static DoseOffset None => default;

    public static DoseOffset Of(IReadOnlyList<double> differencesGy) =>
        new(differencesGy.Average(), Spread(differencesGy) / Math.Sqrt(differencesGy.Count));

    /// <summary>The standard deviation, and zero for a single value.</summary>
    public static double Spread(IReadOnlyList<double> valuesGy) =>
        valuesGy.Count > 1 ? valuesGy.StandardDeviation() : 0;

    /// <summary>Of two independent causes together.</summary>
    public static DoseOffset operator +(DoseOffset a, DoseOffset b) =>
        new(a.MeanGy + b.MeanGy, double.Hypot(a.StandardErrorGy, b.StandardErrorGy));
}
