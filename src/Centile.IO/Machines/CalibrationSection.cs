using Centile.Anatomy;
using Centile.IO.Text;

namespace Centile.IO.Machines;

/// <summary>The keys of a CT calibration.</summary>
internal static class CalibrationSection
{
    private const string Key = "points";
    private const string DensityUnit = "g/cc";

    /// <summary>Stoichiometric curves step down a little where the tissue changes.</summary>
    private const double DeepestDip = 0.95;

    public static CtCalibration Read(Section top)
    {
        Point[] points = [.. top.Require(Key).Blocks(Key, ReadPoint).OrderBy(point => point.Hounsfield)];
        if (!top.IsSound)
            return CtCalibration.Generic;

        CtCalibration calibration = new([
            .. points.Select(point =>
                (point.Hounsfield, point.Density, point.StoppingPower ?? GenericStoppingPower(point.Density))
            ),
        ]);
        if (points.DistinctBy(point => point.StoppingPower is null).Count() > 1)
            top.Refuse(Key, "only some have a stopping-power. Give it for all or for none.");
        else if (Problem(calibration) is { } problem)
            top.Refuse(Key, problem);
        return calibration;
    }

    public static YamlBlock[] Write(CtCalibration calibration) =>
        [
            .. calibration.Points.Select(point => new YamlBlock
            {
                ["hu"] = point.Hounsfield,
                ["density"] = Measure.Format(point.DensityGPerCc, DensityUnit),
                ["stopping-power"] = Measure.Format(point.StoppingPower, ""),
            }),
        ];

    public static double GenericStoppingPower(double densityGPerCc) =>
        Measure.Rounded(CtCalibration.Generic.StoppingPowerOfDensity(densityGPerCc));

    /// <summary>
    /// Catches the usual slips: CT numbers that start at 0, swapped columns, and a table that stops short.
    /// </summary>
    private static string? Problem(CtCalibration calibration)
    {
        if (calibration.Points[0].Hounsfield > -950 || calibration.HighestHounsfield < 500)
            return "they must reach from air, at -950 HU or below, to bone, at 500 HU or above. "
                + "If your table has water at 1000, subtract 1000.";
        for (int index = 1; index < calibration.Points.Count; index++)
        {
            (double hounsfield, double density, double stopping) = calibration.Points[index - 1];
            (double nextHounsfield, double nextDensity, double nextStopping) = calibration.Points[index];
            bool falls = nextDensity < DeepestDip * density || nextStopping < DeepestDip * stopping;
            if (falls || hounsfield == nextHounsfield)
                return Invariant(
                    $"from {hounsfield} to {nextHounsfield} HU a value falls or the HU repeat. Check those points."
                );
        }

        double waterDensity = calibration.DensityGPerCc[0];
        double waterStopping = calibration.StoppingPower[0];
        if (Math.Abs(waterDensity - 1) > 0.1 || Math.Abs(waterStopping - 1) > 0.1)
            return Invariant(
                $"0 HU gives a density of {waterDensity:0.###} and a stopping power of {waterStopping:0.###}, "
                    + $"and water has 1. Check the columns."
            );
        return null;
    }

    private static Point ReadPoint(Section point) =>
        new(
            point.Required("hu", ValueText.Number(short.MinValue, ushort.MaxValue)),
            point.Required("density", Measure.Parser(DensityUnit, 0, 23)),
            point.Automatic("stopping-power", ValueText.Number(0, 23))
        );

    private sealed record Point(double Hounsfield, double Density, double? StoppingPower);
}
