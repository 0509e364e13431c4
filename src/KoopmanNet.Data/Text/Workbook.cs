using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace KoopmanNet.Data;

/// <summary>Opens the sheets of an Excel workbook, whose cells then go the way of those of a text file.</summary>
internal static class Workbook
{
    // ExcelDataReader asks for Windows-1252 whatever the file.
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static IEnumerable<Table> Open(DataFile file, ReadOptions options, Notes notes)
    {
        var sheets = Sheets(file);
        var chosen =
            options.Sheet is not { } asked ? sheets.FindAll(sheet => sheet.HasNumbers)
            : asked.Contains('*') ? sheets.FindAll(sheet => sheet.HasNumbers && FilePatterns.Matches(asked, sheet.Name))
            :
            [
                .. new NameIndex([.. sheets.Select(sheet => sheet.Name)])
                    .Find(asked)
                    .Take(1)
                    .Select(index => sheets[index]),
            ];
        if (chosen.Count == 0 || (chosen.Count > 1 && options.Sheet is null))
        {
            throw new KoopmanException(
                chosen.Count > 1
                    ? $"{file.Name} has several sheets with numbers: {Wording.Names(chosen.Select(sheet => sheet.Name))}. "
                        + "Set data.sheet to one of them, or to '*' if each is a run."
                    : $"{file.Name} has no sheet {(options.Sheet is null ? "with numbers" : Wording.Quote(options.Sheet))}. "
                        + $"Its sheets are {Wording.Names(sheets.Select(sheet => sheet.Name))}. Check the file and the name."
            )
            {
                Setting = "data.sheet",
            };
        }
        return from sheet in chosen
            let source = new CellSource($"sheet {Wording.Quote(sheet.Name)} of {file.Name}", () =>
                new Cells(file, sheets.IndexOf(sheet))
            )
            select CellTable.Open(source with { RunName = chosen.Count > 1 ? sheet.Name : null }, options, notes);
    }

    /// <summary>A hidden sheet counts as having no numbers, so that it is read only by name.</summary>
    public static List<(string Name, bool HasNumbers)> Sheets(DataFile file)
    {
        using var cells = new Cells(file, 0);
        List<(string, bool)> sheets = [];
        do
        {
            bool numbers = false;
            for (int row = 0; !numbers && cells.IsVisible && row < 1000 && cells.Next(); row++)
                numbers = Enumerable.Range(0, cells.Count).Any(column => NumberText.IsNumber(cells[column]));
            sheets.Add((cells.Name, numbers));
        } while (cells.NextSheet());
        return sheets;
    }

    private sealed class Cells : CellReader
    {
        private readonly string file;
        private readonly Stream stream;
        private readonly IExcelDataReader reader;
        private string[] row = [];

        public Cells(DataFile file, int sheet)
        {
            (this.file, stream) = (file.Name, file.Open());
            try
            {
                reader = Call(() => ExcelReaderFactory.CreateReader(stream));
            }
            catch
            {
                stream.Dispose();
                throw;
            }
            for (int i = 0; i < sheet; i++)
                NextSheet();
        }

        public string Name => reader.Name ?? "";

        public bool IsVisible => reader.VisibleState is null or "visible";

        public override int Count => row.Length;

        public override ReadOnlySpan<char> this[int column] => Trim(row[column]);

        public bool NextSheet() => Call(reader.NextResult);

        public override bool Next() =>
            Call(() =>
            {
                if (!reader.Read())
                    return false;
                Line++;
                row = row.Length == reader.FieldCount ? row : new string[reader.FieldCount];
                for (int column = 0; column < row.Length; column++)
                    row[column] = AsText(column);
                return true;
            });

        public override void Dispose()
        {
            reader.Dispose();
            stream.Dispose();
        }

        /// <summary>An error such as #DIV/0! comes as an empty cell.</summary>
        private string AsText(int column) =>
            reader.GetValue(column) switch
            {
                // A time of day is a date on Excel's day zero.
                DateTime { Year: < 1900 } time => time.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture),
                DateTime date => date.ToString(
                    date.TimeOfDay == default ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF",
                    CultureInfo.InvariantCulture
                ),
                TimeSpan span => span.ToString(@"d\ \d\a\y\s\ hh\:mm\:ss\.fff", CultureInfo.InvariantCulture),
                var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
            };

        private T Call<T>(Func<T> read) => DataFile.Library(file, "Excel's format", read);
    }
}
