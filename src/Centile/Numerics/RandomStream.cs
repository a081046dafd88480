namespace Centile.Numerics;

/// <summary>
/// Random numbers that depend only on their keys and their place in the stream, so any thread can draw any course.
/// The generator is SplitMix64 (Steele, Lea and Flood 2014).
/// </summary>
internal struct RandomStream(long seed, long purpose, long index)
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;

    private ulong counter = Mix(Mix(Mix((ulong)seed + GoldenGamma) + (ulong)purpose) + (ulong)index);

    public static ulong Mix(ulong bits)
    {
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
        return bits ^ bits >> 31;
    }

    public ulong NextBits() => Mix(counter += GoldenGamma);

    /// <summary>Strictly between 0 and 1.</summary>
    public double NextUniform() => ((NextBits() >> 12) + 0.5) / (1L << 52);

    /// <summary>Standard normal, by Box and Muller.</summary>
    public double NextNormal() => Math.Sqrt(-2 * Math.Log(NextUniform())) * double.CosPi(2 * NextUniform());
}
