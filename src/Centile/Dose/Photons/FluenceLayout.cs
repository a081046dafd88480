using Centile.Delivery;

namespace Centile.Dose.Photons;

/// <summary>
/// The pixels that hold a beam's fluence, in the isocentre plane and collimator axes. They end at the jaws, and no row
/// straddles two leaves, so only leaf tips and moving jaws cut through a pixel. Maps are laid out row by row.
/// </summary>
internal sealed class FluenceLayout
{
    private const double WidestColumnMm = 2.5;
    private const double WidestRowMm = 5;

    public FluenceLayout(Jaws jaws, double[] leafBoundariesMm, PhotonBeamData beam)
    {
        Jaws = jaws;
        Columns = SeparableBlur.Padded((int)Math.Ceiling((jaws.X2Mm - jaws.X1Mm) / WidestColumnMm));
        ColumnEdgesMm = [.. EvenEdges(jaws.X1Mm, jaws.X2Mm, Columns)];
        RowEdgesMm = RowEdges(jaws, leafBoundariesMm);
        PairOfRow = new int[Rows];
        OffAxisRatio = new float[Count];
        for (int row = 0; row < Rows; row++)
        {
            double y = (RowEdgesMm[row] + RowEdgesMm[row + 1]) / 2;
            int above = Array.FindIndex(leafBoundariesMm, boundary => boundary > y);
            PairOfRow[row] = Math.Max(above - 1, -1);
            for (int column = 0; column < Columns; column++)
            {
                double radiusMm = double.Hypot(ColumnEdgesMm[column] + ColumnMm / 2, y);
                OffAxisRatio[row * Columns + column] = (float)beam.OffAxisRatio(radiusMm);
            }
        }
    }

    public Jaws Jaws { get; }

    public double[] ColumnEdgesMm { get; }

    public double[] RowEdgesMm { get; }

    /// <summary>The leaf pair over each row; −1 where there is none.</summary>
    public int[] PairOfRow { get; }

    public float[] OffAxisRatio { get; }

    public int Columns { get; }

    public int Rows => RowEdgesMm.Length - 1;

    public int Count => Rows * Columns;

    public double ColumnMm => (Jaws.X2Mm - Jaws.X1Mm) / Columns;

    private static IEnumerable<double> EvenEdges(double lowMm, double highMm, int parts) =>
        Enumerable.Range(0, parts + 1).Select(edge => double.Lerp(lowMm, highMm, (double)edge / parts));

    private static double[] RowEdges(Jaws jaws, double[] leafBoundariesMm)
    {
        List<double> edges = [jaws.Y1Mm];
        foreach (double top in leafBoundariesMm.Where(y => y > jaws.Y1Mm && y < jaws.Y2Mm).Append(jaws.Y2Mm))
        {
            double bottom = edges[^1];
            int parts = Math.Max(1, (int)Math.Ceiling((top - bottom) / WidestRowMm - 1e-9));
            edges.AddRange(EvenEdges(bottom, top, parts).Skip(1));
        }

        return [.. edges];
    }
}
