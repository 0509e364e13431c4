namespace KoopmanNet.Data;

/// <summary>
/// Splits the lines that Sep cannot: those parted by runs of white space, and those with quotes. A quote counts only at
/// the start of a cell, so that an inch mark in a remark does not swallow the lines after it.
/// </summary>
internal sealed class LineSplitter(char separator)
{
    /// <summary>The separator that stands for any run of spaces and tabs.</summary>
    public const char WhiteSpace = ' ';

    private readonly List<(int Start, int Length)> cells = [];
    private readonly bool isSpaced = separator == WhiteSpace;

    // The cells without their quotes, one after another, in the first `length` characters.
    private char[] text = [];
    private int length;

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
        length = 0;
        bool isClosed = true;
        var rest = line;
        while (true)
        {
            rest = SkipSpace(rest);
            if (isSpaced && (rest.IsEmpty || (cells.Count > 0 && rest is ['#'] or ['#', ' ', ..])))
                return isClosed;
            int start = length;
            // Excel's ="007" keeps a cell as text.
            if (rest is ['=', '"', ..])
                rest = rest[1..];
            if (rest is ['"', ..])
                rest = CopyQuoted(rest[1..], out isClosed);
            int end = CellEnd(rest);
            Append(rest[..end]);
            EndCell(start);
            if (end == rest.Length)
                return isClosed;
            rest = rest[(end + 1)..];
        }
    }

    /// <summary>Whether a word belongs to the cell before it: the unit of a name, or the time of a date.</summary>
    private static bool Continues(ReadOnlySpan<char> cell, ReadOnlySpan<char> word)
    {
        if (word is ['[', .., ']'] or ['(', .., ')'])
            return !cell.IsEmpty && char.IsLetter(cell[0]) && cell[^1] is not (']' or ')');
        if (word is "AM" or "PM")
            return cell.Contains(':');
        return word.Contains(':')
            && Stamp.Parse(word) is { Year: 0 }
            && Stamp.Parse(cell) is { Year: > 0, ClockParts: 0 };
    }

    private ReadOnlySpan<char> SkipSpace(ReadOnlySpan<char> rest)
    {
        char stop = isSpaced ? '\n' : separator;
        int at = 0;
        while (at < rest.Length && rest[at] != stop && char.IsWhiteSpace(rest[at]))
            at++;
        return rest[at..];
    }

    private int CellEnd(ReadOnlySpan<char> rest)
    {
        int at = 0;
        while (at < rest.Length && !(isSpaced ? char.IsWhiteSpace(rest[at]) : rest[at] == separator))
            at++;
        return at;
    }

    /// <summary>Copies up to the closing quote, and returns what follows it. Two quotes stand for one.</summary>
    private ReadOnlySpan<char> CopyQuoted(ReadOnlySpan<char> rest, out bool isClosed)
    {
        while (true)
        {
            int quote = rest.IndexOf('"');
            isClosed = quote >= 0;
            Append(isClosed ? rest[..quote] : rest);
            rest = isClosed ? rest[(quote + 1)..] : [];
            if (rest is not ['"', ..])
                return rest;
            Append("\"");
            rest = rest[1..];
        }
    }

    private void Append(ReadOnlySpan<char> part)
    {
        part.CopyTo(text.AsSpan(length));
        length += part.Length;
    }

    private void EndCell(int start)
    {
        var word = text.AsSpan(start, length - start);
        if (!isSpaced || cells.Count == 0 || !Continues(this[cells.Count - 1], word))
        {
            cells.Add((start, word.Length));
            return;
        }
        word.CopyTo(text.AsSpan(start + 1));
        text[start] = ' ';
        length++;
        cells[^1] = (cells[^1].Start, length - cells[^1].Start);
    }
}
