namespace Centile.IO.Output;

/// <summary>
/// A folder that one process writes a set of files to. They are made aside and then moved in, with the file that marks
/// the work as finished last, so each appears whole or not at all. Without <see cref="Commit"/> only checkpoints stay.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    /// <summary>The folder in which the jobs of a cluster leave their output.</summary>
    public const string LogsName = "logs";

    /// <summary>Starts the name of every working file.</summary>
    public const string HiddenPrefix = ".centile-";

    private const string LockName = HiddenPrefix + "lock";
    private const string StagingName = HiddenPrefix + "partial";

    /// <summary>
    /// Starts the name of the folders that hold earlier results until their successors are all in place.
    /// </summary>
    private const string AsidePrefix = HiddenPrefix + "old-";

    /// <summary>There while files are moved in, so that what a crash leaves is known to be ours.</summary>
    private const string MovingName = HiddenPrefix + "moving";

    private readonly IReadOnlyList<string> names;
    private readonly List<string> createdFolders = [];
    private FileStream? lockFile;

    private OutputFolder(string path, IReadOnlyList<string> names)
    {
        Path = path;
        this.names = names;
    }

    public string Path { get; }

    /// <summary>Takes the folder before the long work, so that a clash shows at once.</summary>
    /// <param name="path">Need not exist.</param>
    /// <param name="names">Every file or folder that may be written. The last one marks the work as finished.</param>
    /// <param name="force">Whether finished work may be replaced.</param>
    public static OutputFolder Claim(string path, IReadOnlyList<string> names, bool force)
    {
        var folder = new OutputFolder(path, names);
        try
        {
            folder.RequireRoom(force);
            folder.Lock();
            folder.RequireReplaceable();
            return folder;
        }
        catch (InputException)
        {
            folder.Dispose();
            throw;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            folder.Dispose();
            throw new InputException(
                failure is IOException && File.Exists(folder.PathOf(LockName))
                    ? $"{path}: another Centile is writing here. Wait for it, or choose another --out."
                    : $"{path}: this folder cannot be written ({failure.Message.TrimEnd('.')}). Choose another --out.",
                failure
            );
        }
    }

    public string PathOf(string name) => System.IO.Path.Join(Path, name);

    /// <summary>Where to write one of the names until <see cref="Commit"/>.</summary>
    public string Stage(string name)
    {
        if (!names.Contains(name))
            throw new ArgumentOutOfRangeException(nameof(name), name, "The name was not claimed.");
        return WithParent(Staged(name));
    }

    /// <summary>Moves the staged files in, and removes those of earlier work that were not written again.</summary>
    /// <exception cref="IOException">A file could not be replaced. Old and new results are both kept.</exception>
    public void Commit()
    {
        Stack<(string From, string To)> moves = [];
        void Move(string from, string to)
        {
            if (!System.IO.Path.Exists(from))
                return;
            Directory.Move(from, WithParent(to));
            moves.Push((from, to));
        }

        string aside = PathOf(AsidePrefix + Guid.NewGuid().ToString("N"));
        bool wasInterrupted = File.Exists(PathOf(MovingName));
        File.WriteAllBytes(PathOf(MovingName), []);
        try
        {
            foreach (string name in names.Reverse())
                Move(PathOf(name), System.IO.Path.Join(aside, name));
            foreach (string name in names)
                Move(Staged(name), PathOf(name));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string kept = KeepBoth(moves);
            DeleteIfAllowed(aside);
            if (!wasInterrupted)
                File.Delete(PathOf(MovingName));
            throw new IOException(
                $"{Path}: the results could not be put in place ({failure.Message.TrimEnd('.')}). "
                    + $"What was there is unchanged, and the new results are in {kept}.",
                failure
            );
        }

        File.Delete(PathOf(MovingName));
        foreach (
            string working in Directory.GetDirectories(Path, $"{AsidePrefix}*").Append(PathOf(CheckpointFolder.Name))
        )
            DeleteIfAllowed(working);
    }

    public void Dispose()
    {
        if (lockFile is not null)
            DeleteIfAllowed(PathOf(StagingName));
        lockFile?.Dispose();
        lockFile = null;
        foreach (string folder in createdFolders)
        {
            if (Directory.Exists(folder) && !Directory.EnumerateFileSystemEntries(folder).Any())
                Directory.Delete(folder);
        }
    }

    private static string WithParent(string path)
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(path)!);
        return path;
    }

    private static void Delete(string path)
    {
        if (Directory.Exists(path))
            Directory.Delete(path, recursive: true);
        else if (File.Exists(path))
            File.Delete(path);
    }

    /// <summary>What is left of working files does no harm, and the next run tries again.</summary>
    private static void DeleteIfAllowed(string path)
    {
        try
        {
            Delete(path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException) { }
    }

    /// <summary>Undoes a commit that failed, and puts the new results beside the old ones.</summary>
    private string KeepBoth(Stack<(string From, string To)> moves)
    {
        foreach ((string from, string to) in moves)
            Directory.Move(to, from);
        string kept = Enumerable
            .Range(1, int.MaxValue)
            .Select(number => PathOf($"new-results-{number}"))
            .First(path => !System.IO.Path.Exists(path));
        Directory.CreateDirectory(PathOf(StagingName));
        Directory.Move(PathOf(StagingName), kept);
        return kept;
    }

    /// <summary>A spreadsheet program keeps its file from being replaced for as long as that is open.</summary>
    private void RequireReplaceable()
    {
        foreach (string file in names.Select(PathOf).Where(File.Exists))
        {
            try
            {
                File.Open(file, FileMode.Open, FileAccess.Read, FileShare.None).Dispose();
            }
            catch (IOException failure)
            {
                throw new InputException(
                    $"{file}: another program has this file open, so it cannot be replaced. "
                        + "Close it, or choose another --out.",
                    failure
                );
            }
            catch (UnauthorizedAccessException)
            {
                // A file that cannot be read may still be replaced.
            }
        }
    }

    private string Staged(string name) => System.IO.Path.Join(Path, StagingName, name);

    private void RequireRoom(bool force)
    {
        if (File.Exists(Path))
            throw new InputException($"{Path}: this is a file. Give a folder as --out.");
        bool isFinished = File.Exists(PathOf(names[^1]));
        if (isFinished && !force)
            throw new InputException(
                $"{Path}: this folder holds finished results. Choose another --out, or add --force to replace them."
            );

        bool isOurs = isFinished || File.Exists(PathOf(MovingName));
        if (!isOurs && names.FirstOrDefault(name => System.IO.Path.Exists(PathOf(name))) is { } foreign)
        {
            throw new InputException(
                $"{Path}: the results would replace {foreign}, which this command did not write. Choose another --out."
            );
        }
    }

    private void Lock()
    {
        for (DirectoryInfo? folder = new(Path); folder is { Exists: false }; folder = folder.Parent)
            createdFolders.Add(folder.FullName);
        Directory.CreateDirectory(Path);
        lockFile = new(
            PathOf(LockName),
            FileMode.OpenOrCreate,
            FileAccess.Write,
            FileShare.None,
            bufferSize: 1,
            FileOptions.DeleteOnClose
        );
        Delete(PathOf(StagingName));
    }
}
