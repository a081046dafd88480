using Centile.Evaluation;

namespace Centile.IO.Text;

/// <summary>A table of plain text, which a terminal and a report each escape in their own way.</summary>
public sealed record TextTable
{
    internal TextTable(string title, IReadOnlyList<Column> columns, IReadOnlyList<IReadOnlyList<Cell>> rows) =>
        (Title, Columns, Rows) = (title, columns, rows);

    /// <summary>What the table shows.</summary>
    public string Title { get; internal init; }

    /// <summary>From left to right.</summary>
    public IReadOnlyList<Column> Columns { get; internal init; }

    /// <summary>Each with a cell for each column.</summary>
    public IReadOnlyList<IReadOnlyList<Cell>> Rows { get; internal init; }

    /// <summary>How to read the table; may be empty.</summary>
    public string Note { get; internal init; } = "";

    /// <summary>The longest text of each column, its heading included.</summary>
    public int[] Widths() =>
        [.. Columns.Select((column, i) => Rows.Select(row => row[i].Text.Length).Append(column.Heading.Length).Max())];

    /// <summary>Without the columns that a narrow terminal may leave out.</summary>
    public TextTable WithoutDetails() =>
        this with
        {
            Columns = [.. Columns.Where(column => !column.IsDetail)],
            Rows = [.. Rows.Select(Cell[] (row) => [.. row.Where((_, i) => !Columns[i].IsDetail)])],
        };
}

/// <summary>A column of a <see cref="TextTable"/>.</summary>
public sealed class Column
{
    internal Column(string heading) => Heading = heading;

    /// <summary>What stands above it.</summary>
    public string Heading { get; }

    /// <summary>Whether its cells line up on the right.</summary>
    public bool IsNumber { get; private init; }

    /// <summary>Whether a narrow terminal may leave it out.</summary>
    internal bool IsDetail { get; private init; }

    /// <summary>A column of words.</summary>
    public static implicit operator Column(string heading) => new(heading);

    internal static Column Number(string heading) => new(heading) { IsNumber = true };

    internal static Column Detail(string heading) => new(heading) { IsNumber = true, IsDetail = true };
}

/// <summary>A cell of a <see cref="TextTable"/>.</summary>
public sealed class Cell
{
    internal Cell(string text, GoalStatus status = GoalStatus.Reported) => (Text, Status) = (text, status);

    /// <summary>It carries the meaning by itself.</summary>
    public string Text { get; }

    /// <summary>Only colours the text.</summary>
    public GoalStatus Status { get; }

    /// <summary>A cell without a colour.</summary>
    public static implicit operator Cell(string text) => new(text);
}
