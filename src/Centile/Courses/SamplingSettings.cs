namespace Centile.Courses;

/// <summary>How a fraction's dose is made from the scenario doses.</summary>
internal enum Interpolation
{
    Nearest,
    InverseDistance,
    Trilinear,

    /// <summary>Gaussian radial basis functions in setup, and cubics in range.</summary>
    Smooth,
}

/// <summary>The grid of errors that course doses are interpolated from.</summary>
/// <param name="Interpolation">The rule between grid points.</param>
/// <param name="Radius">R, in total setup SDs.</param>
/// <param name="Divisions">The spacing is R over this: 2, 3 and 4 give 33, 123 and 257 shifts.</param>
/// <param name="RangePoints">An odd count, spread evenly over ±2.6 Σr.</param>
internal sealed record ScenarioDoseSettings(Interpolation Interpolation, double Radius, int Divisions, int RangePoints)
{
    /// <summary>
    /// The paper's schemes pull far shifts inward and use 3; the smooth rule needs the grid to reach them.
    /// </summary>
    public static double DefaultRadius(Interpolation interpolation) => interpolation == Interpolation.Smooth ? 4 : 3;
}

/// <summary>Which courses are simulated, and how their doses are made.</summary>
internal sealed record SamplingSettings(int Courses, int Seed, ScenarioDoseSettings ScenarioDoses)
{
    public static SamplingSettings ForOptimization { get; } = new(1000, 1, new(Interpolation.Smooth, 4, 2, 5));

    public static SamplingSettings ForEvaluation { get; } = new(10_000, 2, new(Interpolation.Smooth, 4, 3, 7));
}
