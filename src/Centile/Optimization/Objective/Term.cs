using Centile.Anatomy;
using Centile.Goals;

namespace Centile.Optimization.Objective;

/// <summary>
/// A function on some points, with its value in each course.
/// </summary>
/// <param name="points">Padded to whole panels. Terms with the same points and scale share their course doses.</param>
/// <param name="scale">The kind of dose that the function sees.</param>
/// <param name="function">What is computed in each course.</param>
/// <param name="isNominal">Whether it sees the error-free course alone.</param>
internal sealed class Term(SamplePoints points, DoseScale scale, IDoseFunction function, bool isNominal)
{
    public SamplePoints Points { get; } = points;

    public DoseScale Scale { get; } = scale;

    public IDoseFunction Function { get; } = function;

    public bool IsNominal { get; } = isNominal;

    /// <summary>By course, from the last forward pass.</summary>
    public FunctionValue[] States { get; private set; } = [];

    public double[] Values => [.. States.Select(state => state.Value)];

    public void SetCourseCount(int count)
    {
        if (States.Length != count)
            States = new FunctionValue[count];
    }
}
