using Centile.Extending;
using Centile.Goals;

namespace Centile.Planning;

internal enum FunctionType
{
    MinDose,
    MaxDose,
    UniformDose,
    MinDvh,
    MaxDvh,

    /// <summary>
    /// The mean dose itself, to be as low as it can; with a dose, only the part of the mean above it.
    /// </summary>
    Mean,
    MinEud,
    MaxEud,
    FallOff,
}

/// <summary>One optimisation function of a protocol.</summary>
internal sealed record FunctionDefinition(string Structure, FunctionType Type)
{
    /// <summary>The level. Every type needs it except mean, where it is optional, and fall-off.</summary>
    public double? DoseGy { get; init; }

    /// <summary>For the DVH types, in cc or percent.</summary>
    public Quantity? Volume { get; init; }

    /// <summary>For the EUD types: the exponent a, not zero. 1 gives the mean dose.</summary>
    public double EudExponent { get; init; } = 1;

    /// <summary>For fall-off: the level drops from high at the targets' surface to low at the distance.</summary>
    public (double HighGy, double LowGy, double DistanceMm)? FallOff { get; init; }

    /// <summary>What the function's doses mean.</summary>
    public DoseKind DoseKind { get; init; }

    /// <summary>A library user's function. With one, the type and its levels mean nothing.</summary>
    public IDoseCost? OwnCost { get; init; }

    public double Weight { get; init; } = 1;

    public bool IsConstraint { get; init; }

    /// <summary>On the error-free dose only.</summary>
    public bool IsNominal { get; init; }

    public bool IsDominant { get; init; }

    /// <summary>This function's own β; null for the protocol's.</summary>
    public double? Percentile { get; init; }

    /// <summary>The file and line, for messages.</summary>
    public string Origin { get; init; } = "";
}
