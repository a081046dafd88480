using CsCheck;

namespace Centile.Tests;

/// <summary>Inputs for property tests that are the same on every run.</summary>
internal static class Seeded
{
    private const string Letters = "0123456789.,-+eE %<>=≥[](){}:#&*!|'\"\\\n\tDVCGyc\0é";

    public static IEnumerable<T> Samples<T>(Gen<T> generator, int count)
    {
        var random = new PCG(1, 2025);
        return Enumerable.Range(0, count).Select(_ => generator.Generate(random, null, out Size _));
    }

    /// <summary>The text with one to three places overwritten, cut out or added to.</summary>
    public static Gen<string> Mutated(string text) =>
        Gen.Select(Gen.Int[0, text.Length], Gen.Int[0, 3], Gen.String[Gen.Char[Letters], 0, 2])
            .Array[1, 3]
            .Select(edits =>
                edits.Aggregate(text, (whole, edit) =>
                    whole[..Math.Min(edit.Item1, whole.Length)]
                    + edit.Item3
                    + whole[Math.Min(edit.Item1 + edit.Item2, whole.Length)..]
                )
            );
}
