using System.Globalization;
using System.IO.Compression;
using System.Text;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Data;

public class TextTests : DataFolder
{
    private const string Clean = "t,x,y\n0,1.5,-2\n0.5,2.5,1000.25\n1,3.5,0.004\n",
        Expected = "0:1.5,-2 0.5:2.5,1000.25 1:3.5,0.004";
    private static readonly ReadOptions Timed = new() { Time = "t" };

    [Theory]
    [InlineData(Clean)]
    [InlineData("t,x,y\r\n0,1.5,-2\r\n0.5,2.5,1000.25\r\n1,3.5,0.004")]
    [InlineData("t,x,y\r0,1.5,-2\r0.5,2.5,1000.25\r1,3.5,0.004\r\u001A")]
    [InlineData("t,x,y\r\r\n0,1.5,-2\r\r\n0.5,2.5,1000.25\r\r\n1,3.5,0.004\r\r\n")]
    [InlineData("t\tx\ty\n0\t1.5\t-2\n0.5\t2.5\t1000.25\n1\t3.5\t0.004\n")]
    [InlineData("t\tx\ty\n0\t\t1.5\t-2\n0.5\t2.5\t1000.25\n1\t\t3.5\t\t0.004\n")]
    [InlineData("t|x|y\n0|1.5|-2\n0.5|2.5|1000.25\n1|3.5|0.004\n")]
    [InlineData("  t    x    y\n  0  1.5   -2 # start\n0.5  2.5 1000.25\n  1  3.5 0.004  \n")]
    [InlineData("t x y\n0 1,5 -2\n0,5 2,5 1000,25\n1 3,5 0,004\n")]
    [InlineData("t;x;y\n0;1,5;-2\n0,5;2,5;1.000,25\n1;3,5;4E-3\n")]
    [InlineData("sep=;\nt;x;y\n0;1.5;-2\n0.5;2.5;1000.25\n1;3.5;0.004\n")]
    [InlineData("\"t\",\"x\",\"y\"\n\"0\",\"1,5\",\"-2\"\n\"0,5\",\"2,5\",\"1000,25\"\n\"1\",\"3,5\",\"0,004\"\n")]
    [InlineData("t, x, y\n0, +1.5, \u22122\n.5,\t2.5, \"1,000.25\"\n1., 3.5\u00A0, 0.004\n")]
    [InlineData("t,x,y,\n0,1.5,-2,\n,,,\n\n0.5,2.5,1000.25,,\n1,3.5,0.004\n,,,\n")]
    [InlineData(",t,x,y\n0,0,1.5,-2\n1,0.5,2.5,1000.25\n2,1,3.5,0.004\n")]
    [InlineData("Unnamed: 0,t,x,y\n0,0,1.5,-2\n1,0.5,2.5,1000.25\n2,1,3.5,0.004\n")]
    [InlineData("\"t\" \"x\" \"y\"\n\"1\" 0 1.5 -2\n\"2\" 0.5 2.5 1000.25\n\"3\" 1 3.5 0.004\n")]
    [InlineData("# made on 2024-01-05\n# t x y\n0.0D0 1.5D+00 -2.0d0\n5.0D-1 2.5D0 1.00025D3\n1D0 3.5D0 0.4D-02\n")]
    [InlineData("# t,x,y\n0 1.5 -2\n0.5 2.5 1000.25\n1 3.5 0.004\n")]
    [InlineData("% a \"quote\nt,x,y\n# units below\n0,1.5,-2\n# 5\" further, \"on\n0.5,2.5,1000.25\n1,3.5,0.004\n")]
    [InlineData(
        "Pendulum log, rig 2\nRate,100\n\nt,x,y\ns,m,m/s\n0,1.5,-2\n0.5,2.5,1000.25\n1,3.5,0.004\nEnd of data\n"
    )]
    [InlineData("Export,,\n,,\nt,x,y\n[s],[m],\n0,1.5,-2\n0.5,2.5,1000.25\nt,x,y\n1,3.5,0.004\n")]
    [InlineData("t,x,note,y\n0,1.5,5\" pipe,-2\n0.5,2.5,\"two,\nlines\",1000.25\n1,3.5,6\" pipe,0.004\n")]
    [InlineData(Clean + "Total,7.5,998.254\n")]
    [InlineData("t,x,y\n1,3.5,0.004\n0,1.5,-2\n0.5,2.5,1000.25\n0,1.5,-2\n")]
    public void Text_as_people_save_it_reads_as_the_clean_file(string text)
    {
        var data = Read(text, Timed);
        Assert.Equal(Expected, Show(data));
        Assert.Equal(["x", "y"], data.Columns.States);
    }

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(1201, false)]
    [InlineData(12000, true)]
    [InlineData(1252, false)]
    public void Encodings_give_the_same_names(int codePage, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        string text = Clean.Replace("x", "Température", StringComparison.Ordinal),
            path = Save([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)], "data.csv");
        var data = TrajectoryFile.Read(path, Timed);
        Assert.Equal((Expected, "t", "Température"), (Show(data), data.Columns.Time, data.Columns.States[0]));
        Assert.Equal(codePage == 1252, data.Warnings.Count > 0);
        Assert.Equal(text, TextFile.ReadAllText(path));
    }

    [Fact]
    public void Gzip_is_unpacked_if_it_is_whole()
    {
        using (var zip = new GZipStream(File.Create(PathOf("data.csv.gz")), CompressionLevel.Fastest))
            zip.Write(Encoding.UTF8.GetBytes(Clean));
        Assert.Equal(Expected, Show(TrajectoryFile.Read(PathOf("data.csv.gz"), Timed)));
        Assert.Contains(
            "cut short",
            Refusal(() => TrajectoryFile.Read(Save(File.ReadAllBytes(PathOf("data.csv.gz"))[..^11], "short.csv.gz")))
        );
    }

    [Fact]
    public void Names_match_whatever_their_case_spaces_accents_and_units()
    {
        var data = Read(
            " Time [ms] ,Vitesse Mesure\u0301e,x,X\n0,1,2,3\n1,4,5,6\n",
            new() { Time = "time", States = ["vitesse_mesurée", "X"] }
        );
        Assert.Equal(("0:1,3 1:4,6", "ms"), (Show(data), data.Columns.TimeUnit));
        Assert.Contains(
            "could be column 1 ('ab') or column 2 ('AB')",
            Refusal(() => Read("ab,AB\n1,2\n", new() { States = ["Ab"] }))
        );
        Assert.Contains("name of its own", Refusal(() => Read("x,x\n1,2\n")));
        var unknown = Assert.Throws<KoopmanException>(() => Read(Clean, new() { Time = "clock" }));
        Assert.Equal("data.time", unknown.Setting);
        Assert.Contains("'t', 'x', 'y'", unknown.Message);
    }

    [Theory]
    [InlineData("1.5,2\n2.5,3\n", "1.5,2 2.5,3", "x0")]
    [InlineData("1.5\n2.5\n", "1.5 2.5", "x0")]
    [InlineData("# a long remark\n1.5\n2.5\n", "1.5 2.5", "x0")]
    [InlineData("x\n1,5\n2,25\n3\n", "1.5 2.25 3", "x")]
    [InlineData("0,1\n1.5,2.5\n3.5,4.5\n", "1.5,2.5 3.5,4.5", "0")]
    [InlineData("0,1\n1,2\n", "0,1 1,2", "x0")]
    [InlineData(",0,1\n0,1,2\n1,3,4\n", "1,2 3,4", "0")]
    [InlineData("a,0.1,0.2\n5,1,2\n7,3,4\n", "5,1,2 7,3,4", "a")]
    [InlineData("x\nnan\n1.5\n2.5\n", "1:1.5 2:2.5", "x")]
    [InlineData("   a  b\n0  5  2\n1  7  4\n2  8  1\n", "5,2 7,4 8,1", "a")]
    [InlineData("a,b\n1,2", "1,2", "a")]
    [InlineData("a;b\n1;2\n3;4,5\n", "1,2 3,4.5", "a")]
    [InlineData("v [m]  mean speed\n1 0.5-101\n", "1,5E-102", "v [m]")]
    public void Headers_are_told_from_data(string text, string rows, string firstName)
    {
        var data = Read(text);
        Assert.Equal((rows, firstName), (Show(data), data.Columns.States[0]));
    }

    [Theory]
    [InlineData("t,x,y\n0,1.2.3,2\n1,2,3\n2,3,4\n", "'1.2.3' at line 2 of", "column 2 ('x')")]
    [InlineData("t,x,y\n0,1,2\n\n1,2,3x\n2,3,4\n", "'3x' at line 4 of", "column 3 ('y')")]
    [InlineData("t,x,y\n0,1,2\n1,2,3\n2,3,abc\n", "'abc' at line 4 of", "column 3 ('y')")]
    [InlineData("t,x\n0,abc\n1,2\n2,3\n", "'abc' at line 2 of", "column 2 ('x')")]
    [InlineData("t,x,y\n0,1,2\n1,-inf,3\n2,3,4\n", "line 3 of", "infinite")]
    [InlineData("t,x,y\n0,1,2\n1,1e999,3\n2,3,4\n", "line 3 of", "infinite")]
    [InlineData("t,x,y\n0,1,2\n#DIV/0!,2,3\n2,3,4\n", "line 3 of", "not a number")]
    [InlineData("t,x,y\n0,1,2\n1,2\n2,3,4\n", "2 cells at line 3", "3 columns")]
    [InlineData("t,x,y\n0,1,2\n1,2,5,3\n2,3,4\n3,4,5\n", "4 cells at line 3", "3 columns")]
    [InlineData("t,x,y\n0,1,2\npaused\n2,3,4\n", "'paused' at line 3", "middle of the data")]
    [InlineData("t,x,y\n0,1,0\n1,2,(3)\n2,3,(4)\n", "'(3)' at line 3", "not a number")]
    [InlineData("t,x,y\n0,1,2\n1,\"2,3\n2,3,4\n", "line 3", "quote")]
    [InlineData("t;x\n0;1,5\n1;2,5\n2;3.5\n", "line 4", "decimal mark ','")]
    [InlineData("t,x\n0,1\n1,2\n1,3\n", "line 3", "line 4")]
    [InlineData("run,t,x\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n", "repeated", "data.trajectory to 'run'")]
    [InlineData("t,x\n0,1,5\n1,2,5\n2,3,5\n", "2 names", "3 cells")]
    [InlineData("", "is empty", "data.csv")]
    [InlineData("t,x,y\n", "no rows of numbers", "data.csv")]
    [InlineData("t,x,y\n0,1,\n1,,2\n", "Every row", "line 2")]
    [InlineData("\u0001\u0002\0\0\u0003\0", "not text", "Parquet")]
    public void Faults_are_refused_with_their_place(string text, string one, string other)
    {
        string message = Refusal(() => Read(text, Timed));
        Assert.Contains(one, message);
        Assert.Contains(other, message);
    }

    [Fact]
    public void A_single_snapshot_may_be_a_column() =>
        Assert.Equal("1.5,2.5,3.5", Show(Read("1.5\n2.5\n3.5\n", new() { SnapshotsAreColumns = true })));

    [Fact]
    public void A_quote_is_not_taken_as_the_declared_separator() =>
        Assert.Equal("0:1 1:2", Show(Read("sep=\"\nt;x\n0;1\n1;2\n", Timed)));

    [Fact]
    public void A_mistyped_first_row_is_not_taken_for_a_header() =>
        Assert.Contains("line 1", Refusal(() => Read("1.5,2.x,3\n1,2,3\n4,5,6\n")));

    [Theory]
    [InlineData("2024-02-28T23:59:59.5Z|2024-02-29 00:00:00|2024-02-29T01:00:00.500+01:00", 1709164799.5, 0.5, "s")]
    [InlineData("12/01/2024|13/01/2024|14/01/2024", 1705017600, 86400, "s")]
    [InlineData("1/12/2024 11:00 PM|1/13/2024 12:00 AM|1/13/2024 1:00 AM", 1705100400, 3600, "s")]
    [InlineData("01.02.2024|02.02.2024|03.02.2024", 1706745600, 86400, "s")]
    [InlineData("01-Feb-2024 00:00:00|01-Feb-2024 00:01:00|01-Feb-2024 00:02:00", 1706745600, 60, "s")]
    [InlineData("23:59:59|00:00:00|00:00:01", 86399, 1, "s")]
    [InlineData("0 days 00:00:00.25|0 days 00:00:00.50|0 days 00:00:00.75", 0.25, 0.25, "s")]
    [InlineData("1970-01-31|1970-02-28|1970-03-31", 0, 1, "month")]
    public void Dates_and_clock_times_become_an_index_with_a_stated_unit(
        string stamps,
        double first,
        double dt,
        string unit
    )
    {
        var data = Read("t,x\n" + string.Concat(stamps.Split('|').Select(stamp => stamp + ",1.5\n")), Timed);
        Assert.Equal([first, first + dt, first + (2 * dt)], data[0].T!);
        Assert.Equal(unit, data.Columns.TimeUnit);
        Warns(data, "dt is in");
    }

    [Theory]
    [InlineData("day,t,x\n2024-01-01,23:00,1\n2024-01-03,23:00:30,2\n")]
    [InlineData("t x\n2024-01-01 23:00:00 1\n2024-01-03 23:00:30 2\n")]
    public void A_date_and_a_clock_time_side_by_side_are_one_index(string text) =>
        Assert.Equal(172830, Read(text, Timed).Dt);

    [Fact]
    public void Day_and_month_are_never_guessed()
    {
        const string Text = "t,x\n01/02/2024,1\n01/03/2024,2\n";
        Assert.Equal("data.date_order", Assert.Throws<KoopmanException>(() => Read(Text, Timed)).Setting);
        Assert.Equal(86400, Read(Text, Timed with { DateOrder = DateOrder.MonthFirst }).Dt);
        Assert.Equal(29 * 86400, Read(Text, Timed with { DateOrder = DateOrder.DayFirst }).Dt);
        string hourly = string.Concat(
            Enumerable
                .Range(0, 400)
                .Select(hour =>
                    new DateTime(2024, 3, 1).AddHours(hour).ToString("dd/MM/yyyy HH:mm", CultureInfo.InvariantCulture)
                    + ",1\n"
                )
        );
        Assert.Single(Read("t,x\n" + hourly, Timed).Grid.Runs);
    }

    [Theory]
    [InlineData("time,x\n0,1\n1,5\n", "'time' of", "data.time")]
    [InlineData("angle,x\n0,1\n2,5\n4,3\n6,1\n8,2\n", "looks like time", "read as a state")]
    [InlineData("Run ID,x\na,1\na,5\nb,3\n", "looks like a run id", "data.trajectory")]
    [InlineData("x,y\n1,2\n,\n3,4\n", "1 empty row", "line 3")]
    [InlineData("x,y\n\"1,234\",2\n3,4\n", "read as 1234", "line 2")]
    public void What_is_ambiguous_is_said(string text, string one, string other)
    {
        Warns(Read(text), one);
        Warns(Read(text), other);
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void Numbers_and_names_survive_writing_and_reading_in_any_culture(string name)
    {
        var (before, culture) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NegativeSign) = (
            ",",
            name == "de-DE" ? "-" : "\u2212"
        );
        CultureInfo.CurrentCulture = culture;
        try
        {
            string[] names = ["=1+2", "a,\"b\"", "@x", "'-y", "#z", "+w;v"];
            var rng = new Rng(1);
            var values = Mat.Build(2000, names.Length, (_, _) => rng.Normal() * Math.Pow(10, rng.Below(600) - 300));
            var text = new StringWriter();
            var csv = new CsvOutput(text);
            Array.ForEach(["run", .. names], column => csv.Text(column));
            for (int i = 0; i < values.Rows; i++)
            {
                csv.EndRow();
                csv.Text("=cmd");
                Array.ForEach(values.Row(i).ToArray(), value => csv.Number(value));
            }
            Assert.StartsWith("run,'=1+2,\"a,\"\"b\"\"\",'@x,''-y,", text.ToString());
            var data = Read(text.ToString(), new() { Trajectory = "run" });
            Assert.Equal(names, data.Columns.States);
            Assert.Equal("=cmd", data[0].Name);
            Assert.Equal(values.Data, data[0].X.Data);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }
}
