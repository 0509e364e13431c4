namespace KoopmanNet.Tests.Data.Logs;

/// <summary>What init takes for inputs and states, and when it asks rather than guesses.</summary>
public class ProposalTests : LogFolder
{
    [Theory]
    [InlineData("y,u", "[u]")]
    [InlineData("y1,u1", "[u1]")]
    [InlineData("speed,motor_cmd", "[motor_cmd]")]
    [InlineData("TIC101.PV,TIC101.OP", "[TIC101.OP]")]
    [InlineData("v,u", null)]
    [InlineData("I1,U1", null)]
    [InlineData("speed,torque", null)]
    public void Inputs_are_proposed_from_their_names(string names, string? inputs)
    {
        Init(Lines("t," + names, k => $"{k},{A(k)},{B(k)}"));
        if (inputs is null)
            Assert.DoesNotContain("\n  inputs:", Config);
        else
            Assert.Contains("\n  inputs: " + inputs, Config);
        Assert.Equal(inputs is null, Config.Contains("# every:"));
    }

    [Fact]
    public void Whatever_is_left_out_is_named()
    {
        string said = GivesRotation(
            Lines("t,seq,a,b,done,mode,spare,probe", k => $"{k / 2.0},{k},{A(k)},{B(k)},{k == Rows - 1},idle,0,-1e300"),
            0.5
        );
        Assert.All(
            ["a counter: 'seq'", "a flag: 'done'", "empty cells: 'mode'", "never changing: 'spare', 'probe'"],
            part => Assert.Contains(part, said)
        );
    }

    [Fact]
    public void Naming_the_year_as_the_time_takes_the_rest_of_the_date_too()
    {
        Init(Lines("year,month,day,a,b", k => $"{FirstDay.AddDays(k):yyyy,M,d},{A(k)},{B(k)}"), "data.time=year");
        HasRotation(Train(), 86400);
    }

    [Fact]
    public void An_id_may_name_sensors_and_the_advice_works()
    {
        string text = Lines("t,id,value", line =>
            $"{line / 2},{101 + (line % 2)},{(line % 2 == 0 ? A(line / 2) : B(line / 2))}"
        );
        Assert.Contains("--set data.tag='id' --set data.value='value'", Init(text));
        Init(text, "data.tag=id", "data.value=value");
        HasRotation(Train(), 1);
    }

    [Fact]
    public void Channels_with_times_of_their_own_are_not_paired_in_silence()
    {
        string Log(double lag) => Lines("Time A,A,Time B,B", k => $"{k},{A(k)},{k + lag},{B(k + lag)}");

        Assert.Contains("times of its own", Refuses("init", Save(Log(0.5))));
        GivesRotation(Log(0), 1);
    }

    [Fact]
    public void Sensors_that_take_turns_are_not_taken_for_coarse_stamps()
    {
        string text = Lines("t,where,celsius", line => $"{line / 2},{"ab"[line % 2]},{A(line)}");
        Assert.DoesNotContain("\n  dt:", Koopman("init", Save(text)).Out);
    }

    [Theory]
    [InlineData("t,a\n0,0\n1,0\n2,0\n", "stay at 0")]
    [InlineData("t,a\n0,1\n1,2e200\n2,3\n", "'a' is 2E+200 at line 3")]
    [InlineData("a,b\n1.5,2\nrestarted\n3.5,4\n", "data.skip_events")]
    public void What_could_not_be_trained_on_gets_no_config(string text, string part) =>
        Assert.Contains(part, Refuses("init", Save(text)));

    [Fact]
    public void Runs_of_one_row_are_not_held_out()
    {
        // Only the first run can be scored, and whichever is held out, another part has none.
        Init(Lines("run,t,a", k => $"{Math.Max(0, k - 19)},{(k < 20 ? k : 0)},{Math.Pow(0.5, k)}", rows: 40));
        Assert.Equal(0.5, (double)Train()["eigenvalues"]![0]!["re"]!, 1e-9);
    }
}
