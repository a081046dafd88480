using Centile.Evaluation;

namespace Centile.IO.Text;

/// <summary>A table of plain text, which the terminal and the report each escape in their own way.</summary>
internal sealed record TextTable(string Title, IReadOnlyList<Column> Columns, IReadOnlyList<IReadOnlyList<Cell>> Rows)
{
    /// <summary>How to read the table.</summary>
    public string Note { get; init; } = "";

    /// <summary>The longest text of each column, its heading included.</summary>
    public int[] Widths() =>
        [.. Columns.Select((column, i) => Rows.Select(row => row[i].Text.Length).Append(column.Heading.Length).Max())];

    public TextTable WithoutDetails() =>
        this with
        {
            Columns = [.. Columns.Where(column => !column.IsDetail)],
            Rows = [.. Rows.Select(Cell[] (row) => [.. row.Where((_, i) => !Columns[i].IsDetail)])],
        };
}

internal sealed record Column(string Heading, bool IsNumber = false)
{
    /// <summary>Whether a narrow terminal may leave it out.</summary>
    public bool IsDetail { get; init; }

    public static implicit operator Column(string heading) => new(heading);

    public static Column Number(string heading) => new(heading, IsNumber: true);

    public static Column Detail(string heading) => new(heading, IsNumber: true) { IsDetail = true };
}

/// <summary>The status only colours the text, which must carry the meaning by itself.</summary>
internal sealed record Cell(string Text, GoalStatus Status = GoalStatus.Reported)
{
    public static implicit operator Cell(string text) => new(text);
}
