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
    Mean,
    MinEud,
    MaxEud,
    FallOff,
}

/// <summary>One optimisation function of a protocol: a penalty on a structure's dose.</summary>
public sealed record FunctionDefinition
{
    internal FunctionDefinition(string structure, FunctionType type) => (Structure, Type) = (structure, type);

    /// <summary>A structure of the protocol or the case.</summary>
    public string Structure { get; init; }

    /// <summary>Its factor in the objective; 1 unless it is set.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>Whether it must hold, in place of being traded against the others.</summary>
    public bool IsConstraint { get; init; }

    /// <summary>Whether it sees only the dose without errors.</summary>
    public bool IsNominal { get; init; }

    /// <summary>The share of courses that it counts, from 0.01 to 1; null for the protocol's.</summary>
    public double? Percentile { get; init; }

    /// <summary>What the function's doses mean.</summary>
    public GoalScale Scale { get => (GoalScale)DoseKind; init => DoseKind = (DoseKind)value; }

    internal FunctionType Type { get; init; }

    /// <summary>The level. Every type needs it except mean, where it is optional, and fall-off.</summary>
    internal double? DoseGy { get; init; }

    /// <summary>For the DVH types, in cc or percent.</summary>
    internal Quantity? Volume { get; init; }

    /// <summary>For the EUD types: the exponent a, not zero. 1 gives the mean dose.</summary>
    internal double EudExponent { get; init; } = 1;

    /// <summary>For fall-off: the level drops from high at the targets' surface to low at the distance.</summary>
    internal (double HighGy, double LowGy, double DistanceMm)? FallOff { get; init; }

    internal DoseKind DoseKind { get; init; }

    /// <summary>A library user's function. With one, the type and its levels mean nothing.</summary>
    internal IDoseCost? OwnCost { get; init; }

    /// <summary>Whether its order of the courses serves all functions.</summary>
    internal bool IsDominant { get; init; }

    /// <summary>The file and line, for messages.</summary>
    internal string Origin { get; init; } = "";

    /// <summary>Penalises dose below the level.</summary>
    public static FunctionDefinition MinDose(string structure, double doseGy) =>
        new(structure, FunctionType.MinDose) { DoseGy = doseGy };

    /// <summary>Penalises dose above the level.</summary>
    public static FunctionDefinition MaxDose(string structure, double doseGy) =>
        new(structure, FunctionType.MaxDose) { DoseGy = doseGy };

    /// <summary>Penalises dose on either side of the level.</summary>
    public static FunctionDefinition UniformDose(string structure, double doseGy) =>
        new(structure, FunctionType.UniformDose) { DoseGy = doseGy };

    /// <summary>Asks that at least a volume, such as <c>95 %</c> or <c>2 cc</c>, gets the dose.</summary>
    /// <exception cref="InputException">The text is no volume.</exception>
    public static FunctionDefinition MinDvh(string structure, double doseGy, string volume) =>
        new(structure, FunctionType.MinDvh) { DoseGy = doseGy, Volume = ParseVolume(structure, volume) };

    /// <summary>Asks that at most a volume, such as <c>30 %</c> or <c>2 cc</c>, gets the dose.</summary>
    /// <exception cref="InputException">The text is no volume.</exception>
    public static FunctionDefinition MaxDvh(string structure, double doseGy, string volume) =>
        new(structure, FunctionType.MaxDvh) { DoseGy = doseGy, Volume = ParseVolume(structure, volume) };

    /// <summary>Penalises the mean dose; with a level, only the part of the mean above it.</summary>
    public static FunctionDefinition Mean(string structure, double? doseGy = null) =>
        new(structure, FunctionType.Mean) { DoseGy = doseGy };

    /// <summary>Penalises an equivalent uniform dose below the level. Negative exponents stress cold spots.</summary>
    public static FunctionDefinition MinEud(string structure, double doseGy, double exponent) =>
        new(structure, FunctionType.MinEud) { DoseGy = doseGy, EudExponent = exponent };

    /// <summary>Penalises an equivalent uniform dose above the level. Exponents above 1 stress hot spots.</summary>
    public static FunctionDefinition MaxEud(string structure, double doseGy, double exponent) =>
        new(structure, FunctionType.MaxEud) { DoseGy = doseGy, EudExponent = exponent };

    /// <summary>Penalises dose above a level that drops from the targets' surface over a distance.</summary>
    public static FunctionDefinition DoseFallOff(string structure, double highGy, double lowGy, double distanceMm) =>
        new(structure, FunctionType.FallOff) { FallOff = (highGy, lowGy, distanceMm) };

    private static Quantity ParseVolume(string structure, string text)
    {
        try
        {
            return QuantityText.ParseVolume(text ?? "");
        }
        catch (FormatException mistake)
        {
            throw new InputException($"A function on {structure}: volume: {mistake.Message}", mistake);
        }
    }
}
