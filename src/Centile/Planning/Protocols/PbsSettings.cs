using Centile.Delivery;

namespace Centile.Planning;

/// <summary>Delivery by scanned proton pencil beams.</summary>
public sealed record PbsSettings : DeliverySettings
{
    /// <summary>These beams, on the generic proton machine.</summary>
    public PbsSettings(params IReadOnlyList<PbsBeamSettings> beams)
        : this(ProtonMachine.Generic.Name, beams) { }

    internal PbsSettings(string machine, IReadOnlyList<PbsBeamSettings> beams)
        : base(machine) => Beams = beams;

    /// <summary>At least one.</summary>
    public IReadOnlyList<PbsBeamSettings> Beams { get; init => field = ReadOnlyCopy.Of(value, nameof(Beams)); }

    /// <summary>Null to follow the spot size.</summary>
    public double? SpotSpacingMm { get; init; }

    /// <summary>In water; null to follow the width of the Bragg peak.</summary>
    public double? LayerSpacingMm { get; init; }

    internal ProtonMachine ProtonMachine => (ProtonMachine?)MachineData ?? ProtonMachine.Generic;

    /// <summary>As a file's delivery names it, if it does. Compute with <see cref="Protocol.Engine"/>.</summary>
    internal ProtonEngine? Engine { get; init; }

    internal override double DefaultGridMm => 2;

    internal override TreatmentMachine GenericMachine => ProtonMachine.Generic;
}

/// <summary>The direction of one proton beam, in IEC 61217 degrees.</summary>
public sealed record PbsBeamSettings
{
    /// <summary>A beam from this direction.</summary>
    public PbsBeamSettings(double gantryDegrees, double couchDegrees = 0) =>
        (GantryDegrees, CouchDegrees) = (gantryDegrees, couchDegrees);

    /// <summary>From 0 up to 360; −90 becomes 270.</summary>
    public double GantryDegrees { get; init => field = MachineAngle.Normalize(value); }

    /// <summary>From 0 up to 360.</summary>
    public double CouchDegrees { get; init => field = MachineAngle.Normalize(value); }

    /// <summary>Which of the beam's layers pass through the range shifter.</summary>
    public RangeShifterUse RangeShifter { get; init; }
}

/// <summary>When a beam uses the machine's range shifter.</summary>
public enum RangeShifterUse
{
    /// <summary>For the layers that are shallower than the lowest energy reaches.</summary>
    Auto,

    /// <summary>For every layer.</summary>
    Always,

    /// <summary>For no layer.</summary>
    Never,
}
