namespace Centile.Numerics;

/// <summary>
/// The first dimensions of Sobol's sequence with Owen's nested scrambling: evenly spread, yet each point is uniform.
/// </summary>
internal static class SobolSequence
{
    // The primitive polynomials x + 1, x² + x + 1 and x³ + x + 1, with the starting values of Joe and Kuo (2008).
    private static readonly uint[][] Directions =
    [
        [.. Enumerable.Range(0, 32).Select(bit => 1u << 31 - bit)],
        DirectionsOf([1], [1]),
        DirectionsOf([1, 2], [1, 3]),
        DirectionsOf([2, 3], [1, 3, 1]),
    ];

    public static int Dimensions => Directions.Length;

    /// <summary>Strictly between 0 and 1.</summary>
    public static double At(int index, int dimension, ulong scramble)
    {
        uint plain = 0;
        for (int bit = 0; index >> bit != 0; bit++)
            plain ^= (index >> bit & 1) == 0 ? 0 : Directions[dimension][bit];

        // Each digit flips by a hash of the digits above it; the marker bit keeps prefixes of different lengths apart.
        ulong key = RandomStream.Mix(scramble + (ulong)dimension),
            marked = 1ul << 32 | plain;
        uint scrambled = plain;
        for (int bit = 0; bit < 32; bit++)
            scrambled ^= (uint)(RandomStream.Mix(key + (marked >> bit + 1)) & 1) << bit;
        return (scrambled + 0.5) / (1L << 32);
    }

    private static uint[] DirectionsOf(int[] lags, uint[] initial)
    {
        uint[] directions = new uint[32];
        int degree = initial.Length;
        for (int bit = 0; bit < 32; bit++)
        {
            directions[bit] =
                bit < degree
                    ? initial[bit] << 31 - bit
                    : lags.Aggregate(directions[bit - degree] >> degree, (sum, lag) => sum ^ directions[bit - lag]);
        }

        return directions;
    }
}
