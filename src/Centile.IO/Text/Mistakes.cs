namespace Centile.IO.Text;

/// <summary>Collects what is wrong with a file, so that the user can mend it all in one go.</summary>
internal sealed class Mistakes
{
    private const int LongestText = 400;

    private readonly List<(Place Place, string Text)> found = [];

    /// <summary>The block that each object was read from, so that a later check of it can name a line.</summary>
    public Dictionary<object, Section> Sections { get; } = new(ReferenceEqualityComparer.Instance);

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
        MistakeList.ThrowIfAny(path, lines);
    }
}
