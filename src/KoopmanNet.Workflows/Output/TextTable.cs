namespace KoopmanNet.Workflows.Output;

/// <summary>Rows as plain text.</summary>
internal static class TextTable
{
    /// <summary>
    /// Lines up the first column to the left and the others to the right. Nothing is cut or wrapped, and each line ends
    /// in a newline.
    /// </summary>
    public static string Format(params IEnumerable<string[]> rows)
    {
        string[][] all = [.. rows];
        int[] widths = [.. all[0].Select((_, column) => all.Max(row => row[column].Length))];
        return string.Concat(all.Select(row => string.Join("  ", row.Select(Pad)).TrimEnd() + "\n"));

        string Pad(string cell, int column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]);
    }
}
