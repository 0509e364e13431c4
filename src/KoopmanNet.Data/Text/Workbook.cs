namespace KoopmanNet.Data;

/// <summary>Opens the sheets of an Excel workbook, whose cells then go the way of those of a text file.</summary>
internal static class Workbook
{
    private const int RowsSearchedForNumbers = 1000;

    public static IEnumerable<Table> Open(DataFile file, ReadOptions options, Notes notes)
    {
        var sheets = Sheets(file);
        var chosen = Choose(sheets, options.Sheet);
        if (chosen.Count == 0)
        {
            string asked = options.Sheet is null ? "with numbers" : Wording.Quote(options.Sheet);
            throw Refusal(
                $"{file.Name} has no sheet {asked}. Its sheets are {Names(sheets)}. Check the file and the name."
            );
        }
        if (chosen.Count > 1 && options.Sheet is null)
        {
            throw Refusal(
                $"{file.Name} has several sheets with numbers: {Names(chosen)}. "
                    + "Set data.sheet to one of them, or to '*' if each is a run."
            );
        }
        return chosen.Select(sheet =>
        {
            string name = $"sheet {Wording.Quote(sheet.Name)} of {file.Name}";
            var source = new CellSource(name, () => new SheetCells(file, sheet.Number))
            {
                RunName = chosen.Count > 1 ? sheet.Name : null,
            };
            return CellTable.Open(source, options, notes);
        });
    }

    /// <summary>A hidden sheet counts as having no numbers, so that it is read only by name.</summary>
    public static List<Sheet> Sheets(DataFile file)
    {
        using var cells = new SheetCells(file, 0);
        List<Sheet> sheets = [];
        do
        {
            sheets.Add(new(sheets.Count, cells.Name, cells.IsVisible && HasNumbers(cells)));
        } while (cells.NextSheet());
        return sheets;
    }

    private static bool HasNumbers(SheetCells cells)
    {
        int rows = 0;
        while (rows < RowsSearchedForNumbers && cells.Next())
        {
            if (cells.ToArray().Any(cell => NumberText.IsNumber(cell)))
                return true;
            rows++;
        }
        return false;
    }

    private static List<Sheet> Choose(List<Sheet> sheets, string? asked)
    {
        if (asked is null)
            return sheets.FindAll(sheet => sheet.HasNumbers);
        if (asked.Contains('*'))
            return sheets.FindAll(sheet => sheet.HasNumbers && FilePatterns.Matches(asked, sheet.Name));
        var names = new NameIndex([.. sheets.Select(sheet => sheet.Name)]);
        return names.Find(asked) is [var number, ..] ? [sheets[number]] : [];
    }

    private static string Names(List<Sheet> sheets) => Wording.Names(sheets.Select(sheet => sheet.Name));

    private static KoopmanException Refusal(string message) => new(message) { Setting = "data.sheet" };

    /// <summary>A sheet, and its place in the workbook from 0.</summary>
    internal sealed record Sheet(int Number, string Name, bool HasNumbers);
}
