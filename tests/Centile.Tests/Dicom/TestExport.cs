using System.IO.Compression;
using Centile.IO.Dicom;
using Centile.IO.Dicom.Codec;

namespace Centile.Tests.Dicom;

/// <summary>A temporary folder of DICOM files.</summary>
internal sealed class TestExport : IDisposable
{
    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("centile-dicom-");
    private int added;

    public TestExport(params IEnumerable<DataSet> objects)
    {
        Folder = root.CreateSubdirectory("case").FullName;
        foreach (DataSet content in objects)
            Add(content);
    }

    public string Folder { get; }

    public string[] Files => [.. Directory.GetFiles(Folder, "*", SearchOption.AllDirectories).Order()];

    /// <summary>A path that is deleted with the export and is no part of it.</summary>
    public string Beside(string name) => Path.Join(root.FullName, name);

    public string Add(DataSet content, string? name = null) =>
        Add(name ?? $"{++added:000}.dcm", DicomWriter.Write(content));

    public string Add(string name, byte[] content)
    {
        string path = Path.Join(Folder, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, content);
        return path;
    }

    public DicomExport Open() => DicomExport.Open(Folder);

    /// <summary>
    /// The same files give the same zip, whenever they were written and however the folder lists them.
    /// </summary>
    public string Zip()
    {
        string path = Beside("case.zip");
        using ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Create);
        foreach (string file in Files)
        {
            ZipArchiveEntry entry = zip.CreateEntry(Path.GetRelativePath(Folder, file).Replace('\\', '/'));
            entry.LastWriteTime = new(2025, 1, 1, 0, 0, 0, TimeSpan.Zero);
            using Stream content = entry.Open();
            content.Write(File.ReadAllBytes(file));
        }

        return path;
    }

    /// <summary>The message with which reading is refused.</summary>
    public string Refusal(Func<DicomExport, object?> read) => BadInput.Message(() => read(Open()));

    public void Dispose() => root.Delete(recursive: true);
}
