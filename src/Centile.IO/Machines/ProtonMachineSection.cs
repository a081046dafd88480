using Centile.Delivery;
using Centile.IO.Text;

namespace Centile.IO.Machines;

/// <summary>The keys of a proton machine.</summary>
internal static class ProtonMachineSection
{
    private const double LowestEnergyMeV = 20;
    private const double HighestEnergyMeV = 260;
    private const string NozzleKey = "nozzle-distance";

    private static readonly Setting<ProtonMachine>[] Geometry =
    [
        new(
            "source-distance-x",
            "mm",
            1000,
            1e6,
            m => m.SourceDistanceXMm,
            (m, value) => m with { SourceDistanceXMm = value }
        ),
        new(
            "source-distance-y",
            "mm",
            1000,
            1e6,
            m => m.SourceDistanceYMm,
            (m, value) => m with { SourceDistanceYMm = value }
        ),
        new("half-field", "mm", 10, 400, m => m.HalfFieldMm, (m, value) => m with { HalfFieldMm = value }),
        new("minimum-spot", "MU", 0, 1000, m => m.MinimumSpotMu, (m, value) => m with { MinimumSpotMu = value }),
        new("air-gap", "mm", 0, 500, m => m.AirGapMm, (m, value) => m with { AirGapMm = value }),
    ];

    private static readonly Setting<ProtonBeamData>[] Energies =
    [
        new(
            "nominal",
            "MeV",
            LowestEnergyMeV,
            HighestEnergyMeV,
            row => row.NominalEnergyMeV,
            (row, value) => row with { NominalEnergyMeV = value }
        ),
        new(
            "mean",
            "MeV",
            LowestEnergyMeV,
            HighestEnergyMeV,
            row => row.EnergyMeV,
            (row, value) => row with { EnergyMeV = value }
        ),
        new("spread", "MeV", 0, 10, row => row.EnergySpreadMeV, (row, value) => row with { EnergySpreadMeV = value }),
    ];

    private static readonly Setting<ProtonBeamData> Monitor = new(
        "protons-per-mu",
        "",
        1,
        1e12,
        row => row.ProtonsPerMu,
        (row, value) => row with { ProtonsPerMu = value }
    );

    public static ProtonMachine Read(Section top, string name)
    {
        IReadOnlyList<ProtonBeamData> rows = top.Require("energies").Blocks("energies", ReadRow);
        IReadOnlyList<RangeShifter> shifters = top.Require("range-shifters")
            .Blocks("range-shifters", shifter => new RangeShifter(
                shifter.Required("id", MachineFile.DicomName),
                shifter.Required("water-equivalent", ValueText.LengthMm(1, 200))
            ));
        ProtonMachine machine = Geometry.ReadInto(
            top,
            new ProtonMachine(name, [.. rows.OrderBy(row => row.NominalEnergyMeV)])
            {
                RangeShifters = shifters,
                NozzleDistanceMm = top.Value<double?>(NozzleKey, text => ValueText.LengthMm(0, 2000)(text), null),
            }
        );
        if (!top.IsSound)
            return machine;

        bool doRise = machine.BeamData.Zip(machine.BeamData.Skip(1)).All(pair => Rises(pair.First, pair.Second));
        if (rows.Count < 2 || !doRise)
            top.Refuse(
                "energies",
                "give at least two, each nominal energy once, with mean energies that rise as they do."
            );
        if (shifters.DistinctBy(shifter => shifter.Id.ToUpperInvariant()).Count() < shifters.Count)
            top.Refuse("range-shifters", "two have the same id. Keep one.");
        return machine;

        static bool Rises(ProtonBeamData low, ProtonBeamData high) =>
            low.NominalEnergyMeV < high.NominalEnergyMeV && low.EnergyMeV < high.EnergyMeV;
    }

    public static void Write(YamlBlock top, ProtonMachine machine)
    {
        Geometry.WriteInto(top, machine);
        top[NozzleKey] = machine.NozzleDistanceMm is { } nozzleMm ? ValueText.FormatMm(nozzleMm) : null;
        top["range-shifters"] = machine
            .RangeShifters.Select(shifter => new YamlBlock
            {
                ["id"] = shifter.Id,
                ["water-equivalent"] = ValueText.FormatMm(shifter.WaterEquivalentMm),
            })
            .ToArray();
        top["energies"] = machine.BeamData.Select(WriteRow).ToArray();
    }

    private static ProtonBeamData ReadRow(Section row)
    {
        ProtonBeamData energies = Energies.ReadInto(row, ProtonMachine.Generic.BeamData[0]);
        ProtonBeamData beam = Monitor.Read(row, energies with { Core = SpotSection.ReadCore(row) });
        return beam with { Second = SpotSection.ReadSecond(row) };
    }

    private static YamlBlock WriteRow(ProtonBeamData beam)
    {
        YamlBlock row = Energies.WriteInto(new(), beam);
        SpotSection.WriteCore(row, beam.Core);
        row[Monitor.Key] = Monitor.Format(beam);
        SpotSection.WriteSecond(row, beam.Second);
        return row;
    }
}
