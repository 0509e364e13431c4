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
}
