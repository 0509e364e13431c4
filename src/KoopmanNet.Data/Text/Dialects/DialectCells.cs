using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>A row of the plain table that a dialect shows: cells of its own, or else the file's current row.</summary>
internal readonly record struct DialectRow
{
    /// <summary>The cells, where they are not the file's.</summary>
    public string[]? Cells { get; init; }

    /// <summary>The columns of the file's row that are shown. The default is all.</summary>
    public int[]? Columns { get; init; }

    /// <summary>A time that takes the place of the first cell.</summary>
    public double? Time { get; init; }

    /// <summary>Whether that time is written with a decimal comma, as the file's numbers are.</summary>
    public bool HasDecimalComma { get; init; }

    /// <summary>Whether it is a header that has no line of its own above the data.</summary>
    public bool IsAdded { get; init; }
}

/// <summary>The cells of a file, as its dialect shows them.</summary>
internal sealed class DialectCells(CellReader file, Dialect dialect, string name) : CellReader
{
    private readonly IEnumerator<DialectRow> rows = dialect.Translate(file, name).GetEnumerator();
    private readonly char[] time = new char[32];
    private int timeLength;
    private DialectRow row;

    public override int Count => row.Cells?.Length ?? row.Columns?.Length ?? file.Count;

    public override ReadOnlySpan<char> this[int column]
    {
        get
        {
            if (row.Cells is { } cells)
                return cells[column];
            if (column == 0 && row.Time is not null)
                return time.AsSpan(0, timeLength);
            int own = row.Columns?[column] ?? column;
            return own < file.Count ? file[own] : [];
        }
    }

    public override bool Next()
    {
        if (!rows.MoveNext())
            return false;
        row = rows.Current;
        Line = row.IsAdded ? file.Line - 1 : file.Line;
        if (row.Time is { } value)
        {
            value.TryFormat(time, out timeLength, provider: CultureInfo.InvariantCulture);
            if (row.HasDecimalComma)
                time.AsSpan().Replace('.', ',');
        }
        return true;
    }

    public override void Dispose()
    {
        rows.Dispose();
        file.Dispose();
    }
}
