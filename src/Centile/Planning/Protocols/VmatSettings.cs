using Centile.Delivery;

namespace Centile.Planning;

/// <summary>Delivery by modulated photon arcs.</summary>
public sealed record VmatSettings : DeliverySettings
{
    internal const double WidestGantrySpacingDegrees = 4;

    /// <summary>These arcs, on the generic linac.</summary>
    public VmatSettings(params IReadOnlyList<ArcSettings> arcs)
        : this(Linac.Generic.Name, arcs) { }

    internal VmatSettings(string machine, IReadOnlyList<ArcSettings> arcs)
        : base(machine) => Arcs = arcs;

    /// <summary>At least one.</summary>
    public IReadOnlyList<ArcSettings> Arcs { get; init => field = ReadOnlyCopy.Of(value, nameof(Arcs)); }

    /// <summary>The most between two control points, from 1 to 4.</summary>
    public double GantrySpacingDegrees { get; init; } = WidestGantrySpacingDegrees;

    /// <summary>For all arcs of one fraction together; null to follow their length and the dose.</summary>
    public double? LongestSeconds { get; init; }

    internal Linac Linac => (Linac?)MachineData ?? Linac.Generic;

    /// <summary>Null for the machine's.</summary>
    internal double? EnergyMv { get; init; }

    /// <summary>Null for the machine's.</summary>
    internal bool? HasFlatteningFilter { get; init; }

    internal override double DefaultGridMm => 3;

    internal override bool IsUsedWithMargins => true;

    /// <summary>
    /// With 2, shifts lie further apart than a leaf is wide, and the optimiser shapes ripples that hide between them.
    /// </summary>
    internal override int DefaultLatticeDivisions => 3;

    internal override TreatmentMachine GenericMachine => Linac.Generic;

    /// <exception cref="InputException">The linac lacks the energy or the filter mode.</exception>
    internal void RequireBeamOf(Linac linac)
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
