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
    public static Gen<string> Mutated(string text)
    {
        Gen<(int, int, string)> edit = Gen.Select(
            Gen.Int[0, text.Length],
            Gen.Int[0, 3],
            Gen.String[Gen.Char[Letters], 0, 2]
        );
        return edit.Array[1, 3].Select(edits => edits.Aggregate(text, Edited));
    }

    /// <summary>Each mutation of the text is read or is refused as bad input, and both happen.</summary>
    public static void AssertMutationsAreReadOrRefused(string text, Action<string> read)
    {
        const int Count = 300;
        int refused = 0;
        foreach (string mutated in Samples(Mutated(text), Count))
        {
            Exception? failure = Record.Exception(() => read(mutated));
            Assert.True(failure is null or InputException, $"{mutated}\n{failure}");
            refused += failure is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, Count - 1);
    }

    private static string Edited(string text, (int Start, int Removed, string Inserted) edit)
    {
        int start = Math.Min(edit.Start, text.Length);
        int end = Math.Min(edit.Start + edit.Removed, text.Length);
        return text[..start] + edit.Inserted + text[end..];
    }
}
