using System.Runtime.Intrinsics;
using MathNet.Numerics;

namespace Centile.Dose.Photons;

/// <summary>
/// A fluence map convolved with a Gaussian and averaged over cells round any nodes: Y · fluence · X, where the matrices
/// hold the exact integrals. The nodes need not be evenly spaced, so one small map can reach across the patient.
/// </summary>
internal sealed class SeparableBlur
{
    private const int Lanes = 8;

    private readonly int rows;
    private readonly int columns;
    private readonly int nodesX;
    private readonly int nodesY;
    private readonly float[] alongX;
    private readonly float[] alongXTransposed;
    private readonly float[] alongY;
    private readonly float[] alongYTransposed;

    /// <summary>The count of <paramref name="xMm"/> must be <see cref="Padded"/>.</summary>
    public SeparableBlur(
        FluenceLayout layout,
        double[] xMm,
        double[] yMm,
        double cellMm,
        double sigmaXMm,
        double sigmaYMm
    )
    {
        rows = layout.Rows;
        columns = layout.Columns;
        nodesX = xMm.Length;
        nodesY = yMm.Length;
        (alongXTransposed, alongX) = Weights(xMm, layout.ColumnEdgesMm, cellMm, sigmaXMm);
        (alongY, alongYTransposed) = Weights(yMm, layout.RowEdgesMm, cellMm, sigmaYMm);
    }

    public int ScratchLength => rows * nodesX;

    /// <summary>Rounded up to whole vectors.</summary>
    public static int Padded(int count) => Math.Max(1, (count + Lanes - 1) / Lanes) * Lanes;

    public float[] Apply(ReadOnlySpan<float> fluence)
    {
        float[] blurred = new float[nodesX * nodesY];
        Apply(fluence, new float[ScratchLength], blurred);
        return blurred;
    }

    public void Apply(ReadOnlySpan<float> fluence, Span<float> scratch, Span<float> blurred)
    {
        Multiply(fluence, alongX, rows, columns, nodesX, scratch);
        Multiply(alongY, scratch, nodesY, rows, nodesX, blurred);
    }

    public void ApplyTransposed(ReadOnlySpan<float> byBlurred, Span<float> scratch, Span<float> byFluence)
    {
        Multiply(alongYTransposed, byBlurred, rows, nodesY, nodesX, scratch);
        Multiply(scratch, alongXTransposed, rows, nodesX, columns, byFluence);
    }

    private static (float[] NodeByPixel, float[] PixelByNode) Weights(
        double[] nodes,
        double[] edges,
        double cellMm,
        double sigmaMm
    )
    {
        int pixels = edges.Length - 1;
        float[] nodeByPixel = new float[nodes.Length * pixels];
        float[] pixelByNode = new float[nodes.Length * pixels];
        for (int node = 0; node < nodes.Length; node++)
        {
            double before = Step(nodes[node] - edges[0]);
            for (int pixel = 0; pixel < pixels; pixel++)
            {
                // Far tails are dropped because subnormal numbers are slow.
                double after = Step(nodes[node] - edges[pixel + 1]);
                float weight = before - after > 1e-9 ? (float)(before - after) : 0;
                nodeByPixel[node * pixels + pixel] = weight;
                pixelByNode[pixel * nodes.Length + node] = weight;
                before = after;
            }
        }

        return (nodeByPixel, pixelByNode);

        // A blurred unit step averaged over a cell is the difference of its antiderivative, a blurred ramp.
        double Step(double x) => (Ramp(x + cellMm / 2) - Ramp(x - cellMm / 2)) / cellMm;

        double Ramp(double x)
        {
            if (Math.Abs(x) >= 7 * sigmaMm)
                return Math.Max(x, 0);
            return x * SpecialFunctions.Erfc(-x / (Constants.Sqrt2 * sigmaMm)) / 2
                + sigmaMm * Math.Exp(-x * x / (2 * sigmaMm * sigmaMm)) / Constants.Sqrt2Pi;
        }
    }

    /// <summary>product[m × n] = left[m × inner] · right[inner × n], four rows at a time.</summary>
    private static void Multiply(
        ReadOnlySpan<float> left,
        ReadOnlySpan<float> right,
        int m,
        int inner,
        int n,
        Span<float> product
    )
    {
        ref readonly float rightStart = ref right[..(inner * n)][0];
        for (int row0 = 0; row0 < m; row0 += 4)
        {
            // A last, short block does its final row several times over.
            int row1 = Math.Min(row0 + 1, m - 1);
            int row2 = Math.Min(row0 + 2, m - 1);
            int row3 = Math.Min(row0 + 3, m - 1);
            ReadOnlySpan<float> left0 = left.Slice(row0 * inner, inner);
            ReadOnlySpan<float> left1 = left.Slice(row1 * inner, inner);
            ReadOnlySpan<float> left2 = left.Slice(row2 * inner, inner);
            ReadOnlySpan<float> left3 = left.Slice(row3 * inner, inner);
            for (int column = 0; column <= n - Lanes; column += Lanes)
            {
                Vector256<float> sum0 = default;
                Vector256<float> sum1 = default;
                Vector256<float> sum2 = default;
                Vector256<float> sum3 = default;
                for (int k = 0; k < left0.Length; k++)
                {
                    Vector256<float> factor = Vector256.LoadUnsafe(in rightStart, (nuint)(k * n + column));
                    sum0 = Vector256.MultiplyAddEstimate(Vector256.Create(left0[k]), factor, sum0);
                    sum1 = Vector256.MultiplyAddEstimate(Vector256.Create(left1[k]), factor, sum1);
                    sum2 = Vector256.MultiplyAddEstimate(Vector256.Create(left2[k]), factor, sum2);
                    sum3 = Vector256.MultiplyAddEstimate(Vector256.Create(left3[k]), factor, sum3);
                }

                sum0.CopyTo(product[(row0 * n + column)..]);
                sum1.CopyTo(product[(row1 * n + column)..]);
                sum2.CopyTo(product[(row2 * n + column)..]);
                sum3.CopyTo(product[(row3 * n + column)..]);
            }
        }
    }
}
