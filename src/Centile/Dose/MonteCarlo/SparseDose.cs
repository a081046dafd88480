using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// One spot's dose at the voxels or points that it reaches, in four bytes each: the step from the last, and a level.
/// </summary>
/// <remarks>
/// Levels are rounded at random, and those under a five-hundredth of the peak are kept only by chance and then raised
/// to that. So the halo, a tenth of the dose spread over most of the patient, takes few entries and keeps its mean.
/// </remarks>
internal sealed class SparseDose
{
    public const int LevelBits = 12,
        TopLevel = (1 << LevelBits) - 1;

    private const int LeastLevel = 8,
        LongestStep = (1 << 32 - LevelBits) - 1;

    private const int HeaderWords = 3;

    private readonly int length;

    /// <summary>Packs the values, which reach about <paramref name="peak"/>, and clears them.</summary>
    public SparseDose(Span<float> values, float peak, ref RandomStream random, List<uint> scratch)
    {
        (Unit, length) = (peak / TopLevel, values.Length);
        scratch.Clear();
        Span<int> bits = MemoryMarshal.Cast<float, int>(values);
        for (int at = 0, last = 0, found; peak > 0 && at < bits.Length; at++)
        {
            if (bits[at] == 0)
            {
                if ((found = bits[at..].IndexOfAnyExcept(0)) < 0)
                    break;
                at += found;
            }

            float exact = values[at] / Unit,
                chance = (float)random.NextUniform();
            int level =
                exact >= LeastLevel ? Math.Min(TopLevel, (int)(exact + chance))
                : chance * LeastLevel < exact ? LeastLevel
                : 0;
            values[at] = 0;
            if (level == 0)
                continue;
            for (; at - last > LongestStep; last += LongestStep)
                scratch.Add((uint)LongestStep << LevelBits);
            scratch.Add((uint)(at - last) << LevelBits | (uint)level);
            last = at;
        }

        Entries = [.. scratch];
    }

    private SparseDose(uint[] entries, float unit, int length) =>
        (Entries, Unit, this.length) = (entries, unit, length);

    public uint[] Entries { get; }

    /// <summary>The dose of one level.</summary>
    public float Unit { get; }

    /// <summary>For a checkpoint: each dose's length, unit and number of entries, then those entries.</summary>
    public static uint[] Pack(SparseDose[] doses)
    {
        List<uint> words = new(doses.Sum(dose => HeaderWords + dose.Entries.Length));
        foreach (SparseDose dose in doses)
        {
            words.AddRange((uint)dose.length, BitConverter.SingleToUInt32Bits(dose.Unit), (uint)dose.Entries.Length);
            words.AddRange(dose.Entries.AsSpan());
        }

        return [.. words];
    }

    public static SparseDose[] Unpack(ReadOnlySpan<uint> words)
    {
        List<SparseDose> doses = [];
        while (!words.IsEmpty)
        {
            int end = HeaderWords + (int)words[2];
            doses.Add(new([.. words[HeaderWords..end]], BitConverter.UInt32BitsToSingle(words[1]), (int)words[0]));
            words = words[end..];
        }

        return [.. doses];
    }

    /// <summary>
    /// Adds this dose, times a row of weights, to each point's row. A row is a whole number of vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<float> rows, ReadOnlySpan<float> weights)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(rows.Length, (long)length * weights.Length);
        ref float row = ref MemoryMarshal.GetReference(rows);
        ref float weight = ref MemoryMarshal.GetReference(weights);
        (nuint width, float unit) = ((nuint)weights.Length, Unit);
        foreach (uint entry in Entries)
        {
            row = ref Unsafe.Add(ref row, (entry >> LevelBits) * width);
            Vector<float> dose = new((int)(entry & TopLevel) * unit);
            for (nuint lane = 0; lane < width; lane += (nuint)Vector<float>.Count)
                Vector
                    .MultiplyAddEstimate(dose, Vector.LoadUnsafe(ref weight, lane), Vector.LoadUnsafe(ref row, lane))
                    .StoreUnsafe(ref row, lane);
        }
    }

    /// <summary>The transpose of <see cref="AddTo"/>: writes the sum of the rows, each times this dose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Dot(ReadOnlySpan<float> rows, Span<float> sums)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(rows.Length, (long)length * sums.Length);

        // Three vectors at a time stay in registers. Where the row ends sooner, its last vector is summed again.
        nuint width = (nuint)sums.Length,
            count = (nuint)Vector<float>.Count;
        for (nuint first = 0; first < width; first += 3 * count)
        {
            nuint second = Math.Min(first + count, width - count),
                third = Math.Min(first + 2 * count, width - count);
            (Vector<float> a, Vector<float> b, Vector<float> c) = (default, default, default);
            ref float row = ref MemoryMarshal.GetReference(rows);
            foreach (uint entry in Entries)
            {
                row = ref Unsafe.Add(ref row, (entry >> LevelBits) * width);
                Vector<float> level = Vector.ConvertToSingle(new Vector<int>((int)(entry & TopLevel)));
                a = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref row, first), a);
                b = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref row, second), b);
                c = Vector.MultiplyAddEstimate(level, Vector.LoadUnsafe(ref row, third), c);
            }

            (a * Unit).CopyTo(sums[(int)first..]);
            (b * Unit).CopyTo(sums[(int)second..]);
            (c * Unit).CopyTo(sums[(int)third..]);
        }
    }
}
