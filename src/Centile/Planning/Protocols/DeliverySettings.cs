using Centile.Delivery;
using Centile.Geometry;

namespace Centile.Planning;

/// <summary>The technique, machine and beam geometry to plan with.</summary>
internal abstract record DeliverySettings(string Machine)
{
    /// <summary>The machine of that name; null stands for the technique's generic one.</summary>
    public TreatmentMachine? MachineData { get; init; }

    /// <summary>Null for the centre of the targets.</summary>
    public Vec3? IsocentreMm { get; init; }

    /// <summary>The file and line, for messages.</summary>
    public string Origin { get; init; } = "";

    public abstract double DefaultGridMm { get; }

    /// <summary>
    /// Whether the technique's conventional plan grows the targets. Conformity is then measured from that margin, for
    /// every method.
    /// </summary>
    public virtual bool IsUsedWithMargins => false;

    public virtual OptimizationSettings DefaultOptimization => new();
}

internal enum RangeShifterUse
{
    /// <summary>For the layers that are shallower than the lowest energy reaches.</summary>
    Auto,
    Always,
    Never,
}

internal sealed record PbsBeamSettings(
    double GantryDegrees,
    double CouchDegrees = 0,
    RangeShifterUse RangeShifter = RangeShifterUse.Auto
);

internal sealed record PbsSettings(string Machine, IReadOnlyList<PbsBeamSettings> Beams) : DeliverySettings(Machine)
{
    public ProtonMachine ProtonMachine => (ProtonMachine?)MachineData ?? ProtonMachine.Generic;

    /// <summary>As the delivery names it, if it does. Compute with <see cref="Protocol.Engine"/>.</summary>
    public ProtonEngine? Engine { get; init; }

    /// <summary>Null to follow the spot size.</summary>
    public double? SpotSpacingMm { get; init; }

    /// <summary>In water; null to follow the width of the Bragg peak.</summary>
    public double? LayerSpacingMm { get; init; }

    public override double DefaultGridMm => 2;
}
