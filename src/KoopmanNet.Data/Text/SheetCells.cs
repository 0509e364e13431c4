using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace KoopmanNet.Data;

/// <summary>The cells of an Excel sheet, each as the text that a CSV file would hold.</summary>
internal sealed class SheetCells : CellReader
{
    private readonly string file;
    private readonly Stream stream;
    private readonly IExcelDataReader reader;
    private readonly Dictionary<int, TimeSpan> lastDurations = [];
    private string[] row = [];

    // ExcelDataReader asks for Windows-1252 whatever the file.
    static SheetCells() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public SheetCells(DataFile file, int sheet)
    {
        this.file = file.Name;
        stream = file.Open();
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
            if (row.Length != reader.FieldCount)
                row = new string[reader.FieldCount];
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
            // Excel keeps a time of day, and a duration shown as one, as a date just after its day zero.
            DateTime { Year: < 1900 } time => time.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture),
            DateTime { Year: 1900 } time when ShowsOnlyTime(column) => Duration(SinceDayZero(time, column)),
            DateTime date => date.ToString(
                date.TimeOfDay == default ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF",
                CultureInfo.InvariantCulture
            ),
            TimeSpan span => Duration(span),
            var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    /// <summary>To the nearest millisecond, since a sheet holds it as a fraction of a day.</summary>
    private static string Duration(TimeSpan span) =>
        TimeSpan
            .FromMilliseconds(Math.Round(span.TotalMilliseconds))
            .ToString(@"d\ \d\a\y\s\ hh\:mm\:ss\.fff", CultureInfo.InvariantCulture);

    /// <summary>
    /// Excel counts a 29 February 1900, so its dates before March have another day zero. That day comes as a second
    /// 28 February, which only the row before can tell from the first.
    /// </summary>
    private TimeSpan SinceDayZero(DateTime time, int column)
    {
        var span = time - new DateTime(1899, 12, time.Month < 3 ? 31 : 30);
        if (time is { Month: 2, Day: 28 } && span <= lastDurations.GetValueOrDefault(column))
            span += TimeSpan.FromDays(1);
        lastDurations[column] = span;
        return span;
    }

    private bool ShowsOnlyTime(int column) => !reader.GetNumberFormatString(column).AsSpan().ContainsAny("yYdD");

    private T Call<T>(Func<T> read) => DataFile.GuardParser(file, "Excel's format", read);
}
