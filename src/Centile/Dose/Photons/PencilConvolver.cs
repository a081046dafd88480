using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Centile.Delivery;

namespace Centile.Dose.Photons;

/// <summary>
/// Convolves fluence of one layout with the pencil kernel's four shapes, into a map with four values a node.
/// </summary>
internal sealed class PencilConvolver
{
    /// <summary>
    /// Dose is averaged over cells as wide as the collapsed cone's, so that the two engines blur alike.
    /// </summary>
    private const double CellMm = CollapsedConeEngine.FinePitchMm;

    private readonly Vector4[] shapes;
    private readonly SeparableBlur[] blurs;

    public PencilConvolver(FluenceLayout layout, PencilKernel kernel, PhotonBeamData beam)
    {
        Layout = layout;
        shapes = kernel.Shapes;
        X = new(layout.Jaws.X1Mm, layout.Jaws.X2Mm);
        Y = new(layout.Jaws.Y1Mm, layout.Jaws.Y2Mm);
        blurs = Array.ConvertAll(PencilKernel.SigmasMm, sigma => new SeparableBlur(
            layout,
            X.NodesMm,
            Y.NodesMm,
            CellMm,
            double.Hypot(sigma, beam.SourceSigmaXMm),
            double.Hypot(sigma, beam.SourceSigmaYMm)
        ));
    }

    public FluenceLayout Layout { get; }

    public MapAxis X { get; }

    public MapAxis Y { get; }

    public int Nodes => X.NodesMm.Length * Y.NodesMm.Length;

    public int ScratchLength => Nodes + Layout.Count + blurs[0].ScratchLength;

    /// <summary>
    /// Bilinear interpolation between a node and those after it along x and y. <see cref="MapAxis"/> keeps all four on
    /// the map.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Read(Vector4[] map, int width, int node, float alongX, float alongY)
    {
        // Neighbours along x are one wide load.
        ref float first = ref Unsafe.As<Vector4, float>(ref map[node]);
        Vector256<float> near = Vector256.LoadUnsafe(ref first);
        Vector256<float> far = Vector256.LoadUnsafe(ref first, (nuint)(4 * width));
        Vector256<float> pair = Vector256.MultiplyAddEstimate(far - near, Vector256.Create(alongY), near);
        return Vector128.MultiplyAddEstimate(
            pair.GetUpper() - pair.GetLower(),
            Vector128.Create(alongX),
            pair.GetLower()
        );
    }

    public void Convolve(ReadOnlySpan<float> fluence, Span<float> scratch, Span<Vector4> map)
    {
        Span<float> blurred = scratch[..Nodes];
        map = map[..blurred.Length];
        map.Clear();
        for (int gaussian = 0; gaussian < blurs.Length; gaussian++)
        {
            blurs[gaussian].Apply(fluence, scratch[Nodes..], blurred);
            Vector4 shape = shapes[gaussian];
            for (int node = 0; node < map.Length; node++)
                map[node] = Vector4.MultiplyAddEstimate(shape, new(blurred[node]), map[node]);
        }
    }

    /// <summary>The chain rule through <see cref="Convolve"/>.</summary>
    public void ConvolveTransposed(ReadOnlySpan<Vector4> byMap, Span<float> scratch, Span<float> byFluence)
    {
        Span<float> byBlurred = scratch[..Nodes];
        Span<float> part = scratch.Slice(Nodes, Layout.Count);
        byMap = byMap[..byBlurred.Length];
        byFluence.Clear();
        for (int gaussian = 0; gaussian < blurs.Length; gaussian++)
        {
            Vector4 shape = shapes[gaussian];
            for (int node = 0; node < byMap.Length; node++)
                byBlurred[node] = Vector4.Sum(shape * byMap[node]);
            blurs[gaussian].ApplyTransposed(byBlurred, scratch[(Nodes + Layout.Count)..], part);
            TensorPrimitives.Add(byFluence, part, byFluence);
        }
    }
}
