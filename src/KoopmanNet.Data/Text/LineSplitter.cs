namespace KoopmanNet.Data;

/// <summary>
/// Splits the lines that Sep cannot: those parted by runs of white space, and those with quotes. A quote counts only at the start
/// of a cell, so that an inch mark in a remark does not swallow the lines after it.
/// </summary>
internal sealed class LineSplitter(char separator)
{
    /// <summary>The separator that stands for any run of spaces and tabs.</summary>
    public const char WhiteSpace = ' ';

    private readonly List<(int Start, int Length)> cells = [];
    private char[] text = [];

    public int Count => cells.Count;

    public ReadOnlySpan<char> this[int cell] => CellReader.Trim(text.AsSpan(cells[cell].Start, cells[cell].Length));

    public static string[] Cells(ReadOnlySpan<char> line, char separator)
    {
        var splitter = new LineSplitter(separator);
        splitter.Split(line);
        return [.. Enumerable.Range(0, splitter.Count).Select(cell => splitter[cell].ToString())];
    }

    /// <summary>Returns false where the line ends inside quotes.</summary>
    public bool Split(ReadOnlySpan<char> line)
    {
        cells.Clear();
        if (text.Length < line.Length)
            text = new char[2 * line.Length];
        bool spaces = separator == WhiteSpace,
            closed = true;
        for (int at = 0, length = 0; at <= line.Length; at++)
        {
            while (at < line.Length && line[at] != (spaces ? '\n' : separator) && char.IsWhiteSpace(line[at]))
                at++;
            if (spaces && (at == line.Length || (cells.Count > 0 && line[at..] is ['#'] or ['#', ' ', ..])))
                break;
            int start = length;
            // Excel's ="007" keeps a cell as text.
            at += line[at..].StartsWith("=\"") ? 1 : 0;
            if (at < line.Length && line[at] == '"')
            {
                for (
                    at++;
                    at < line.Length && (line[at] != '"' || line[(at + 1)..].StartsWith('"'));
                    at += line[at] == '"' ? 2 : 1
                )
                    text[length++] = line[at];
                closed = at < line.Length;
                at += closed ? 1 : 0;
            }
            for (; at < line.Length && !(spaces ? char.IsWhiteSpace(line[at]) : line[at] == separator); at++)
                text[length++] = line[at];
            if (spaces && cells.Count > 0 && Continues(this[cells.Count - 1], text.AsSpan(start, length - start)))
            {
                text.AsSpan(start, length - start).CopyTo(text.AsSpan(start + 1));
                text[start] = ' ';
                cells[^1] = (cells[^1].Start, ++length - cells[^1].Start);
            }
            else
            {
                cells.Add((start, length - start));
            }
        }
        return closed;
    }

    /// <summary>Whether a word belongs to the cell before it: the unit of a name, or the clock time of a date.</summary>
    private static bool Continues(ReadOnlySpan<char> cell, ReadOnlySpan<char> word) =>
        (
            word is ['[', .., ']'] or ['(', .., ')']
            && cell is [not ('#' or '%' or '[' or '('), ..]
            && char.IsLetter(cell[0])
            && cell[^1] is not (']' or ')')
        )
        || (word is "AM" or "PM" && cell.Contains(':'))
        || (
            word.Contains(':') && Stamp.Parse(word) is { Year: 0 } && Stamp.Parse(cell) is { Year: > 0, ClockParts: 0 }
        );
}
