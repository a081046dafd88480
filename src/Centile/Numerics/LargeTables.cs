namespace Centile.Numerics;

/// <summary>
/// Tables of scenario doses can be gigabytes, which the collector would keep while memory is plentiful.
/// </summary>
internal static class LargeTables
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
}
