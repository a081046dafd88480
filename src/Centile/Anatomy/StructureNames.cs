namespace Centile.Anatomy;

/// <summary>How well two spellings of a structure's name agree. A later value is a better match.</summary>
internal enum NameMatch
{
    None,

    /// <summary>But for letter case, spaces, <c>_</c> and <c>-</c>.</summary>
    Loose,
    ButForLetterCase,

    /// <summary>They look the same, though they may be other code points.</summary>
    Exact,
    Identical,
}

/// <summary>When two spellings name the same structure.</summary>
internal static class StructureNames
{
    /// <summary>Equal for names that match exactly.</summary>
    public static string Spelling(string name) => UnicodeSpelling.Of(name).Trim();

    /// <summary>Equal for names that differ only in letter case. Capitals come first to make σ and ς alike.</summary>
    public static string Folded(string name) =>
        Spelling(name).ToUpperInvariant().ToLowerInvariant().Replace("ß", "ss", StringComparison.Ordinal);

    /// <summary>Equal for names that match at all.</summary>
    public static string Key(string name) =>
        string.Concat(Folded(name).Where(letter => !char.IsWhiteSpace(letter) && letter is not ('_' or '-')));

    public static NameMatch Match(string first, string second) =>
        first == second ? NameMatch.Identical
        : Key(first) != Key(second) ? NameMatch.None
        : Spelling(first) == Spelling(second) ? NameMatch.Exact
        : Folded(first) == Folded(second) ? NameMatch.ButForLetterCase
        : NameMatch.Loose;

    public static string Quoted(IEnumerable<string> names) => string.Join(", ", names.Select(name => $"'{name}'"));
}
