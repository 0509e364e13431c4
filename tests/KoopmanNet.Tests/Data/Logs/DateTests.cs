using System.Globalization;
using System.IO.Compression;
using KoopmanNet.Data;

namespace KoopmanNet.Tests.Data.Logs;

/// <summary>Clock changes, calendars, and dates on the way in and out.</summary>
public class DateTests : LogFolder
{
    [Theory]
    [InlineData("2024-10-26", "2024-10-27 03:00", -1, 15)]
    [InlineData("2024-10-26", "2024-10-27 03:00", -1, 60)]
    [InlineData("2024-11-03", "2024-11-03 02:00", -1, 1)]
    [InlineData("2024-03-30", "2024-03-31 02:00", 1, 15)]
    [InlineData("2024-03-08", "2024-03-10 02:00", 1, 60)]
    public void A_run_goes_on_across_a_clock_change(string start, string change, int hours, int minutes)
    {
        DateTime Stamp(int step)
        {
            var time = DateTime.Parse(start, CultureInfo.InvariantCulture).AddMinutes(minutes * step);
            return time < DateTime.Parse(change, CultureInfo.InvariantCulture) ? time : time.AddHours(hours);
        }
        string text = Lines("time,a,b", k => $"{Stamp(k):yyyy-MM-dd HH:mm:ss},{A(k)},{B(k)}");
        Assert.Contains("summer time 1 time", GivesRotation(text, 60 * minutes));
        Assert.Equal(Rows, Assert.Single(Read(text, new() { Time = "time" }).Grid.Runs).X.Rows);
    }

    [Theory]
    [InlineData("2024-03-17T00:00:00", "")]
    [InlineData("2024-03-31T00:00:00", "Z")]
    public void A_missing_hour_on_another_day_or_in_UTC_stays_a_gap(string start, string zone)
    {
        var first = DateTime.Parse(start, CultureInfo.InvariantCulture);
        string text = Lines("time,a", [0, 1, 3, 4, 5], k => $"{first.AddHours(k):s}{zone},{A(k)}");
        Assert.Equal(2, Read(text, new() { Time = "time" }).Grid.Runs.Length);
    }

    [Fact]
    public void Business_days_are_one_run()
    {
        var days = Enumerable.Range(0, 2 * Rows).Select(day => new DateTime(2023, 1, 2).AddDays(day));
        DateTime[] open = [.. days.Where(day => day.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday))];
        string text = Lines("Date,a,b", k => $"{open[k]:yyyy-MM-dd},{A(k)},{B(k)}");
        GivesRotation(text, 1);
        Assert.Contains("calendar: business-days", Config);

