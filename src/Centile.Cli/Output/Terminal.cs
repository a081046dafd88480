using System.Text;
using Centile.Evaluation;
using Centile.IO.Commands;
using Centile.IO.Text;
using Spectre.Console;

namespace Centile.Cli.Output;

/// <summary>
/// Results go to standard output, and all else to standard error. No text is ever read as markup or as escape codes.
/// </summary>
/// <param name="output">Standard output.</param>
/// <param name="error">Standard error.</param>
/// <param name="isOutputRich">Whether tables get lines and colour.</param>
/// <param name="isErrorRich">Whether progress is drawn as bars.</param>
internal sealed class Terminal(TextWriter output, TextWriter error, bool isOutputRich = false, bool isErrorRich = false)
    : ICommandOutput
{
    /// <summary>For the parser's own help.</summary>
    public TextWriter Output => output;

    public static Terminal OfConsole()
    {
        Console.OutputEncoding = new UTF8Encoding(false);
        bool wantsColour =
            string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"))
            && Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new(
            Console.Out,
            Console.Error,
            wantsColour && !Console.IsOutputRedirected,
            wantsColour && !Console.IsErrorRedirected
        );
    }

    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter));

    /// <summary>A line of the result.</summary>
    public void Print(string line) => output.WriteLine(Printable(line));

    public void Print(TextTable table)
    {
        if (table.Rows.Count == 0)
            return;

        Print(table.Title);
        if (isOutputRich)
            PrintDrawn(table);
        else
            PrintPlain(table);
        output.WriteLine();
    }

    public void PrintDocument(string text) => output.Write(text);

    /// <summary>A message that is no part of the result.</summary>
    public void Tell(string line) => error.WriteLine(Printable(line));

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            Tell($"warning: {warning}");
    }

    public void Fail(string message) => Tell($"centile: {message}");

    /// <summary>Does long work while showing its stages and the time left.</summary>
    public T WithProgress<T>(Func<IProgress<PlanningProgress>, T> work)
    {
        if (isErrorRich)
            return ProgressBars.Show(Rich(error), work);
        using ProgressLines lines = new(Tell, TimeProvider.System);
        return work(lines);
    }

    private static IAnsiConsole Rich(TextWriter writer) =>
        AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(writer),
                Ansi = AnsiSupport.Yes,
                Interactive = InteractionSupport.Yes,
            }
        );

    private static Table Drawn(TextTable table)
    {
        Table drawn = new Table().Border(TableBorder.Horizontal).BorderColor(Color.Grey);
        foreach (Column column in table.Columns)
        {
            drawn.AddColumn(
                new TableColumn(new Text(Printable(column.Heading), new Style(decoration: Decoration.Bold)))
                {
                    Alignment = column.IsNumber ? Justify.Right : Justify.Left,
                    Padding = new Padding(0, 0, 1, 0),
                }
            );
        }

        foreach (IReadOnlyList<Cell> row in table.Rows)
            drawn.AddRow(row.Select(cell => new Text(Printable(cell.Text), StyleOf(cell.Status))));
        return drawn;
    }

    private static Style StyleOf(GoalStatus status) =>
        status switch
        {
            GoalStatus.Met => new(Color.DodgerBlue1),
            GoalStatus.Borderline => new(Color.Orange3),
            GoalStatus.Missed => new(Color.OrangeRed1, decoration: Decoration.Bold),
            _ => Style.Plain,
        };

    private void PrintDrawn(TextTable table)
    {
        IAnsiConsole console = Rich(output);
        const int ColumnGap = 2;
        bool fits = table.Widths().Sum(width => width + ColumnGap) < console.Profile.Width;
        console.Write(Drawn(fits ? table : table.WithoutDetails()));
    }

    private void PrintPlain(TextTable table)
    {
        string[][] rows =
        [
            [.. table.Columns.Select(column => column.Heading)],
            .. table.Rows.Select(row => row.Select(cell => cell.Text).ToArray()),
        ];
        int[] widths = table.Widths();
        string Padded(string text, int column) =>
            table.Columns[column].IsNumber ? text.PadLeft(widths[column]) : text.PadRight(widths[column]);

        foreach (string[] row in rows)
            Print(string.Join("  ", row.Select(Padded)).TrimEnd());
    }
}
