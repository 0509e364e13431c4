using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Data.Logs;

/// <summary>Codes for no reading, switches, restarted clocks and events.</summary>
public class CleaningTests : LogFolder
{
    private static readonly ReadOptions Timed = new() { Time = "t" };

    [Theory]
    [InlineData("-9999", "missing: [-9999]")]
    [InlineData("-999.25", "missing: [-999.25]")]
    [InlineData("9.9E+37", "missing: [9.9E+37]")]
    [InlineData("32767", "missing: [32767]")]
    [InlineData("Bad", "missing: [Bad]")]
    [InlineData("I/O Timeout", "missing: [\"I/O Timeout\"]")]
    [InlineData("OPEN", "missing: [OPEN]")]
    [InlineData("#DIV/0!", "missing: [\"#DIV/0!\"]")]
    public void Init_lists_what_stands_for_no_reading(string code, string line)
    {
        string said = GivesRotation(Lines("time,a,b", k => $"{k},{(k is 40 or 41 or 230 ? code : A(k))},{B(k)}"), 1);
        Assert.Contains(line, Config);
        Assert.Contains("3 cells hold", said);
    }

    [Fact]
    public void A_code_that_is_not_listed_is_read_with_a_warning()
    {
        var data = Read(Lines("t,a", k => $"{k},{(k is 40 or 41 ? -9999 : A(k))}"), Timed);
        Assert.Equal(Rows, Assert.Single(data).Length);
        Warns(data, "2 cells hold -9999, far from the other values, the first at line 42");
    }

    [Fact]
    public void Nines_among_their_like_are_data()
    {
        string text = Lines("t,hPa,level,count", k =>
            $"{k + 900},{990 + (k % 20)},{(k % 7 < 3 ? 0 : 9999)},{-k * 33 - 99}"
        );
        Assert.DoesNotContain(Read(text, Timed).Warnings, warning => warning.Contains("data.missing"));
    }

    [Fact]
    public void A_listed_code_is_found_in_float32_but_not_in_the_index() =>
        Assert.Equal(
            "-999.9:1 | (part 2)@1:3",
            Show(Read("t,a\n-999.9,1\n0,-999.9000244140625\n1,3\n", Timed with { Missing = [-999.9] }))
        );

    [Theory]
    [InlineData("0.5x")]
    [InlineData("０.５")]
    public void Init_does_not_take_a_mistyped_number_for_a_code(string cell)
    {
        string text = Lines("t,a", k => $"{k},{(k == 40 ? cell : A(k))}");
        Assert.Contains($"'{cell}' at line 42", Refuses("init", Save(text)));
    }

    [Theory]
    [InlineData("ON", "OFF")]
    [InlineData("Open", "Closed")]
    [InlineData("True", "False")]
    [InlineData("running", "stopped")]
    public void A_switch_is_an_input_of_one_and_zero(string on, string off)
    {
        var rng = new Rng(1);
        bool[] heater = [.. Enumerable.Range(0, Rows).Select(k => k > 220 && rng.Below(2) == 0)];
        double[] temperature = new double[Rows];
        temperature[0] = 1;
        for (int k = 1; k < Rows; k++)
            temperature[k] = (0.9 * temperature[k - 1]) + (heater[k - 1] ? 0.5 : 0);
        string text = Lines("t,temp,K7", k => $"{k},{temperature[k]},{(heater[k] ? on : off)}");

        Init(text);
        Assert.Contains("inputs: [K7]", Config);
        Assert.Equal(0.9, (double)Train()["eigenvalues"]![0]!["re"]!, 1e-9);
        Assert.Equal(heater.Select(isOn => isOn ? 1.0 : 0), Read(text, Timed with { Inputs = ["K7"] })[0].U.Data);
        Warns(Read(text, Timed), "'K7' would be read as numbers");
    }

