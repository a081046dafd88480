using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Centile.Dose.Photons;

/// <summary>
/// Nodes along one axis of the isocentre plane: evenly spaced across the field and its penumbra, and ever further apart
/// outside, where t spacings past the even part is N·t / (N + t) nodes past it.
/// </summary>
internal readonly struct MapAxis
{
    public const float EvenNodesPerMm = (float)(1 / PitchMm);
    private const double PitchMm = 2.5;
    private const double PenumbraMm = 5;

    /// <summary>N. The last node, N − 1, lies 455 mm out.</summary>
    private const int Horizon = 14;

    private readonly float firstEvenMm;
    private readonly float evenSpan;

    public MapAxis(double lowMm, double highMm)
    {
        int evenSteps = (int)Math.Ceiling((highMm - lowMm + 2 * PenumbraMm) / PitchMm);
        int count = SeparableBlur.Padded(evenSteps + 2 * Horizon - 1);
        int span = count - 2 * Horizon + 1;
        double firstMm = (lowMm + highMm - span * PitchMm) / 2;
        firstEvenMm = (float)firstMm;
        evenSpan = span;
        NodesMm = [.. Enumerable.Range(1 - Horizon, count).Select(NodeMm)];

        double NodeMm(int node)
        {
            double even = Math.Clamp(node, 0, span);
            double past = node - even;
            return firstMm + PitchMm * (even + Horizon * past / (Horizon - Math.Abs(past)));
        }
    }

    public double[] NodesMm { get; }

    /// <summary>Where zero would lie if all nodes were evenly spaced, counted in nodes.</summary>
    public float EvenOrigin => Horizon - 1 - firstEvenMm * EvenNodesPerMm;

    /// <summary>The nodes that interpolate within a reach of a position; none unless all are evenly spaced.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int First, int Count) EvenNodesRound(float positionMm, float reachMm)
    {
        // A hundredth of a node allows for rounding.
        (float centre, float reach) = (EvenOrigin + positionMm * EvenNodesPerMm, reachMm * EvenNodesPerMm + 0.01f);
        if (!(centre - reach >= Horizon - 1 && centre + reach <= Horizon - 1 + evenSpan))
            return default;
        int first = float.ConvertToIntegerNative<int>(centre - reach);
        return (first, float.ConvertToIntegerNative<int>(centre + reach) + 2 - first);
    }

    /// <summary>Positions counted in nodes, always short of the last one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<float> Locate(Vector256<float> positionsMm)
    {
        Vector256<float> steps = (positionsMm - Vector256.Create(firstEvenMm)) * (float)(1 / PitchMm);
        Vector256<float> even = Vector256.ClampNative(steps, Vector256<float>.Zero, Vector256.Create(evenSpan));
        if (even == steps)
            return steps + Vector256.Create(Horizon - 1f);

        Vector256<float> past = steps - even;
        Vector256<float> nodes =
            even
            + past * Horizon / (Vector256.Create<float>(Horizon) + Vector256.Abs(past))
            + Vector256.Create(Horizon - 1f);
        return Vector256.ClampNative(nodes, Vector256<float>.Zero, Vector256.Create(NodesMm.Length - 1.001f));
    }

    public float Locate(double positionMm) => Locate(Vector256.Create((float)positionMm)).ToScalar();
}
