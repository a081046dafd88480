using System.Text.RegularExpressions;

namespace Centile.Tests.Manual;

internal sealed record CodeBlock(string Language, string[] Lines);

/// <summary>A Markdown file of the repository.</summary>
internal sealed partial class Page(string relativePath)
{
    public static string Root { get; } = FindRoot();

    public static IEnumerable<string> AllPaths =>
        Directory
            .GetFiles(Path.Join(Root, "docs"), "*.md")
            .Concat(Directory.GetFiles(Root, "*.md"))
            .Select(path => Path.GetRelativePath(Root, path).Replace('\\', '/'))
            .Order(StringComparer.Ordinal);

    public IEnumerable<CodeBlock> Blocks =>
        Fence()
            .Matches(Text)
            .Select(block => new CodeBlock(block.Groups[1].Value, block.Groups[2].Value.TrimEnd().Split('\n')));

    /// <summary>As GitHub makes them from the headings.</summary>
    public IEnumerable<string> Anchors =>
        Heading()
            .Matches(Prose)
            .Select(heading => NotInAnchor().Replace(heading.Groups[1].Value.ToLowerInvariant(), "").Replace(' ', '-'));

    /// <summary>
    /// Those within the repository, with paths from its root. The anchor is empty where there is none.
    /// </summary>
    public IEnumerable<(string Path, string Anchor)> Links =>
        Link().Matches(Prose).Select(link => (Resolve(link.Groups[1].Value), link.Groups[2].Value));

    private string Text => File.ReadAllText(Path.Join(Root, relativePath)).ReplaceLineEndings("\n");

    private string Prose => Fence().Replace(Text, "");

    /// <summary>Splits a command line as a shell does.</summary>
    public static string[] WordsOf(string line) => [.. Word().Matches(line).Select(word => word.Value.Trim('"'))];

    private static string FindRoot()
    {
        DirectoryInfo folder = new(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "Centile.slnx")))
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests are outside the repository.");
        return folder.FullName;
    }

    [GeneratedRegex(@"^```(\w*)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();

    [GeneratedRegex("^#+ (.+)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w\- ]")]
    private static partial Regex NotInAnchor();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]*)#?([^)]*)\)")]
    private static partial Regex Link();

    [GeneratedRegex("\"[^\"]*\"|\\S+")]
    private static partial Regex Word();

    private string Resolve(string target) =>
        target is ""
            ? relativePath
            : Path.GetRelativePath(Root, Path.Join(Root, Path.GetDirectoryName(relativePath), target))
                .Replace('\\', '/');
}
