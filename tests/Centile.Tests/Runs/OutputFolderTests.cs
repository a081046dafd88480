using Centile.IO.Output;

namespace Centile.Tests.Runs;

public sealed class OutputFolderTests : IDisposable
{
    private static readonly string[] Names = ["goals.csv", "dicom/plan.dcm", "result.json"];

    private readonly Workspace files = new();

    [Fact]
    public void NothingShowsBeforeTheCommitAndNothingElseAfterIt()
    {
        using (OutputFolder folder = Staged("new", Names))
        {
            Assert.DoesNotContain(Names, name => File.Exists(folder.PathOf(name)));
            folder.Commit();
        }

        Assert.Equal(
            ["a", "a/run", "a/run/dicom", "a/run/dicom/plan.dcm", "a/run/goals.csv", "a/run/result.json"],
            files.Entries
        );
    }

    [Fact]
    public void WorkThatFailsLeavesNoTrace()
    {
        Staged("new", Names).Dispose();

        Assert.Empty(files.Entries);
    }

    [Fact]
    public void AFinishedRunIsKeptUnlessForcedAndUntilItsSuccessorIsWhole()
    {
        using (OutputFolder first = Staged("old", Names))
            first.Commit();
        files.Write("a/run/notes.txt", "mine");

        Assert.Contains("--force", BadInput.Message(() => Staged("new", Names)));
        Staged("new", Names, force: true).Dispose();
        Assert.All(Names, name => Assert.Equal("old", files.Read($"a/run/{name}")));

        using (OutputFolder second = Staged("new", ["result.json"], force: true))
            second.Commit();
        Assert.Equal(["a/run/notes.txt", "a/run/result.json"], files.Entries.Where(entry => File.Exists(files[entry])));
    }

    [Fact]
    public void TheUsersOwnFileOfTheSameNameIsNeverReplaced()
    {
        files.Write("a/run/goals.csv", "mine");

        Assert.Contains("would replace goals.csv", BadInput.Message(() => Staged("new", Names, force: true)));
    }

    [Fact]
    public void ARunThatDiedWhileMovingInIsMadeAgainWithoutForce()
    {
        string[] leftovers = ["goals.csv", ".centile-moving", ".centile-lock", ".centile-partial/result.json"];
        foreach (string name in leftovers)
            files.Write($"a/run/{name}", "old");

        using (OutputFolder folder = Staged("new", Names))
            folder.Commit();

        Assert.Equal(
            ["new", "new", "new"],
            files.Entries.Select(entry => files[entry]).Where(File.Exists).Select(File.ReadAllText)
        );
    }

    [Fact]
    public void ASecondWriterIsRefusedAndDisturbsNothing()
    {
        using OutputFolder first = Staged("first", Names);

        Assert.Contains("another Centile", BadInput.Message(() => Staged("second", Names)));
        first.Commit();
        Assert.Equal("first", File.ReadAllText(first.PathOf("result.json")));
    }

    [Fact]
    public void AFileThatFailsHalfwayKeepsItsOldContent()
    {
        OutputFile file = OutputFile.Claim(files.Write("dose.dcm", "old"), force: true);

        Assert.Throws<IOException>(() =>
            file.Write(path =>
            {
                File.WriteAllText(path, "ha");
                throw new IOException("The disk is full.");
            })
        );
        Assert.Equal("old", File.ReadAllText(files[Assert.Single(files.Entries)]));
    }

    public void Dispose() => files.Dispose();

    private OutputFolder Staged(string content, string[] written, bool force = false)
    {
        OutputFolder folder = OutputFolder.Claim(files["a/run"], Names, force);
        foreach (string name in written)
            File.WriteAllText(folder.Stage(name), content);
        return folder;
    }
}
