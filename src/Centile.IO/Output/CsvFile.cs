using System.Globalization;
using System.Text;

namespace Centile.IO.Output;

/// <summary>
/// Tables for spreadsheets and scripts: UTF-8, commas, decimal points, and text that never becomes a formula.
/// </summary>
internal static class CsvFile
{
    /// <summary>A cell is text, a number or null.</summary>
    public static void Write(string path, IEnumerable<string> header, IEnumerable<IEnumerable<object?>> rows)
    {
        using var writer = new StreamWriter(path, append: false, new UTF8Encoding(false)) { NewLine = "\n" };
        foreach (IEnumerable<object?> row in rows.Prepend(header))
            writer.WriteLine(string.Join(',', row.Select(Cell)));
    }

    private static string Cell(object? value) =>
        value switch
        {
            string text => Quoted(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    /// <summary>Semicolons and tabs too, at which a spreadsheet in another locale would start a new cell.</summary>
    private static string Quoted(string text) =>
        text.Any(",;\t\"\r\n".Contains) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
}
