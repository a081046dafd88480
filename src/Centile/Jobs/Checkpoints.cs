using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Centile.Jobs;

/// <summary>Keeps the results of long steps. This one keeps nothing; a run's folder has one that does.</summary>
/// <remarks>
/// All work is deterministic. So a run that starts again simply runs the same code, and each step that finds its result
/// here skips its work. Nothing but those results is ever saved, and the end is that of an unbroken run, bit for bit.
/// </remarks>
internal class Checkpoints
{
    public static Checkpoints None { get; } = new();

    /// <summary>A short name for some numbers, for a key that must change when they do.</summary>
    public static string Digest<T>(ReadOnlySpan<T> values)
        where T : unmanaged => Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(values)))[..20];

    public virtual T[]? Load<T>(string key)
        where T : unmanaged => null;

    public virtual bool Has(string key) => false;

    public virtual void Save<T>(string key, T[] values)
        where T : unmanaged
    { }

    public virtual void Remove(string key) { }

    /// <summary>What was kept under the key, or else the computed values, which are then kept.</summary>
    public T[] Keep<T>(string key, Func<T[]> compute)
        where T : unmanaged
    {
        if (Load<T>(key) is { } known)
            return known;
        T[] values = compute();
        Save(key, values);
        return values;
    }

    /// <summary>The same store, with a name before every key.</summary>
    public Checkpoints Within(string name) => this == None ? None : new Named(this, $"{name}-");

    private sealed class Named(Checkpoints store, string prefix) : Checkpoints
    {
        public override T[]? Load<T>(string key) => store.Load<T>(prefix + key);

        public override bool Has(string key) => store.Has(prefix + key);

        public override void Save<T>(string key, T[] values) => store.Save(prefix + key, values);

        public override void Remove(string key) => store.Remove(prefix + key);
    }
}
