using Centile.Cli;

namespace Centile.Tests.Manual;

public class ManualTests
{
    [Fact]
    public void EveryLinkLeadsToAFileAndAHeading()
    {
        IEnumerable<string> broken =
            from path in Page.AllPaths
            from link in new Page(path).Links
            where
                !File.Exists(Path.Join(Page.Root, link.Path))
                || (link.Anchor is not "" && !new Page(link.Path).Anchors.Contains(link.Anchor))
            select $"{path}: {link.Path}#{link.Anchor}";

        Assert.Equal("", string.Join('\n', broken));
    }

    [Fact]
    public void TheReadmeLinksToEveryPage() =>
        Assert.Equal(["README.md"], Page.AllPaths.Except(new Page("README.md").Links.Select(link => link.Path)));

    [Fact]
    public void EveryExampleOfACommandParses()
    {
        // A synopsis has brackets, and is no example.
        string[] examples =
        [
            .. Page
                .AllPaths.SelectMany(path => new Page(path).Blocks)
                .Where(block => !block.Lines.Any(line => line.Contains('[')))
                .SelectMany(block => block.Lines)
                .Where(line => line.StartsWith("centile ", StringComparison.Ordinal)),
        ];

        Assert.NotEmpty(examples);
        Assert.All(examples, line => Assert.Empty(CommandLine.Parse(Page.WordsOf(line.Split('#')[0])[1..]).Errors));
    }
}
