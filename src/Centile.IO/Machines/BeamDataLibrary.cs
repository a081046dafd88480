using Centile.Delivery;
using Centile.IO.Text;

namespace Centile.IO.Machines;

/// <summary>
/// An MCsquare beam data library: for each energy, two Gaussians in position and angle for x and for y, given at the
/// nozzle exit. A machine file states the same Gaussians at the isocentre.
/// </summary>
internal sealed class BeamDataLibrary(TextFile file)
{
    private const string TableStart = "NominalEnergy";

    private readonly SourceLine[] lines = SourceLine.Of(file);

    public static bool Is(TextFile file) =>
        SourceLine.Of(file).Any(line => line.Words[0] == TableStart)
        || file.Text.Contains("SMX to Isocenter", StringComparison.OrdinalIgnoreCase);

    public Commissioned Convert(string name)
    {
        List<EnergyRow> rows = ReadTable();
        double nozzleMm = ValueBelow("Nozzle exit to Isocenter");
        RangeShifter[] shifters = ReadShifters();
        ProtonMachine machine = new(name, [.. rows.Select(row => BeamData(row, nozzleMm))])
        {
            SourceDistanceXMm = ValueBelow("SMX to Isocenter"),
            SourceDistanceYMm = ValueBelow("SMY to Isocenter"),
            NozzleDistanceMm = nozzleMm,
            RangeShifters = shifters.Length > 0 ? shifters : ProtonMachine.Generic.RangeShifters,
        };

        string noShifter = shifters.Length > 0 ? "" : ", and this one no range shifter";
        List<string> warnings =
        [
            $"A library gives no half-field, minimum-spot or air-gap{noShifter}. "
                + $"Those are {ProtonMachine.Generic.Name}'s: edit them.",
        ];
        foreach (EnergyRow row in rows.Where(row => row.HasImpossibleCorrelation))
            warnings.Add(
                $"{row.Line.Place}: a correlation lies outside -1 to 1, and was taken as the nearer of the two."
            );
        return new(machine, null, [Table(rows, machine)], warnings);
    }

    private static TextTable Table(List<EnergyRow> rows, ProtonMachine machine)
    {
        static string Widths(SpotGaussian shape) => $"{shape.AlongX.SigmaMm:0.00} x {shape.AlongY.SigmaMm:0.00} mm";
        static Cell[] Cells(EnergyRow row, ProtonBeamData beam) =>
            [
                $"{beam.NominalEnergyMeV} MeV",
                Words.Value(row["MeanEnergy"], "MeV"),
                Words.Value(beam.EnergyMeV, "MeV"),
                Widths(beam.Core),
                beam.Second is null ? "none" : $"{Words.Percent(beam.Second.Share)}, {Widths(beam.Second.Shape)}",
            ];

        string[] headings = ["Energy", "Library's mean", "Centile's", "Core", "Second Gaussian"];
        return new(
            "Energies, and one SD of the spots in air at the isocentre",
            [.. headings.Select(Column.Number)],
            [.. rows.Zip(machine.BeamData, Cells)]
        )
        {
            Note = "Centile's mean energy has the range in its water that the library's has in MCsquare's.",
        };
    }

    /// <summary>The library's spread is in percent of the nominal energy.</summary>
    private static ProtonBeamData BeamData(EnergyRow row, double nozzleMm)
    {
        (double first, double second) = (row["Weight1"], row["Weight2"]);
        if (first < 0 || second < 0 || first + second == 0)
            throw row.Line.Fault("the weights of the Gaussians must not be negative, or both zero");
        return new(
            Math.Round(McSquareMaterials.EnergyOfSameRangeMeV(row["MeanEnergy"]), 3),
            Measure.Rounded(row["EnergySpread"] * row[TableStart] / 100),
            Gaussian(1),
            row["ProtonsMU"]
        )
        {
            NominalEnergyMeV = row[TableStart],
            Second = second > 0 ? new(Measure.Rounded(second / (first + second)), Gaussian(2)) : null,
        };

        SpotGaussian Gaussian(int number) => new(AtIsocentre($"{number}x"), AtIsocentre($"{number}y"));

        PhaseSpace AtIsocentre(string suffix)
        {
            double correlation = Math.Clamp(row[$"Correlation{suffix}"], -1, 1);
            PhaseSpace atNozzle = new(row[$"SpotSize{suffix}"], row[$"Divergence{suffix}"], correlation);
            PhaseSpace drifted = atNozzle.Drifted(nozzleMm);
            return new(
                Measure.Rounded(drifted.SigmaMm),
                Measure.Rounded(drifted.DivergenceRad),
                Math.Round(drifted.Correlation, 5)
            );
        }
    }

    private double ValueBelow(string title)
    {
        int at = Array.FindIndex(lines, line => line.Text.StartsWith(title, StringComparison.OrdinalIgnoreCase));
        return at >= 0 && at + 1 < lines.Length
            ? lines[at + 1].Numbers()[0]
            : throw new InputException($"{file.Path}: there is no '{title} distance' with a value below it. Add it.");
    }

    private List<EnergyRow> ReadTable()
    {
        int at = Array.FindIndex(lines, line => line.Words[0] == TableStart);
        if (at < 1 || at + 1 == lines.Length)
            throw new InputException(
                $"{file.Path}: there is no table that starts with {TableStart}. "
                    + "Give a library of the UPenn kind, not one of polynomials."
            );

        SourceLine header = lines[at];
        if (lines[at - 1].Words is [var count, "energies"] && lines[at - 1].Number(count) != lines.Length - at - 1)
            throw lines[at - 1].Fault($"{count} energies are announced, and {lines.Length - at - 1} follow");
        return [.. lines.Skip(at + 1).Select(Row)];

        EnergyRow Row(SourceLine line)
        {
            double[] values = line.Numbers();
            if (values.Length != header.Words.Length)
                throw line.Fault($"there are {values.Length} values for {header.Words.Length} columns");
            return new(header, line, values);
        }
    }

    private RangeShifter[] ReadShifters()
    {
        (SourceLine Line, string Value)[] Values(string key) =>
            [.. lines.Where(line => line.Assignment?.Key == key).Select(line => (line, line.Assignment!.Value.Value))];

        (SourceLine Line, string Value)[] ids = Values("RS_ID");
        (SourceLine Line, string Value)[] thicknesses = Values("RS_WET");
        return ids.Length == thicknesses.Length
            ? [.. ids.Zip(thicknesses, (id, wet) => new RangeShifter(id.Value, wet.Line.Number(wet.Value)))]
            : throw new InputException(
                $"{file.Path}: there are {ids.Length} RS_ID and {thicknesses.Length} RS_WET. "
                    + "Give each range shifter both."
            );
    }

    /// <summary>A row of the table, read by the names of its columns.</summary>
    private sealed class EnergyRow(SourceLine header, SourceLine line, double[] values)
    {
        public SourceLine Line => line;

        public bool HasImpossibleCorrelation =>
            header
                .Words.Zip(values)
                .Any(cell =>
                    cell.First.StartsWith("Correlation", StringComparison.OrdinalIgnoreCase)
                    && Math.Abs(cell.Second) > 1
                );

        public double this[string column]
        {
            get
            {
                int index = Array.FindIndex(header.Words, word =>
                    word.Equals(column, StringComparison.OrdinalIgnoreCase)
                );
                if (index >= 0)
                    return values[index];

                // A library may have only one Gaussian.
                return column == "Weight2" ? 0 : throw header.Fault($"the column {column} is missing");
            }
        }
    }
}
