using Centile.Goals;

namespace Centile.Optimization.Functions;

/// <summary>A cost that is zero exactly while a dose keeps to a level, so that it can be a constraint.</summary>
internal interface IPenalty : IDoseFunction
{
    /// <summary>Moves the level to the strict side. The solver holds a constraint with this.</summary>
    float TighteningGy { get; set; }

    /// <summary>
    /// How far the dose is on the wrong side of the level as it was given; negative on the right one.
    /// </summary>
    double ExcessGy(ReadOnlySpan<float> dosesGy, Span<float> scratch);
}
