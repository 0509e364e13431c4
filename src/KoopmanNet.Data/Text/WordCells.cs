namespace KoopmanNet.Data;

/// <summary>
/// Reads the cells that hold more than a number: a switch, a number with its unit, or a word for no reading.
/// </summary>
internal sealed class WordCells(CellSource source, Header header, ReadOptions options, Notes notes)
{
    private readonly HashSet<string> missing = new(options.MissingWords ?? [], StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<int> notedColumns = [];

    // In long format, one column holds the readings of switches and of sensors alike.
    private readonly IReadOnlyList<int> mixedColumns = options.Value is null ? [] : header.Find(options.Value);

    /// <summary>A number with its unit, in the base unit, or null for any other text.</summary>
    public static double? Quantity(ReadOnlySpan<char> cell, char? mark)
    {
        if (Unit.After(cell, out var number) is not { } unit)
            return null;
        char likelyMark = number.Contains(',') ? ',' : '.';
        return NumberText.TryParse(number, mark ?? likelyMark, out double value) ? unit.ToBase(value) : null;
    }

    /// <summary>The value of a cell, NaN for no reading, or null where it is not understood.</summary>
    public double? Read(CellReader cells, int column, char? mark)
    {
        var cell = cells[column];
        if (missing.GetAlternateLookup<ReadOnlySpan<char>>().Contains(cell))
            return CountMissing(cells, column);
        // Among numbers, "open" and "low" report a fault, not a position.
        bool maySwitch = header.Kinds[column] != ColumnKind.Number || mixedColumns.Contains(column);
        if (SwitchWords.Value(cell) is { } position && maySwitch)
        {
            NoteSwitch(cell, column, position);
            return position;
        }
        if (bool.TryParse(cell, out bool truth))
            return truth ? 1 : 0;
        if (header.CellUnits.TryGetValue(column, out string? unit) && Unit.After(cell, out _)?.Base == unit)
        {
            NoteUnit(column, unit);
            return Quantity(cell, mark);
        }
        bool isOpenToGuess = options.Missing is null && (header.HoldsValues(column) || mixedColumns.Contains(column));
        return isOpenToGuess && options.Suspects?.TryAddWord(cell) == true ? double.NaN : null;
    }

    private double CountMissing(CellReader cells, int column)
    {
        if (!notes.TryCountAgain("words"))
        {
            string place = source.Describe(cells, column, header).TrimEnd(',');
            notes.Count("words", count =>
                $"{Wording.Count(count, "cell holds", "cells hold")} a word from data.missing, the first {place}."
            );
        }
        return double.NaN;
    }

    private void NoteSwitch(ReadOnlySpan<char> word, int column, double position)
    {
        if (bool.TryParse(word, out _) || !notedColumns.Add(column))
            return;
        string name = header.List([column]);
        string message =
            $"{name} is read as a switch: {Wording.Quote(word)} is {position}, and its opposite {1 - position}.";
        notes.Count("switch " + name, _ => message);
    }

    private void NoteUnit(int column, string unit)
    {
        if (!notedColumns.Add(column))
            return;
        string name = header.List([column]);
        notes.Count("unit " + name, _ =>
            $"The cells of {name} carry their own units, and are all converted to {unit}."
        );
    }
}