        var options = new ReadOptions { Time = "Date", Calendar = CalendarKind.BusinessDays };
        Assert.Single(Read(text, options).Grid.Runs);
        Assert.Contains("is a Saturday", Refusal(() => Read(text + "2024-03-09,1,1\n", options)));
    }

    [Theory]
    [InlineData("{0:yyyy-MM}", 1)]
    [InlineData("{0:yyyy/MM}", 1)]
    [InlineData("{0:MM/yyyy}", 1)]
    [InlineData("{0:MMM yyyy}", 1)]
    [InlineData("{0:yyyy'M'MM}", 1)]
    [InlineData("{0:yyyyMM}", 1)]
    [InlineData("{0:yyyy}-Q{1}", 3)]
    public void Months_and_quarters_are_dates(string format, int months)
    {
        string Stamp(DateTime date) => string.Format(CultureInfo.InvariantCulture, format, date, (date.Month + 2) / 3);
        var first = new DateTime(1990, 1, 1);
        GivesRotation(Lines("period,a,b", k => $"{Stamp(first.AddMonths(months * k))},{A(k)},{B(k)}", 100), months);
        Assert.Contains("calendar: dates", Config);
    }

    [Theory]
    [InlineData("yyyyMMdd", 86400)]
    [InlineData("yyyyMMddHHmm", 1800)]
    public void Dates_written_as_one_number_have_no_jumps(string format, int seconds)
    {
        string Stamp(int step) => FirstDay.AddSeconds(seconds * step).ToString(format, CultureInfo.InvariantCulture);
        Assert.DoesNotContain("resample", GivesRotation(Lines("date,a,b", k => $"{Stamp(k)},{A(k)},{B(k)}"), seconds));
    }

    [Theory]
    [InlineData("2024-03-05 11:00:00 CET")]
    [InlineData("3/5/2024 5:00 AM EST")]
    [InlineData("20240305T100000Z")]
    [InlineData("Tue Mar  5 10:00:00 2024")]
    [InlineData("Tue Mar  5 02:00:00 PST 2024")]
    [InlineData("2024-03-05-10:00:00")]
    [InlineData("2024/03/05 10:00:00:000")]
    public void A_moment_may_be_written_in_many_ways(string stamp)
    {
        var data = Read($"t,x\n{stamp},1\n", new() { Time = "t", DateOrder = DateOrder.MonthFirst });
        Assert.Equal([1709632800], data[0].T!);
    }

    [Theory]
    [InlineData("2024-03-05 11:00:00 XYT")]
    [InlineData("-10:15")]
    [InlineData("10:15:22:12")]
    public void What_only_looks_like_a_moment_is_none(string text) => Assert.Null(Stamp.Parse(text));

    [Fact]
    public void A_clock_with_long_steps_passes_midnight() =>
        GivesRotation(Lines("time,a,b", k => $"{6 * k % 24}:00,{A(k)},{B(k)}"), 6 * 3600);

    [Theory]
    [InlineData(21, 10)]
    [InlineData(20, 360)]
    [InlineData(46, 10)]
    public void Hours_past_24_in_a_sheet_stay_in_order(int numberFormat, int minutes)
    {
        var rows = Enumerable.Range(0, Rows).Select(k => new[] { k * minutes / 1440.0, A(k), B(k) });
        InitOn(Sheet(numberFormat, rows));
        HasRotation(Train(), 60 * minutes);
        var data = TrajectoryFile.Read(PathOf("data.xlsx"), new() { Time = "t" });
        Assert.Equal(Enumerable.Range(0, Rows).Select(k => 60.0 * minutes * k), Assert.Single(data).T!);
    }

    [Theory]
    [InlineData("2024-02-27|2024-02-28|2024-02-29", "2024-03-01")]
    [InlineData("31.01.2024|29.02.2024|31.03.2024", "2024-04-30")]
    [InlineData("2024-01-15|2024-02-15|2024-03-15", "2024-04-15")]
    [InlineData("2024-03-05 23:59:59.25|2024-03-05 23:59:59.5|2024-03-05 23:59:59.75", "2024-03-06T00:00:00")]
    [InlineData("2024-03-05T10:00+05:30|2024-03-05T11:00+05:30|2024-03-05T12:00+05:30", "2024-03-05T13:00:00+05:30")]
    [InlineData("1709632800|1709632801|1709632802", "2024-03-05T10:00:03Z")]
    public void The_next_index_is_written_as_a_date_and_read_back(string stamps, string next)
    {
        string text = "t,x\n" + string.Concat(stamps.Split('|').Select(stamp => stamp + ",1.5\n"));
        var data = Read(text, new() { Time = "t", Calendar = CalendarKind.Dates });
        var scale = DateScale.Of(data.Columns)!;
        double index = data[0].T![^1] + data.Dt;
        Assert.Equal(next, scale.Format(index));
        Assert.Equal(index, scale.IndexOf(Stamp.Parse(next)!.Value, next, order: null));
    }

    /// <summary>A workbook whose first column is shown in one of Excel's built-in formats.</summary>
    private string Sheet(int numberFormat, IEnumerable<double[]> rows)
    {
        const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        string names = string.Concat("tab".Select(name => $"<c t=\"inlineStr\"><is><t>{name}</t></is></c>"));
        string data = string.Concat(
            rows.Select(row =>
                FormattableString.Invariant(
                    $"<row><c s=\"1\"><v>{row[0]}</v></c><c><v>{row[1]}</v></c><c><v>{row[2]}</v></c></row>"
                )
            )
        );
        Dictionary<string, string> parts = new()
        {
            ["xl/workbook.xml"] =
                $"<workbook {Main} xmlns:r=\"{Relations}\">"
                + "<sheets><sheet name=\"Log\" sheetId=\"1\" r:id=\"sheet\"/></sheets></workbook>",
            ["xl/_rels/workbook.xml.rels"] =
                "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
                + $"<Relationship Id=\"sheet\" Type=\"{Relations}/worksheet\" Target=\"sheet.xml\"/>"
                + $"<Relationship Id=\"styles\" Type=\"{Relations}/styles\" Target=\"styles.xml\"/></Relationships>",
            ["xl/styles.xml"] =
                $"<styleSheet {Main}><cellXfs><xf numFmtId=\"0\"/>"
                + $"<xf numFmtId=\"{numberFormat}\"/></cellXfs></styleSheet>",
            ["xl/sheet.xml"] = $"<worksheet {Main}><sheetData><row>{names}</row>{data}</sheetData></worksheet>",
        };
        using var zip = ZipFile.Open(PathOf("data.xlsx"), ZipArchiveMode.Create);
        foreach (var (name, xml) in parts)
        {
            using var writer = new StreamWriter(zip.CreateEntry(name).Open());
            writer.Write(xml);
        }
        return PathOf("data.xlsx");
    }
}
