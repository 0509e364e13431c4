using KoopmanNet.Data;

namespace KoopmanNet.Tests.Data.Logs;

/// <summary>Logs with a row for each reading.</summary>
public class LongFormatTests : LogFolder
{
    private static readonly ReadOptions Timed = new() { Time = "t" };
    private static readonly ReadOptions Tagged = Timed with { Tag = "tag", Value = "value" };

    [Theory]
    [InlineData("timestamp,tag,value", false)]
    [InlineData("timestamp,tag,value", true)]
    [InlineData("_time,_field,_value", true)]
    [InlineData("time,sensor,temperature", false)]
    [InlineData("last_changed,what,state", false)]
    public void Long_format_gives_each_tag_a_column(string header, bool isSortedByTag)
    {
        string text = Lines(
            header,
            line =>
            {
                var (step, tag) = isSortedByTag ? (line % Rows, line / Rows) : Math.DivRem(line, 2);
                var (name, value) = tag == 0 ? ("TI101.PV", A(step)) : ("FI202.PV", B(step));
                return $"{FirstDay.AddMinutes(step):s},{name},{value}";
            },
            2 * Rows
        );
        GivesRotation(text, 60);
        Assert.Contains("states: [TI101.PV, FI202.PV]", Config);
        string refusal = Refusal(() => Read(text, new() { Time = header.Split(',')[0] }));
        Assert.Contains($"data.tag to '{header.Split(',')[1]}'", refusal);
        Assert.DoesNotContain("data.trajectory", refusal);
    }

    [Fact]
    public void Long_format_takes_runs_switches_and_a_forecast_from_a_plain_table()
    {
        const string Text =
            "run,t,tag,value,quality\na,0,x,8,192\na,0,pump,ON,192\na,1,x,4,192\na,1,pump,OFF,192\n"
            + "b,0,pump,OFF,192\nb,0,x,2,192\nb,1,x,1,192\nb,1,pump,ON,192\n";
        var options = Timed with { Trajectory = "run", Tag = "tag", Value = "value", Inputs = ["pump"] };
        var data = Read(Text, options);
        Assert.Equal("a@0:8/1 1:4/0 | b@0:2/0 1:1/1", Show(data));
        Assert.EndsWith("line 8 of " + PathOf("data.csv"), data[1].Locate(1));
        Assert.Equal("5:3/1", Show(TrajectoryFile.ReadFor([Save("t,x,pump\n5,3,1\n")], data.Columns, 1, options)));
    }

    [Fact]
    public void Tags_with_times_of_their_own_are_resampled()
    {
        string text = Lines(
            "time,tag,value",
            line =>
                line % 2 == 0
                    ? (FormattableString)$"{line / 2},a,{A(line / 2)}"
                    : $"{line / 2}.3,b,{B((line / 2) + 0.3)}",
            2 * Rows
        );
        GivesRotation(text, 1, tolerance: 1e-5);
        Warns(Read(text, new() { Time = "time" }), "data.tag to 'tag'");
    }

    [Fact]
    public void Readings_of_bad_quality_are_left_out_or_warned_of()
    {
        string text = Lines(
            "t,tag,value,quality",
            line =>
            {
                var (step, tag) = Math.DivRem(line, 2);
                bool isBad = line is 40 or 91;
                double value = tag == 0 ? A(step) : B(step);
                return $"{step},{"ab"[tag]},{(isBad ? 0 : value)},{(isBad ? "Bad" : "Good")}";
            },
            2 * Rows
        );
        Assert.Contains("2 readings are marked 'Bad', the first at line 42", GivesRotation(text, 1));
        Assert.Contains("missing: [Bad]", Config);
        Warns(Read(text, Tagged), "are read all the same");
    }

    [Fact]
    public void A_tag_that_is_read_seldom_changes_its_clock_with_the_others()
    {
        var first = new DateTime(2024, 10, 27);
        DateTime Stamp(int step) => first.AddMinutes(30 * (step < 6 ? step : step - 2));

        string often = Lines("t,tag,value", k => $"{Stamp(k):s},x,{k}", rows: 14);
        var options = Tagged with { Inputs = ["u"], Resample = 1800 };
        var data = Read(often + $"{Stamp(0):s},u,2\n{Stamp(10):s},u,3\n", options);
        Assert.Equal([2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3], Assert.Single(data).U.Data);
    }

    [Fact]
    public void Many_tags_with_times_of_their_own_need_no_memory_for_the_empty_cells()
    {
        // In full, 30,000 rows of 300 tags would take 72 MB.
        const int Tags = 300;
        Save(Lines("t,tag,value", line => $"{line},s{line % Tags},{Math.Pow(0.9999, line)}", rows: 100 * Tags));
        const string Data = "data: {train: data.csv, time: t, tag: tag, value: value, resample: 300, stream: false}";
        Save(Data + "\nmodel: {observables: linear, rank: 1}", "config.yaml");
        var outcome = Capped(64 << 20, "train", "@config.yaml", "--out", "@run");
        Assert.True(outcome.Code == 0, outcome.Error);
        var eigenvalue = Succeeds("inspect", "@run", "--json").Json["eigenvalues"]![0]!;
        Assert.Equal(Math.Pow(0.9999, Tags), (double)eigenvalue["re"]!, 1e-7);
    }
}
