using Centile.Delivery;
using Centile.IO.Text;

namespace Centile.IO.Machines;

/// <summary>
/// An MCsquare beam data library: for each energy, two Gaussians in position and angle for x and for y, given at the
/// nozzle exit. Centile has one round Gaussian at the isocentre, and takes the library's first.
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
            RangeShifters = shifters.Length > 0 ? shifters : ProtonMachine.Generic.RangeShifters,
        };

        TextTable table = new(
            "Spots in air at the isocentre, one SD",
            [
                Column.Number("Energy"),
                Column.Number("Library x"),
                Column.Number("Library y"),
                Column.Number("Centile"),
                Column.Number("In second Gaussian"),
            ],
            [
                .. rows.Zip(machine.BeamData, Cell[] (row, data) =>
                    [
                        $"{data.NominalEnergyMeV} MeV",
                        Words.Value(SigmaMm(row, 'x', nozzleMm), "mm"),
                        Words.Value(SigmaMm(row, 'y', nozzleMm), "mm"),
                        Words.Value(data.SpotSigmaMm, "mm"),
                        Words.Percent(SecondShare(row)),
                    ]
                ),
            ]
        );
        string noShifter = shifters.Length > 0 ? "" : ", and this one no range shifter";
        List<string> warnings =
        [
            $"A library gives no half-field, minimum-spot or air-gap{noShifter}. "
                + $"Those are {ProtonMachine.Generic.Name}'s: edit them.",
        ];
        double share = rows.Max(SecondShare);
        if (share > 0)
            warnings.Add(
                $"Up to {Words.Percent(share)} of the protons are in the library's second Gaussian. "
                    + "Centile puts them in the first, so a small field gets up to that much more dose, "
                    + "and its surroundings less."
            );
        return new(machine, null, [table], warnings);
    }

    private static double SecondShare(EnergyRow row) => row["Weight2"] / (row["Weight1"] + row["Weight2"]);

    /// <summary>
    /// A drift over z adds to the variance of position 2 z times the covariance, and z² times the variance of angle.
    /// </summary>
    private static double SigmaMm(EnergyRow row, char axis, double driftMm)
    {
        double size = row[$"SpotSize1{axis}"];
        double spread = driftMm * row[$"Divergence1{axis}"];
        return Math.Sqrt(
            size * size + 2 * Math.Clamp(row[$"Correlation1{axis}"], -1, 1) * size * spread + spread * spread
        );
    }

    /// <summary>
    /// The round spot has the area of the oval one, and so its central dose. The library's spread is in percent of the
    /// nominal energy.
    /// </summary>
    private static ProtonBeamData BeamData(EnergyRow row, double nozzleMm) =>
        new(
            row["MeanEnergy"],
            Measure.Rounded(row["EnergySpread"] * row[TableStart] / 100),
            Measure.Rounded(Math.Sqrt(SigmaMm(row, 'x', nozzleMm) * SigmaMm(row, 'y', nozzleMm))),
            Measure.Rounded(Math.Sqrt(Math.Abs(row["Divergence1x"] * row["Divergence1y"]))),
            row["ProtonsMU"]
        )
        {
            NominalEnergyMeV = row[TableStart],
        };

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
            return new(header, values);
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
    private sealed class EnergyRow(SourceLine header, double[] values)
    {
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
