using Centile.Numerics;
using MathNet.Numerics;

namespace Centile.Dose.Photons;

/// <summary>
/// A fluence map convolved with a Gaussian and averaged over cells round any nodes: Y · fluence · X, where the matrices
/// hold the exact integrals. The nodes need not be evenly spaced, so one small map can reach across the patient.
/// </summary>
internal sealed class SeparableBlur
{
    private const int Lanes = BandedMatrix.Lanes;

    /// <summary>Of a pixel's fluence. Dropping less than this keeps the matrices of narrow Gaussians narrow.</summary>
    private const double NegligibleWeight = 1e-7;

    private readonly int rows;
    private readonly int nodesX;
    private readonly int nodesY;
    private readonly BandedMatrix alongX;
    private readonly BandedMatrix alongXTransposed;
    private readonly BandedMatrix alongY;
    private readonly BandedMatrix alongYTransposed;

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
        alongX.MultiplyFromRight(fluence, rows, scratch);
        alongY.MultiplyFromLeft(scratch, nodesX, blurred);
    }

    public void ApplyTransposed(ReadOnlySpan<float> byBlurred, Span<float> scratch, Span<float> byFluence)
    {
        alongYTransposed.MultiplyFromLeft(byBlurred, nodesX, scratch);
        alongXTransposed.MultiplyFromRight(scratch, rows, byFluence);
    }

    private static (BandedMatrix NodeByPixel, BandedMatrix PixelByNode) Weights(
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
                double after = Step(nodes[node] - edges[pixel + 1]);
                float weight = before - after > NegligibleWeight ? (float)(before - after) : 0;
                nodeByPixel[node * pixels + pixel] = weight;
                pixelByNode[pixel * nodes.Length + node] = weight;
                before = after;
            }
        }

        return (new(nodeByPixel, pixels), new(pixelByNode, nodes.Length));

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
}
