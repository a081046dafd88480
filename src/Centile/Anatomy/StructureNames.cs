namespace Centile.Anatomy;

/// <summary>When two spellings name the same structure.</summary>
internal static class StructureNames
{
    /// <summary>
    /// Names match when their keys do: letter case, spaces, <c>_</c> and <c>-</c> are ignored, and nothing else.
    /// </summary>
    public static string Key(string name) =>
        string.Concat(name.Normalize().Where(letter => !char.IsWhiteSpace(letter) && letter is not ('_' or '-')))
            .ToLowerInvariant();
}
