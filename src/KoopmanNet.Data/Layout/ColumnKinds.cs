namespace KoopmanNet.Data;

/// <summary>Judges what a column of text cells holds.</summary>
internal static class ColumnKinds
{
    /// <summary>The kind of most cells. Text wins only with more than so many cells for each number or date.</summary>
    public static ColumnKind Of(TextRow[] rows, int column, int textsPerValue)
    {
        int numbers = 0;
        int dates = 0;
        int texts = 0;
        foreach (var row in rows)
        {
            if (NumberText.IsNumber(row[column]))
                numbers++;
            else if (Stamp.Parse(row[column]) is not null)
                dates++;
            else if (!NumberText.IsMissing(row[column]))
                texts++;
        }
        if (numbers + dates + texts == 0)
            return ColumnKind.Empty;
        if (texts > textsPerValue * (numbers + dates))
            return ColumnKind.Text;
        return dates > numbers ? ColumnKind.Date : ColumnKind.Number;
    }

    /// <summary>Whether a column holds words such as ON and OFF, and hardly anything else.</summary>
    public static bool IsSwitch(TextRow[] rows, int column) =>
        AreNearlyAll(rows, column, cell => SwitchWords.Value(cell) is not null);

    /// <summary>The base unit of a column whose cells are like "0.01 sec", or null for any other.</summary>
    public static string? CellUnit(TextRow[] rows, int column)
    {
        static string? BaseUnit(string cell) => Unit.After(cell, out _)?.Base;

        string? unit = rows.Select(row => BaseUnit(row[column])).FirstOrDefault(found => found is not null);
        return unit is not null && AreNearlyAll(rows, column, cell => BaseUnit(cell) == unit) ? unit : null;
    }

    /// <summary>A few cells may say that there was no reading, in words of the logger's own.</summary>
    private static bool AreNearlyAll(TextRow[] rows, int column, Func<string, bool> holds)
    {
        string[] filled = [.. rows.Select(row => row[column]).Where(cell => !NumberText.IsMissing(cell))];
        return filled.Length > 0 && filled.Count(holds) >= 0.9 * filled.Length;
    }
}
