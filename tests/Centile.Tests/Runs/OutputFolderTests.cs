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
    public void AFileThatIsOpenElsewhereIsRefusedBeforeTheWork()
    {
        using (OutputFolder first = Staged("old", Names))
            first.Commit();
        string[] before = files.Entries;

        using (File.Open(files["a/run/goals.csv"], FileMode.Open, FileAccess.ReadWrite, FileShare.None))
            Assert.Matches(
                "goals.csv: another program has this file open",
                BadInput.Message(() => Staged("new", Names, force: true))
            );

        Assert.Equal(before, files.Entries);
    }

    [Fact]
    public void ACommitThatFailsHalfwayKeepsTheOldRunAndTheNew()
    {
        string[] old = ["goals.csv", "result.json"];
        using (OutputFolder first = Staged("old", old))
            first.Commit();

        using (OutputFolder second = Staged("new", Names, force: true))
        {
            // A file where a folder belongs stops the commit after its first moves.
            files.Write("a/run/dicom", "mine");
            Assert.Contains("new-results-1", Assert.Throws<IOException>(second.Commit).Message);
        }

        Assert.All(old, name => Assert.Equal("old", files.Read($"a/run/{name}")));
        Assert.All(Names, name => Assert.Equal("new", files.Read($"a/run/new-results-1/{name}")));
        Assert.DoesNotContain(files.Entries, entry => entry.Contains(OutputFolder.HiddenPrefix));
    }

    [Fact]
    public void AFileThatCannotTakeItsPlaceIsKeptBesideIt()
    {
        OutputFile file = OutputFile.Claim(files["dose.dcm"], force: true);
        files.Write("dose.dcm/mine", "mine");

        Assert.Contains(
            "dose-new-1.dcm",
            Assert.Throws<IOException>(() => file.Write(path => File.WriteAllText(path, "new"))).Message
        );
        Assert.Equal("new", files.Read("dose-new-1.dcm"));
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
