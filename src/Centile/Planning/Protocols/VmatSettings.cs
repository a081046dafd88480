using Centile.Delivery;
using Centile.Courses;

namespace Centile.Planning;

/// <summary>The delivery section of a protocol that asks for arcs.</summary>
internal sealed record VmatSettings(string Machine, IReadOnlyList<ArcSettings> Arcs) : DeliverySettings(Machine)
{
    public Linac Linac => (Linac?)MachineData ?? Linac.Generic;

    /// <summary>Null for the machine's.</summary>
    public double? EnergyMv { get; init; }

    /// <summary>Null for the machine's.</summary>
    public bool? HasFlatteningFilter { get; init; }

    /// <summary>The most between two control points.</summary>
    public double GantrySpacingDegrees { get; init; } = 4;

    /// <summary>For all arcs of one fraction together; null to follow their length and the dose.</summary>
    public double? LongestSeconds { get; init; }

    public override double DefaultGridMm => 3;

    public override bool IsUsedWithMargins => true;

    /// <summary>
    /// 33 shifts lie further apart than a leaf is wide, and the optimiser would shape ripples that hide between them.
    /// </summary>
    public override OptimizationSettings DefaultOptimization =>
        new()
        {
            Sampling = SamplingSettings.ForOptimization with
            {
                ScenarioDoses = SamplingSettings.ForOptimization.ScenarioDoses with { Divisions = 3 },
            },
        };

    /// <exception cref="InputException">The linac lacks the energy or the filter mode.</exception>
    public void RequireBeamOf(Linac linac)
    {
        string? fluenceMode = HasFlatteningFilter switch
        {
            null => linac.FluenceMode,
            true => null,
            false => "FFF",
        };
        linac.RequireBeamQuality($"{Origin}: the delivery", EnergyMv ?? linac.EnergyMv, fluenceMode);
    }
}
