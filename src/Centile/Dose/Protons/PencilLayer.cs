using Centile.Delivery;

namespace Centile.Dose.Protons;

/// <summary>One energy of a field as a sum of Gaussians of fixed widths, each with its own curve in depth.</summary>
/// <remarks>
/// The core widens with depth. It is a blend of the two nearest of a ladder of widths, with the right variance.
/// </remarks>
internal sealed class PencilLayer(ProtonBeamData beam, RangeShifterSetting? shifter, ProtonFan fan, double entryMm)
{
    public const double Rbe = 1.1;

    // One MeV in a cubic millimetre of water.
    private const double GyPerMeVPerMm3 = 1.602177e-7;
    private const double LadderVarianceRatio = 1.25;

    private readonly double shifterMm = shifter?.WaterEquivalentMm ?? 0;
    private readonly BraggCurve curve = new(
        beam.EnergyMeV,
        beam.EnergySpreadMeV,
        shifter?.WaterEquivalentMm ?? 0,
        shifter is null ? 0 : Math.Max(0, entryMm + shifter.IsocentreDistanceMm)
    );

    public SpotWidth Width { get; } = new(beam, shifter);

    /// <summary>The depth in the patient past which the layer gives no dose.</summary>
    public double EndMm => Math.Max(0, curve.EndMm - shifterMm);

    public double LeastVarianceMm2 => CoreVariances().Min();

    /// <summary>In fan coordinates, for water that starts where the field enters on average.</summary>
    public double CoreVarianceMm2(double depthMm) =>
        (Width.InAirMm2(entryMm + depthMm) + Width.InWaterMm2(depthMm)) / fan.Spread(entryMm + depthMm);

    /// <summary>The Gaussians, each with Gy mm² per MU at every row of the table.</summary>
    public (double VarianceMm2, float[] ByRow)[] Components(TableAxes axes)
    {
        double least = LeastVarianceMm2,
            greatest = Math.Max(CoreVariances().Max(), 1.001 * least);
        int rungs = 1 + (int)Math.Ceiling(Math.Log(greatest / least) / Math.Log(LadderVarianceRatio));
        double[] variances =
        [
            .. Enumerable.Range(0, rungs).Select(rung => least * Math.Pow(greatest / least, rung / (rungs - 1.0))),
            .. Enumerable
                .Range(1, BraggCurve.Parts - 1)
                .Select(part => CoreVarianceMm2(0.7 * EndMm) + Math.Pow(curve.ExtraWidthMm(part), 2)),
        ];
        float[][] rows = [.. variances.Select(_ => new float[axes.Rows])];
        double[][] parts = [.. Enumerable.Range(0, axes.Rows + 1).Select(row => PartsAt(axes.DepthMm(row)))];
        for (int row = 0; row < axes.Rows - 1 && axes.DepthMm(row) < EndMm; row++)
        {
            // Reading linearly between rows adds a twelfth of the second difference on average, so that is taken off.
            float Sharpened(int part) =>
                (float)
                    Math.Max(
                        0,
                        parts[row][part]
                            - (row == 0 ? 0 : parts[row - 1][part] - 2 * parts[row][part] + parts[row + 1][part]) / 12
                    );
            double variance = Math.Clamp(CoreVarianceMm2(axes.DepthMm(row)), least, greatest);
            int rung = Math.Min(
                rungs - 2,
                (int)((rungs - 1) * Math.Log(variance / least) / Math.Log(greatest / least))
            );
            float wider = (float)((variance - variances[rung]) / (variances[rung + 1] - variances[rung]));
            (rows[rung][row], rows[rung + 1][row]) = ((1 - wider) * Sharpened(0), wider * Sharpened(0));
            for (int part = 1; part < BraggCurve.Parts; part++)
                rows[rungs + part - 1][row] = Sharpened(part);
        }

        return [.. variances.Zip(rows)];
    }

    private IEnumerable<double> CoreVariances() =>
        Enumerable.Range(0, 21).Select(step => CoreVarianceMm2(EndMm * step / 20));

    private double[] PartsAt(double depthMm)
    {
        double[] parts = new double[BraggCurve.Parts];
        curve.MeVPerMm(depthMm + shifterMm, parts);
        System.Numerics.Tensors.TensorPrimitives.Multiply(parts, Rbe * GyPerMeVPerMm3 * beam.ProtonsPerMu, parts);
        return parts;
    }
}
