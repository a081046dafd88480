namespace Centile;

/// <summary>Reports all mistakes of one input in one error, so that the user can mend them in one go.</summary>
internal static class MistakeList
{
    private const int MostListed = 20;

    /// <param name="source">What was read.</param>
    /// <param name="lines">One for each mistake, with its place.</param>
    public static void ThrowIfAny(string source, IReadOnlyList<string> lines)
    {
        if (lines.Count == 1)
            throw new InputException(lines[0]);
        if (lines.Count > 1)
        {
            string rest = lines.Count > MostListed ? $"\n  and {lines.Count - MostListed} more." : "";
            throw new InputException(
                $"{source} has {lines.Count} mistakes:\n  {string.Join("\n  ", lines.Take(MostListed))}{rest}"
            );
        }
    }
}
