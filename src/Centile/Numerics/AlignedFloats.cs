using System.Runtime.InteropServices;

namespace Centile.Numerics;

/// <summary>
/// Zeroed floats that start on a cache line. A 512-bit load that straddles two lines costs twice as much.
/// </summary>
internal sealed partial class AlignedFloats
{
    private const int LineBytes = 64;

    private readonly float[] storage;
    private readonly int start;

    public AlignedFloats(int length)
    {
        storage = GC.AllocateArray<float>(checked(length + LineBytes / sizeof(float)), pinned: true);
        start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0) & (LineBytes - 1)) / sizeof(float);
        Length = length;
        if (OperatingSystem.IsLinux())
            AskForHugePages(Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0), (nint)length * sizeof(float));
    }

    public int Length { get; }

    public Span<float> Span => storage.AsSpan(start, Length);

    /// <summary>Tables are read all over, which misses the address cache on small pages. The system may decline.</summary>
    private static void AskForHugePages(nint address, nint bytes)
    {
        const int HugePageBytes = 2 << 20;
        const int HugePageAdvice = 14;
        nint first = (address + HugePageBytes - 1) & -HugePageBytes;
        nint end = (address + bytes) & -HugePageBytes;
        if (end > first)
            _ = Advise(first, end - first, HugePageAdvice);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nint bytes, int advice);
}