    [Theory]
    [InlineData(0.013, 0.058, 150)]
    [InlineData(0, 0, 170)]
    [InlineData(9, 0, 100)]
    public void Runs_with_no_id_are_told_apart_by_their_clock(double firstStart, double secondStart, int firstLength)
    {
        FormattableString Row(int k) =>
            k < firstLength
                ? (FormattableString)$"{firstStart + (k / 10.0):F3},{A(k)},{B(k)}"
                : $"{secondStart + ((k - firstLength) / 10.0):F3},{B(k - firstLength)},{-A(k - firstLength)}";

        Assert.Contains("300 rows in 2 runs", GivesRotation(Lines("time,a,b", Row), 0.1));
    }

    [Fact]
    public void At_an_event_the_later_row_holds()
    {
        int[] steps = [.. Enumerable.Range(0, Rows).SelectMany(k => k % 100 == 50 ? [-k, k] : new[] { k })];
        // A negative step stands for the row before the jump.
        string text = Lines("\"t\",\"mass.s\",\"mass.v\",\"u\"", steps, k =>
            $"{Math.Abs(k) * 0.002:G6},{A(Math.Abs(k))},{B(Math.Abs(k))},{(Math.Abs(k) + (k < 0 ? 49 : 50)) / 100}"
        );
        var data = Read(text, Timed with { Inputs = ["u"] });
        Assert.Equal([0, 1, 1], data[0].U.Data[49..52]);
        Warns(data, "3 rows repeat an index, the first at line 53");
        GivesRotation(text, 0.002);
    }

    [Theory]
    [InlineData("WARNING: buffer nearly full")]
    [InlineData("{0},Door {0} opened")]
    [InlineData("{0}.5,Door opened,,")]
    [InlineData("{0}.5,,,Logged")]
    public void Rows_that_report_an_event_are_skipped_and_counted(string report)
    {
        string Event(int step) => step % 100 == 30 ? "\n" + report.Replace("{0}", $"{step}") : "";

        string said = GivesRotation(Lines("t,a,b,note", k => $"{k},{A(k)},{B(k)},{Event(k)}"), 1);
        Assert.Contains("skip_events: true", Config);
        Assert.Contains("300 rows in 1 run", said);
        Assert.Contains("Skipped 3 rows with text and no reading", said);
    }

    [Theory]
    [InlineData("t,a,b\n0,1,2\nt,c,d\n1,3,4\n")]
    [InlineData("t,a,b\n0,1,2\nTotal,1,2\n1,3,4\n")]
    [InlineData("t,a,b\n0,1,2\n0.5,1x,\n1,3,4\n")]
    public void Another_header_a_sum_and_a_mistyped_number_are_no_events(string text) =>
        Assert.Contains("line 3", Refusal(() => Read(text, Timed with { SkipEvents = true })));

    [Fact]
    public void Rows_of_one_time_that_fill_different_columns_are_merged() =>
        Assert.Equal("0:1,2 1:3,4", Show(Read("t,a,b\n0,1,\n0,,2\n1,,4\n1,3,\n", Timed)));

    [Fact]
    public void Rows_that_clash_are_still_refused()
    {
        string one = Lines("t,a,b", k => $"{(k == 41 ? 40 : k)},{A(k)},{B(k)}");
        Assert.Contains("at line 42", Refuses("init", Save(one)));
        string coarse = Lines("t,a,b,mode", k => $"{(k / 10) + (k < 100 ? 0 : 5)},{A(k)},{B(k)},1");
        Assert.Contains("too coarse", Refuses("init", Save(coarse)));
    }

    [Fact]
    public void A_last_row_with_no_inputs_ends_the_inputs_of_a_forecast()
    {
        var columns = new ColumnNames
        {
            Time = "t",
            Trajectory = "run",
            States = ["x"],
            Inputs = ["u"],
        };
        var inputs = TrajectoryFile.ReadInputRuns(
            Save("run,t,x,u\na,0,1,5\na,1,2,\nb,0,1,6\nb,1,2,7\nb,2,3,NaN\n"),
            columns
        );
        Assert.Equal("a@0:5 | b@0:6 1:7", Show(inputs));
        Assert.Contains("line 2", Refusal(() => TrajectoryFile.ReadInputRuns(Save("t,u\n0,\n1,5\n2,\n"), columns)));
    }
}
