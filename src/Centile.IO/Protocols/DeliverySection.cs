using Centile.Delivery;
using Centile.IO.Machines;
using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Protocols;

/// <summary>
/// The <c>delivery</c> key. A technique has a reader in <see cref="Techniques"/> and a case in <see cref="Write"/>.
/// </summary>
internal static class DeliverySection
{
    private const double FarthestIsocentreMm = 5000;

    private static readonly Dictionary<string, Func<Section, DeliverySettings>> Techniques = new()
    {
        ["pbs"] = ReadPbs,
        ["vmat"] = VmatSection.Read,
    };

    public static DeliverySettings? Read(Section delivery, Action<TextFile>? onFile)
    {
        if (delivery.Required("technique", text => ValueText.Choice(text, Techniques)) is not { } readTechnique)
        {
            delivery.Abandon();
            return null;
        }

        return WithMachine(readTechnique(delivery), delivery, onFile) with
        {
            IsocentreMm = delivery.IsAutomatic("isocentre")
                ? null
                : delivery.Vector(
                    "isocentre",
                    ValueText.LengthMm(-FarthestIsocentreMm, FarthestIsocentreMm),
                    allowsOneValue: false
                ),
            Origin = delivery.Origin,
        };
    }

    public static YamlBlock Write(DeliverySettings delivery) =>
        delivery switch
        {
            PbsSettings pbs => WritePbs(pbs),
            VmatSettings vmat => VmatSection.Write(vmat, WriteShared("vmat", vmat)),
            _ => throw new ArgumentOutOfRangeException(nameof(delivery)),
        };

    /// <summary>Replaces the technique's generic machine with the one that the block names.</summary>
    private static DeliverySettings WithMachine(DeliverySettings settings, Section delivery, Action<TextFile>? onFile)
    {
        if (delivery.Find("machine") is not { } node)
            return settings;
        if (MachineFile.ReadMachine(node, delivery.Mistakes, onFile) is not { } machine)
            return settings;
        if ((machine is ProtonMachine) != (settings is PbsSettings))
            delivery.Refuse(
                "machine",
                $"{machine.Name} cannot deliver this technique. Use {settings.Machine}, or the file of such a machine."
            );
        return settings with { Machine = machine.Name, MachineData = machine };
    }

    private static YamlBlock WriteShared(string technique, DeliverySettings delivery) =>
        new()
        {
            ["technique"] = technique,
            ["machine"] = delivery.MachineData is { } machine ? MachineFile.Inline(machine) : delivery.Machine,
            ["isocentre"] = delivery.IsocentreMm is { } isocentre ? YamlBlock.VectorMm(isocentre) : ValueText.Auto,
        };

    private static PbsSettings ReadPbs(Section delivery) =>
        new(ProtonMachine.Generic.Name, delivery.Require("beams").Blocks("beams", ReadPbsBeam, Limits.Beams))
        {
            Engine = delivery.Automatic(EngineSection.EngineKey, ValueText.Choice<ProtonEngine>),
            SpotSpacingMm = delivery.Automatic("spot-spacing", ValueText.LengthMm(1, 30)),
            LayerSpacingMm = delivery.Automatic("layer-spacing", ValueText.LengthMm(1, 30)),
        };

    private static PbsBeamSettings ReadPbsBeam(Section beam) =>
        new(
            beam.Required("gantry", ValueText.Degrees),
            beam.Value("couch", ValueText.Degrees, 0),
            beam.Value("range-shifter", ValueText.Choice<RangeShifterUse>, RangeShifterUse.Auto)
        );

    private static YamlBlock WritePbs(PbsSettings pbs)
    {
        YamlBlock block = WriteShared("pbs", pbs);
        block["spot-spacing"] = YamlBlock.AutomaticMm(pbs.SpotSpacingMm);
        block["layer-spacing"] = YamlBlock.AutomaticMm(pbs.LayerSpacingMm);
        block["beams"] = pbs
            .Beams.Select(beam => new YamlBlock
            {
                ["gantry"] = beam.GantryDegrees,
                ["couch"] = beam.CouchDegrees,
                ["range-shifter"] = Spelling.Of(beam.RangeShifter),
            })
            .ToArray();
        return block;
    }
}
