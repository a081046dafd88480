using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Centile.Jobs;

namespace Centile.IO.Output;

/// <summary>
/// Checkpoints as files, each whole or absent. They count only for the inputs and the build that made them.
/// </summary>
internal sealed class CheckpointFolder : Checkpoints
{
    public const string Name = OutputFolder.HiddenPrefix + "checkpoints";

    private const string Unfinished = ".partial";
    private const string InputsKey = "inputs";

    private readonly Lock gate = new();
    private readonly string path;
    private readonly byte[] fingerprint;

    /// <summary>Takes over what an earlier run with the same inputs left, and discards anything else.</summary>
    private CheckpointFolder(string path, IEnumerable<string> inputs, Action<string> tell)
    {
        this.path = path;
        string build =
            $"{typeof(Checkpoints).Module.ModuleVersionId} {typeof(CheckpointFolder).Module.ModuleVersionId}";
        fingerprint = SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', inputs.Append(build))));
        if (!Directory.Exists(path))
            return;

        // Later checkpoints build on earlier ones, so one that is damaged spoils them all.
        bool isWhole = Directory
            .GetFiles(path)
            .Where(file => !file.EndsWith(Unfinished, StringComparison.Ordinal))
            .All(IsWhole);
        bool isSame = isWhole && Load<byte>(InputsKey) is { } known && known.SequenceEqual(fingerprint);
        if (isSame)
        {
            tell("Going on from where the last run stopped.");
            return;
        }

        tell(
            isWhole
                ? "The inputs or Centile have changed since the last run stopped, so this one starts afresh."
                : "What the last run saved is damaged, so this one starts afresh."
        );
        Directory.Delete(path, recursive: true);
    }

    /// <summary>
    /// The same job, keeping checkpoints in an output folder and going on from those of an earlier run with the
    /// same inputs.
    /// </summary>
    /// <param name="job">Without checkpoints.</param>
    /// <param name="outPath">Claimed by the caller, unless it computes only a share.</param>
    /// <param name="run">Keeps the runs of one command apart.</param>
    /// <param name="inputs">All that the results depend on.</param>
    /// <param name="tell">Hears what became of an earlier run's checkpoints.</param>
    /// <param name="share">Null when this process does all the work.</param>
    public static Job Resuming(
        Job job,
        string outPath,
        string run,
        IEnumerable<string> inputs,
        Action<string> tell,
        WorkShare? share = null
    ) =>
        job with
        {
            Checkpoints = new CheckpointFolder(Path.Join(outPath, Name, run), inputs, tell),
            Share = share,
        };

    public override bool Has(string key) => File.Exists(PathOf(key));

    public override T[]? Load<T>(string key)
    {
        if (!Has(key))
            return null;
        using FileStream file = File.OpenRead(PathOf(key));
        T[] values = new T[(file.Length - SHA256.HashSizeInBytes) / Marshal.SizeOf<T>()];
        file.Position = SHA256.HashSizeInBytes;
        file.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public override void Save<T>(string key, T[] values)
    {
        lock (gate)
        {
            Directory.CreateDirectory(path);
            if (!Has(InputsKey))
                Write(InputsKey, fingerprint);
        }

        Write(key, MemoryMarshal.AsBytes(values.AsSpan()));
    }

    public override void Remove(string key)
    {
        if (Has(key))
            File.Delete(PathOf(key));
    }

    private static bool IsWhole(string name)
    {
        using FileStream file = File.OpenRead(name);
        byte[] hash = new byte[SHA256.HashSizeInBytes];
        return file.ReadAtLeast(hash, hash.Length, throwOnEndOfStream: false) == hash.Length
            && SHA256.HashData(file).SequenceEqual(hash);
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
