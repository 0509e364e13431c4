using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Reads the cells of one table as numbers, all with the same decimal mark.</summary>
internal sealed class NumberCells
{
    private readonly CellSource source;
    private readonly Header header;
    private readonly Notes notes;
    private readonly WordCells words;

    // Null while the file has shown only whole numbers, or only the like of 1,234.
    private char? mark;
    private bool groupingNoted;

    public NumberCells(CellSource source, TableHead head, ReadOptions options, Notes notes)
    {
        this.source = source;
        this.notes = notes;
        header = head.Header;
        words = new(source, header, options, notes);
        var cells = head.Data.SelectMany(row =>
            row.Where((_, column) => header.Kinds.ElementAtOrDefault(column) != ColumnKind.Text)
        );
        mark = NumberText.ProvenMark(cells);
        if (mark is null && source.Separator is ',' or CellSource.NoSeparator)
            mark = '.';
    }

    /// <summary>The number in a cell, or NaN where it is missing. Anything else is refused.</summary>
    public double Read(CellReader cells, int column) =>
        mark is { } known && NumberText.TryPlain(cells[column], known, out double value)
            ? value
            : ReadUnusual(cells, column);

    /// <summary>The number in a text, or NaN where it has none.</summary>
    public double Peek(string? text) =>
        NumberText.TryParse(text, mark ?? ',', out double value) ? value : WordCells.Quantity(text, mark) ?? double.NaN;

    private double ReadUnusual(CellReader cells, int column)
    {
        var cell = cells[column];
        if (NumberText.IsMissing(cell))
            return double.NaN;

        bool hasMark = cell.ContainsAny('.', ',');
        bool isDoubtful = hasMark && NumberText.TryParse(cell, '.', out _) && NumberText.TryParse(cell, ',', out _);
        if (mark is null && hasMark)
        {
            mark = cell[cell.LastIndexOfAny('.', ',')];
            char usualMark = source.Separator == ';' ? ',' : '.';
            isDoubtful &= mark != usualMark;
        }
        if (NumberText.TryParse(cell, mark ?? '.', out double value))
        {
            if (isDoubtful && !groupingNoted)
                NoteGrouping(cells, column, value);
            return value;
        }
        return words.Read(cells, column, mark) ?? throw NotANumber(cells, column);
    }

    private void NoteGrouping(CellReader cells, int column, double value)
    {
        groupingNoted = true;
        notes.Add(
            "grouping",
            $"{source.Describe(cells, column, header)} is read as {value.ToString(CultureInfo.InvariantCulture)}, "
                + $"with '{mark}' as the decimal mark. "
                + "If that is wrong, save the file with decimal points and no thousands separators."
        );
    }

    private KoopmanException NotANumber(CellReader cells, int column)
    {
        bool hasOtherMark = NumberText.IsNumber(cells[column]);
        string withMark = hasOtherMark ? $" with the decimal mark '{mark}' of the rest of the file" : "";
        return new(
            $"{source.Describe(cells, column, header)} is not a number{withMark}. "
                + "Correct it, or if it stands for no reading, list it in data.missing. "
                + "data.states can leave the column out."
        );
    }
}
