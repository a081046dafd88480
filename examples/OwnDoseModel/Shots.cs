using System.Numerics;
using Centile.Extending;

namespace OwnDoseModel;

/// <summary>
/// A dose to optimise: shots on a cubic lattice that is fixed in the room, each with its weight in Gy as a variable. A
/// shot is a cubic B-spline on each axis, so a point gets dose from only 4 × 4 × 4 of them.
/// </summary>
internal sealed class Shots(Vector3 centreMm) : IAdjustableDose
{
    private const int PerSide = 19;
    private const float SpacingMm = 5;

    public IReadOnlyList<PlanVariable> Variables { get; } =
    [.. Enumerable.Repeat(new PlanVariable(start: 10), PerSide * PerSide * PerSide)];

    public IAdjustableScenario Prepare(ReadOnlyMemory<Vector3> pointsMm, Vector3 shiftMm, double rangeError) =>
        new Scenario(pointsMm, shiftMm - centreMm + new Vector3(SpacingMm * (PerSide - 1) / 2));

    private sealed class Scenario(ReadOnlyMemory<Vector3> pointsMm, Vector3 offsetMm) : IAdjustableScenario
    {
        public void Compute(ReadOnlySpan<double> variables, Span<float> dosesGy)
        {
            for (int point = 0; point < dosesGy.Length; point++)
            {
                if (Place(point) is not var (first, alongX, alongY, alongZ))
                    continue;
                for (int row = 0; row < 16; row++)
                {
                    ReadOnlySpan<double> shots = variables.Slice(first + RowOffset(row), 4);
                    Vector4 weightsGy = new((float)shots[0], (float)shots[1], (float)shots[2], (float)shots[3]);
                    dosesGy[point] += alongY[row % 4] * alongZ[row / 4] * Vector4.Dot(alongX, weightsGy);
                }
            }
        }

        public void AddGradient(ReadOnlySpan<double> variables, ReadOnlySpan<float> slopesPerGy, Span<double> gradient)
        {
            for (int point = 0; point < slopesPerGy.Length; point++)
            {
                if (slopesPerGy[point] == 0 || Place(point) is not var (first, alongX, alongY, alongZ))
                    continue;
                for (int row = 0; row < 16; row++)
                {
                    Vector4 slopes = slopesPerGy[point] * alongY[row % 4] * alongZ[row / 4] * alongX;
                    Span<double> shots = gradient.Slice(first + RowOffset(row), 4);
                    (shots[0], shots[1], shots[2], shots[3]) = (
                        shots[0] + slopes.X,
                        shots[1] + slopes.Y,
                        shots[2] + slopes.Z,
                        shots[3] + slopes.W
                    );
                }
            }
        }

        private static int RowOffset(int row) => (row / 4 * PerSide + row % 4) * PerSide;

        private static Vector4 Spline(float t) =>
            new Vector4((1 - t) * (1 - t) * (1 - t), (3 * t - 6) * t * t + 4, ((3 - 3 * t) * t + 3) * t + 1, t * t * t)
            / 6;

        /// <summary>
        /// The first shot that reaches a point, and the weights on each axis; null outside the lattice.
        /// </summary>
        private (int First, Vector4 X, Vector4 Y, Vector4 Z)? Place(int point)
        {
            Vector3 at = (pointsMm.Span[point] + offsetMm) / SpacingMm - Vector3.One;
            if (Vector3.LessThanAny(at, Vector3.Zero) || Vector3.GreaterThanOrEqualAny(at, new Vector3(PerSide - 3)))
                return null;
            (int x, int y, int z) = ((int)at.X, (int)at.Y, (int)at.Z);
            return ((z * PerSide + y) * PerSide + x, Spline(at.X - x), Spline(at.Y - y), Spline(at.Z - z));
        }
    }
}
