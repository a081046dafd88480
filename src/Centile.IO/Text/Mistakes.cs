namespace Centile.IO.Text;

/// <summary>Collects what is wrong with a protocol, so that the user can mend it all in one go.</summary>
internal sealed class Mistakes
{
    private const int MostListed = 20;
    private const int LongestText = 400;

    private readonly List<(Place Place, string Text)> found = [];

    public int Count => found.Count;

    /// <summary>Without its place.</summary>
    public string? First => found.FirstOrDefault().Text;

    public void Add(Place place, string text)
    {
        const int Half = LongestText / 2;
        found.Add((place, text.Length <= LongestText ? text : $"{text[..Half]}...{text[^Half..]}"));
    }

    public void ThrowIfAny(string path)
    {
        string[] lines =
        [
            .. found
                .Distinct()
                .OrderBy(mistake => mistake.Place.File != path)
                .ThenBy(mistake => mistake.Place.Line)
                .Select(mistake => $"{mistake.Place}: {mistake.Text.ReplaceLineEndings(" ")}"),
        ];
        if (lines.Length == 1)
            throw new InputException(lines[0]);
        if (lines.Length > 1)
        {
            string rest = lines.Length > MostListed ? $"\n  and {lines.Length - MostListed} more." : "";
            throw new InputException(
                $"{path} has {lines.Length} mistakes:\n  {string.Join("\n  ", lines.Take(MostListed))}{rest}"
            );
        }
    }
}
