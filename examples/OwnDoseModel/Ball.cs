using System.Numerics;
using Centile.Extending;

namespace OwnDoseModel;

/// <summary>A finished dose: 60 Gy inside a radius, with a soft edge. It stays where it is in the room.</summary>
internal sealed class Ball(Vector3 centreMm, float radiusMm) : IScenarioDose
{
    private const float EdgeMm = 2;

    public void Compute(ReadOnlySpan<Vector3> pointsMm, Vector3 shiftMm, double rangeError, Span<float> dosesGy)
    {
        for (int i = 0; i < pointsMm.Length; i++)
            dosesGy[i] = 60 / (1 + MathF.Exp((Vector3.Distance(pointsMm[i] + shiftMm, centreMm) - radiusMm) / EdgeMm));
    }
}
