using System.Runtime.InteropServices;

namespace Centile.Numerics;

/// <summary>
/// Zeroed floats that start on a cache line. A 512-bit load that straddles two lines costs twice as much.
/// </summary>
internal sealed class AlignedFloats
{
    private const int LineBytes = 64;

    private readonly float[] storage;
    private readonly int start;

    public AlignedFloats(int length)
    {
        storage = LargeTables.New<float>(checked(length + LineBytes / sizeof(float)), isPinned: true);
        start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0) & (LineBytes - 1)) / sizeof(float);
        Length = length;
    }

    public int Length { get; }

    public Span<float> Span => storage.AsSpan(start, Length);
}
