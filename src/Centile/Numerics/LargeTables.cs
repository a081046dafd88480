using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Centile.Numerics;

/// <summary>
/// Tables of scenario doses can be gigabytes, which the collector would keep while memory is plentiful.
/// </summary>
internal static partial class LargeTables
{
    private const double ManyDoses = 2e7;

    /// <summary>Frees what is no longer used, if tables of this many doses come and go.</summary>
    /// <param name="doses">Of the table that is about to be made, or was just let go.</param>
    /// <param name="returnsPages">Whether the system gets the pages back, at the price of mapping them again.</param>
    public static void Collect(double doses, bool returnsPages = false)
    {
        if (doses <= ManyDoses)
            return;
        if (returnsPages)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        else
            GC.Collect();
    }

    /// <summary>
    /// A zeroed array for which Linux is asked to use huge pages, and may decline. On small pages, reading all over a
    /// table misses the address cache, and first touching it takes a fault every 4 kB.
    /// </summary>
    public static unsafe T[] New<T>(int length, bool isPinned = false)
        where T : unmanaged
    {
        const int HugePageBytes = 2 << 20;
        const int HugePageAdvice = 14;
        T[] table = GC.AllocateArray<T>(length, isPinned);
        nint start = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(table));
        nint first = (start + HugePageBytes - 1) & -HugePageBytes;
        nint end = (start + (nint)length * sizeof(T)) & -HugePageBytes;
        if (OperatingSystem.IsLinux() && end > first)
            _ = Advise(first, end - first, HugePageAdvice);
        return table;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static partial int Advise(nint address, nint bytes, int advice);
}
