using Centile.Anatomy;
using Centile.IO.Text;
using Centile.Numerics;

namespace Centile.IO.Machines;

/// <summary>
/// MCsquare's CT calibration: a table of densities to interpolate, and a table of the HU above which each material
/// starts.
/// </summary>
internal static class HounsfieldTables
{
    public static bool Is(TextFile file) =>
        SourceLine.Of(file) is [_, ..] lines
        && Array.TrueForAll(lines, line => line.Words is [var first, _] && SourceLine.TryNumber(first) is not null);

    /// <summary>
    /// Material numbers are whole and start at 1; no table of densities from air to bone is like that.
    /// </summary>
    private static bool HoldsMaterials(TextFile file) =>
        Array.TrueForAll(SourceLine.Of(file), line => line.Numbers()[1] is >= 1 and var id && double.IsInteger(id));

    public static Commissioned Convert(IReadOnlyList<TextFile> files)
    {
        TextFile[] materialFiles = [.. files.Where(HoldsMaterials)];
        TextFile[] densityFiles = [.. files.Where(file => !HoldsMaterials(file))];
        if (densityFiles.Length != 1 || materialFiles.Length > 1)
            throw new InputException(
                $"{string.Join(", ", files.Select(file => file.Path))}: give one table of HU and density, "
                    + "with at most one of HU and material."
            );

        (double Hounsfield, double Value)[] densities = Rows(densityFiles[0], line => line.Numbers()[1]);
        (double Hounsfield, double Value)[] materials =
        [
            .. materialFiles.SelectMany(file => Rows(file, MassStoppingPower)),
        ];
        PiecewiseLinear density = PiecewiseLinear.Through(densities);
        double StoppingPower(double hounsfield)
        {
            if (materials.Length == 0)
                return CalibrationSection.GenericStoppingPower(density[hounsfield]);
            double perDensity = materials.LastOrDefault(row => row.Hounsfield < hounsfield, materials[0]).Value;
            return Measure.Rounded(density[hounsfield] * perDensity);
        }

        // A point on each side of a change of material keeps the step. The HU of a row is the last of the material
        // before.
        IEnumerable<double> nodes = densities
            .Select(row => row.Hounsfield)
            .Concat(materials.Skip(1).SelectMany(row => (double[])[row.Hounsfield, row.Hounsfield + 1]));
        CtCalibration calibration = new([
            .. nodes
                .Distinct()
                .Order()
                .Select(hounsfield => (hounsfield, Measure.Rounded(density[hounsfield]), StoppingPower(hounsfield))),
        ]);

        TextTable table = new(
            "CT calibration",
            [Column.Number("HU"), Column.Number("Density"), Column.Number("Stopping power"), Column.Number("Generic")],
            [
                .. densities.Select(
                    Cell[] (row) =>
                        [
                            $"{row.Hounsfield}",
                            $"{row.Value:0.000} g/cc",
                            $"{StoppingPower(row.Hounsfield):0.000}",
                            $"{CtCalibration.Generic.StoppingPower[row.Hounsfield]:0.000}",
                        ]
                ),
            ]
        );
        const string NoMaterials =
            "No table of materials was given, so stopping powers follow from density as in the generic calibration.";
        return new(Machine: null, calibration, [table], materials.Length > 0 ? [] : [NoMaterials]);
    }

    private static (double Hounsfield, double Value)[] Rows(TextFile file, Func<SourceLine, double> value)
    {
        SourceLine[] lines = SourceLine.Of(file);
        foreach ((SourceLine earlier, SourceLine line) in lines.Zip(lines.Skip(1)))
        {
            if (line.Numbers()[0] <= earlier.Numbers()[0])
                throw line.Fault("the HU do not rise");
        }

        return Array.ConvertAll(lines, line => (line.Numbers()[0], value(line)));
    }

    private static double MassStoppingPower(SourceLine line) =>
        McSquareMaterials.MassStoppingPower((int)line.Numbers()[1])
        ?? throw line.Fault(
            $"material {line.Words[1]} is neither water (17) nor a Schneider tissue (39 to 62)",
            "Leave this table out, and edit the stopping powers in the file that is written."
        );
}
