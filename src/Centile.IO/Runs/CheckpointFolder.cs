using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Centile.Numerics;

namespace Centile.IO.Runs;

/// <summary>Checkpoints as files, each whole or absent. They count only for the inputs and the build that made them.</summary>
internal sealed class CheckpointFolder : Checkpoints
{
    private const string Unfinished = ".partial";
    private const string InputsKey = "inputs";

    private readonly string path;
    private readonly byte[] fingerprint;

    /// <summary>Takes over what an earlier run with the same inputs left, and discards anything else.</summary>
    /// <param name="path">Made by the first save.</param>
    /// <param name="inputs">All that the results depend on.</param>
    public CheckpointFolder(string path, IEnumerable<string> inputs)
    {
        this.path = path;
        string build = $"{typeof(Checkpoints).Module.ModuleVersionId} {typeof(CheckpointFolder).Module.ModuleVersionId}";
        fingerprint = SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', inputs.Append(build))));
        if (!Directory.Exists(path))
            return;

        // Later checkpoints build on earlier ones, so one that is damaged spoils them all.
        bool isWhole = Directory.GetFiles(path).Where(file => !file.EndsWith(Unfinished, StringComparison.Ordinal)).All(IsWhole);
        bool isSame = isWhole && Load<byte>(InputsKey) is { } known && known.SequenceEqual(fingerprint);
        Notice = isSame ? "Going on from where the last run stopped."
            : isWhole ? "The inputs or Centile have changed since the last run stopped, so this one starts afresh."
            : "What the last run saved is damaged, so this one starts afresh.";
        if (!isSame)
            Directory.Delete(path, recursive: true);
    }

    /// <summary>For the user, when an earlier run left something.</summary>
    public string? Notice { get; }

    public override T[]? Load<T>(string key)
    {
        if (!File.Exists(PathOf(key)))
            return null;
        using FileStream file = File.OpenRead(PathOf(key));
        T[] values = new T[(file.Length - SHA256.HashSizeInBytes) / Marshal.SizeOf<T>()];
        file.Position = SHA256.HashSizeInBytes;
        file.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public override void Save<T>(string key, T[] values)
    {
        Directory.CreateDirectory(path);
        if (!File.Exists(PathOf(InputsKey)))
            Write(InputsKey, fingerprint);
        Write(key, MemoryMarshal.AsBytes(values.AsSpan()));
    }

    public override void Remove(string key)
    {
        if (File.Exists(PathOf(key)))
            File.Delete(PathOf(key));
    }

    private static bool IsWhole(string name)
    {
        using FileStream file = File.OpenRead(name);
        byte[] hash = new byte[SHA256.HashSizeInBytes];
        return file.ReadAtLeast(hash, hash.Length, throwOnEndOfStream: false) == hash.Length && SHA256.HashData(file).SequenceEqual(hash);
    }

    private string PathOf(string key) => Path.Join(path, key);

    private void Write(string key, ReadOnlySpan<byte> content)
    {
        try
        {
            using (FileStream file = File.Create(PathOf(key + Unfinished)))
            {
                file.Write(SHA256.HashData(content));
                file.Write(content);
                file.Flush(flushToDisk: true);
            }

            File.Move(PathOf(key + Unfinished), PathOf(key), overwrite: true);
        }
        finally
        {
            Remove(key + Unfinished);
        }
    }
}
