namespace Centile.IO;

/// <summary>The text files that are built into this assembly.</summary>
internal static class Resources
{
    public static string Text(string fileName)
    {
        using var reader = new StreamReader(
            typeof(Resources).Assembly.GetManifestResourceStream(fileName)
                ?? throw new ArgumentOutOfRangeException(nameof(fileName), fileName, "There is no such resource.")
        );
        return reader.ReadToEnd();
    }
}
