namespace Centile.Evaluation;

/// <summary>
/// A structure's cumulative DVH in physical dose, without errors and as percentiles over the first 1000 courses. Each
/// curve gives the percent of the volume that gets at least each of <see cref="DoseGy"/>. Every array is a new copy.
/// </summary>
public sealed class DvhBand
{
    internal DvhBand(string structure, double volumeCc) => (Structure, VolumeCc) = (structure, volumeCc);

    /// <summary>The structure's name in the protocol.</summary>
    public string Structure { get; }

    /// <summary>The structure's volume.</summary>
    public double VolumeCc { get; }

    /// <summary>Evenly spaced from 0, and the same for all structures.</summary>
    public double[] DoseGy { get => [.. field]; internal init; } = [];

    /// <summary>The curve without errors.</summary>
    public double[] Nominal { get => [.. field]; internal init; } = [];

    /// <summary>At each dose, the volume that 90 % of the courses reach.</summary>
    public double[] P10 { get => [.. field]; internal init; } = [];

    /// <summary>At each dose, the median volume.</summary>
    public double[] P50 { get => [.. field]; internal init; } = [];

    /// <summary>At each dose, the volume that 90 % of the courses do not exceed.</summary>
    public double[] P90 { get => [.. field]; internal init; } = [];
}
