using System.IO.Compression;
using System.IO.Enumeration;
using System.IO.Hashing;
using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>One file of a folder or zip.</summary>
/// <param name="Container">The folder or zip, as the user gave it.</param>
/// <param name="Name">The path inside it.</param>
/// <param name="Length">Unpacked, in bytes.</param>
/// <param name="ZipIndex">Its place in the zip, whose names need not be unique. Null in a folder.</param>
internal sealed record FileEntry(string Container, string Name, long Length, int? ZipIndex = null)
{
    public string Path => System.IO.Path.Join(Container, Name);
}

/// <summary>Lists and reads files of folders and zips. A zip is read in place, and stays open until disposal.</summary>
internal sealed class FileStore : IDisposable
{
    private readonly Dictionary<string, ZipArchive> archives = [];

    public static DataSet ReadObject(FileEntry entry)
    {
        using FileStore store = new();
        return store.Parse(entry);
    }

    public static string Sha256(FileEntry entry)
    {
        using FileStore store = new();
        return Hashes.Of(store.Read(entry));
    }

    /// <summary>
    /// The files of a folder or zip. A path to one file, which may lead into a zip, gives that file as
    /// <c>Named</c>, and as <c>Files</c> its neighbours: the whole zip, or the folder without subfolders.
    /// </summary>
    public (List<FileEntry> Files, FileEntry? Named) List(string path) => Guarded(path, () => ListUnguarded(path));

    public DataSet Parse(FileEntry entry) => DicomReader.Read(Read(entry), entry.Path);

    /// <summary>The file's content, or only its first bytes.</summary>
    public byte[] Read(FileEntry entry, int? firstBytes = null) =>
        Guarded(entry.Path, () => ReadUnguarded(entry, firstBytes));

    public void Dispose()
    {
        foreach (ZipArchive archive in archives.Values)
            archive.Dispose();
    }

    private static T Guarded<T>(string path, Func<T> access)
    {
        try
        {
            return access();
        }
        catch (Exception failure) when (failure is InvalidDataException or EndOfStreamException)
        {
            throw new InputException(
                $"{path}: the zip is damaged or packed in an unusual way ({failure.Message.TrimEnd('.')}). "
                    + "Copy it again, or unpack it and give the folder.",
                failure
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path}: cannot be read ({failure.Message.TrimEnd('.')}). "
                    + "Check that it exists and that you may read it.",
                failure
            );
        }
    }

    private (List<FileEntry> Files, FileEntry? Named) ListUnguarded(string path)
    {
        InputException Missing() => new($"{path}: there is no such file or folder. Check the path.");

        if (Directory.Exists(path))
            return (ListFolder(path, recurse: true), null);

        string? existing = path;
        while (!string.IsNullOrEmpty(existing) && !Path.Exists(existing))
            existing = Path.GetDirectoryName(existing);
        if (File.Exists(existing) && IsZip(existing))
        {
            List<FileEntry> files = ListZip(existing);
            string inner = Path.GetRelativePath(existing, path).Replace('\\', '/');
            if (inner == ".")
                return (files, null);
            return (files, files.Find(file => file.Name == inner) ?? throw Missing());
        }

        if (existing != path || path.Length == 0)
            throw Missing();
        string folder = Path.GetDirectoryName(path) ?? "";
        return (ListFolder(folder, recurse: false), Entry(folder, Path.GetFileName(path)));
    }

    private byte[] ReadUnguarded(FileEntry entry, int? firstBytes)
    {
        long length = Math.Min(entry.Length, firstBytes ?? long.MaxValue);
        DicomReader.RequireWithinLimit(length, entry.Path);
        ZipArchiveEntry? packed = entry.ZipIndex is int index ? Archive(entry.Container).Entries[index] : null;
        if (packed is { IsEncrypted: true })
            throw new InputException(
                $"{entry.Container}: the zip is protected by a password. Unpack it and give the folder."
            );

        // Pipes and devices have no length, and opening one could wait for ever.
        byte[] bytes = new byte[length];
        using Stream stream = length == 0 ? Stream.Null : packed?.Open() ?? File.OpenRead(entry.Path);
        stream.ReadExactly(bytes);
        if (packed is not null && length == entry.Length && Crc32.HashToUInt32(bytes) != packed.Crc32)
            throw new InvalidDataException("its checksum is wrong");
        return bytes;
    }

    private bool IsZip(string path) =>
        Read(Entry("", path), firstBytes: 4) is [(byte)'P', (byte)'K', 3, 4] or [(byte)'P', (byte)'K', 5, 6];

    /// <summary>A link has the length of its target.</summary>
    private static FileEntry Entry(string folder, string name)
    {
        FileInfo file = new(Path.Join(folder, name));
        FileSystemInfo target = file.ResolveLinkTarget(returnFinalTarget: true) ?? file;
        return new(folder, name, target is FileInfo { Exists: true } found ? found.Length : 0);
    }

    private static List<FileEntry> ListFolder(string folder, bool recurse)
    {
        string root = folder.Length == 0 ? "." : folder;
        EnumerationOptions options = new() { RecurseSubdirectories = recurse, AttributesToSkip = FileAttributes.None };

        // Links to folders are not followed, since they can form a loop.
        FileSystemEnumerable<string> paths = new(root, (ref found) => found.ToFullPath(), options)
        {
            ShouldIncludePredicate = (ref found) => !found.IsDirectory,
            ShouldRecursePredicate = (ref found) => found.ToFileSystemInfo().LinkTarget is null,
        };
        return Sorted(root, paths.Select(path => Entry(folder, Path.GetRelativePath(root, path))));
    }

    private List<FileEntry> ListZip(string path)
    {
        FileEntry Packed(ZipArchiveEntry entry, int index) =>
            new(path, entry.FullName.Replace('\\', '/'), entry.Length, index);

        List<FileEntry> files = Sorted(path, Archive(path).Entries.Select(Packed));
        if (files.Exists(file => file.Length < 0) || files.Sum(file => (double)file.Length) > Limits.UnpackedBytes)
            throw new InputException(
                $"{path}: unpacks to more than the limit of {Limits.UnpackedBytes >> 30} GB. Pack one case by itself."
            );
        return files;
    }

    private static List<FileEntry> Sorted(string container, IEnumerable<FileEntry> entries)
    {
        List<FileEntry> files =
        [
            .. entries.Take(Limits.CaseFiles + 1).OrderBy(file => file.Name, StringComparer.Ordinal),
        ];
        return files.Count <= Limits.CaseFiles
            ? files
            : throw new InputException(
                $"{container}: holds more than the limit of {Limits.CaseFiles} files. Give one case by itself."
            );
    }

    private ZipArchive Archive(string path)
    {
        if (!archives.ContainsKey(path))
            archives[path] = ZipFile.OpenRead(path);
        return archives[path];
    }
}
