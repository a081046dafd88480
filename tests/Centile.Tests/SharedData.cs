using System.Globalization;

namespace Centile.Tests;

/// <summary>Public cases and reference data, which live in <c>../shared</c> beside the repository.</summary>
internal static class SharedData
{
    /// <summary>The full path of a shared file. Skips the test when it is absent.</summary>
    public static string PathOf(string relativePath)
    {
        DirectoryInfo? root = new(AppContext.BaseDirectory);
        while (root is not null && !File.Exists(Path.Combine(root.FullName, "Centile.slnx")))
            root = root.Parent;

        string folder = Path.GetFullPath(Path.Combine(root?.FullName ?? ".", "..", "shared"));
        string path = Path.GetFullPath(Path.Combine(folder, relativePath));

        // The data is not in the repository, so CI can insist on a file only where it has the folder.
        if (Tool.IsInCi && Directory.Exists(folder))
            Assert.True(File.Exists(path), $"CI needs ../shared/{relativePath}.");
        Assert.SkipUnless(File.Exists(path), $"../shared/{relativePath} is not beside the repository.");
        return path;
    }

    /// <summary>The columns of a CSV file, by header. Cells that are no number read as NaN.</summary>
    public static Dictionary<string, double[]> Columns(string relativePath)
    {
        IEnumerable<string> lines = File.ReadLines(PathOf(relativePath)).Where(line => line is not ("" or ['#', ..]));
        string[][] rows = [.. lines.Select(line => line.Split(','))];
        double[] Column(int index) => [.. rows.Skip(1).Select(row => Number(row[index]))];
        return rows[0].Index().ToDictionary(header => header.Item, header => Column(header.Index));

        static double Number(string cell) =>
            double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
    }
}
