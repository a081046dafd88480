using Centile.Evaluation;

namespace Centile.IO.Results;

/// <summary>
/// The percent of a structure's volume that gets at least each dose: without errors, and over the courses.
/// </summary>
internal sealed record DvhRecord(
    string Structure,
    double VolumeCc,
    double[] DoseGy,
    double[] Nominal,
    double[] P10,
    double[] P50,
    double[] P90
)
{
    public static DvhRecord Of(DvhBand band) =>
        new(
            band.Structure,
            Math.Round(band.VolumeCc, 4),
            Rounded(band.DoseGy),
            Rounded(band.Nominal),
            Rounded(band.P10),
            Rounded(band.P50),
            Rounded(band.P90)
        );

    private static double[] Rounded(double[] values) => Array.ConvertAll(values, value => Math.Round(value, 4));
}
