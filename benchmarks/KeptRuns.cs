using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace Centile.Benchmarks;

/// <summary>What a process took, and what it said meanwhile.</summary>
internal sealed record ProcessUse(
    double Seconds,
    double ProcessorSeconds,
    double PeakGb,
    double[] LineSeconds,
    string[] Lines
);

/// <summary>
/// The folder of <c>--keep</c>. All benchmarks take many hours, and several make the same plans. So each command's
/// output stays there with its measurements, and the same build never runs the same command twice.
/// </summary>
internal static class KeptRuns
{
    private const string UseName = "use.json";
    private const int KeyDigits = 12;

    /// <summary>Null keeps nothing.</summary>
    public static string? Folder { get; set; }

    /// <summary>Where a command's run is or will be; null if nothing is kept.</summary>
    /// <param name="program">Counts with all our assemblies beside it.</param>
    /// <param name="arguments">A file among them counts by its content.</param>
    public static string? FolderOf(string program, string[] arguments)
    {
        if (Folder is null)
            return null;
        static string Hash(byte[] content) => Convert.ToHexStringLower(SHA256.HashData(content));
        IEnumerable<string> assemblies = Directory
            .GetFiles(Path.GetDirectoryName(program)!, "Centile*.dll")
            .Where(path => path != typeof(KeptRuns).Assembly.Location)
            .Order(StringComparer.Ordinal);
        IEnumerable<string> parts = assemblies
            .Concat(arguments)
            .Select(word => File.Exists(word) ? Hash(File.ReadAllBytes(word)) : word);
        return Path.Join(
            Folder,
            $"{arguments[0]}-{Hash(Encoding.UTF8.GetBytes(string.Join('\n', parts)))[..KeyDigits]}"
        );
    }

    /// <summary>What the folder holds of a finished run; otherwise it is emptied, and gets a new one.</summary>
    public static ProcessUse Keep(string folder, Func<ProcessUse> measure)
    {
        string path = Path.Join(folder, UseName);
        if (File.Exists(path))
            return JsonSerializer.Deserialize<ProcessUse>(File.ReadAllText(path))!;

        // A run that went on from its checkpoints would seem too quick.
        if (Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
        Directory.CreateDirectory(folder);
        ProcessUse use = measure();
        File.WriteAllText(path, JsonSerializer.Serialize(use));
        return use;
    }
}
