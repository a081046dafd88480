namespace Centile.IO.Output;

/// <summary>A single result file, which appears whole or not at all.</summary>
internal sealed class OutputFile
{
    private OutputFile(string path) => Path = path;

    public string Path { get; }

    /// <summary>Checks the place before the long work, and writes nothing.</summary>
    public static OutputFile Claim(string path, bool force)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || System.IO.Path.EndsInDirectorySeparator(path))
            throw new InputException($"'{path}' is no name for a file. Give one as --out.");
        if (File.Exists(path) && !force)
            throw new InputException($"{path}: this file exists. Choose another --out, or add --force to replace it.");
        return new(path);
    }

    /// <summary>Lets <paramref name="write"/> fill a file beside this one, which then takes its place.</summary>
    public void Write(Action<string> write)
    {
        string partial = $"{Path}.{Environment.ProcessId}.partial";
        try
        {
            Directory.CreateDirectory(System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!);
            write(partial);
            Replace(partial);
        }
        catch (Exception failure) when (failure is UnauthorizedAccessException or DirectoryNotFoundException)
        {
            throw new InputException(
                $"{Path}: this file cannot be written ({failure.Message.TrimEnd('.')}). Choose another --out.",
                failure
            );
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }

    private void Replace(string partial)
    {
        try
        {
            File.Move(partial, Path, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string extension = System.IO.Path.GetExtension(Path);
            string kept = Enumerable
                .Range(1, int.MaxValue)
                .Select(number => $"{Path[..^extension.Length]}-new-{number}{extension}")
                .First(path => !System.IO.Path.Exists(path));
            File.Move(partial, kept);
            throw new IOException(
                $"{Path}: this file could not be replaced ({failure.Message.TrimEnd('.')}). "
                    + $"It is unchanged, and the new one is {kept}.",
                failure
            );
        }
    }
}
