using System.Text.Json;

namespace Centile.IO.Text;

/// <summary>The words of files and options: lower case, joined by hyphens.</summary>
internal static class Spelling
{
    /// <summary><c>WorstCase</c> is <c>worst-case</c>.</summary>
    public static string Of<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>Forgives letter case, and spaces or <c>_</c> in place of hyphens.</summary>
    public static string Normalize(string word) => word.Trim().ToLowerInvariant().Replace('_', '-').Replace(' ', '-');

    /// <summary>The known word that this is most likely a slip for; null if none is close.</summary>
    public static string? Nearest(string word, IEnumerable<string> known) =>
        known
            .Where(candidate => word.Length <= 3 * candidate.Length)
            .Select(candidate => (Word: candidate, Edits: Edits(word, candidate)))
            .Where(candidate =>
                candidate.Edits <= Math.Max(word.Length, candidate.Word.Length) / 2
                || (word.Length >= 3 && candidate.Word.Contains(word, StringComparison.Ordinal))
            )
            .OrderBy(candidate => candidate.Edits)
            .Select(candidate => candidate.Word)
            .FirstOrDefault();

    /// <summary>The Levenshtein distance.</summary>
    private static int Edits(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int i = 1; i <= to.Length; i++)
            {
                int byReplacing = diagonal + (letter == to[i - 1] ? 0 : 1);
                int byAddingOrDropping = Math.Min(row[i], row[i - 1]) + 1;
                diagonal = row[i];
                row[i] = Math.Min(byReplacing, byAddingOrDropping);
            }
        }

        return row[^1];
    }
}
