using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Data.Logs;

public class ResamplingTests : LogFolder
{
    private static readonly ReadOptions Resampled = new() { Time = "t", Resample = 1 };

    [Fact]
    public void A_cubic_is_interpolated_exactly()
    {
        static double Cubic(double t) => ((t - 2) * t * t) + 3;
        double[] times = [0, 0.4, 1.3, 1.7, 2.6, 3.1, 4.2];
        var run = Read(Csv("t,x", times.Select(t => new[] { t, Cubic(t) })), Resampled)[0];
        Assert.Equal([0, 1, 2, 3, 4], run.T!);
        Assert.All(run.T!, t => Assert.Equal(Cubic(t), run.X[(int)t, 0], 1e-12));
    }

    [Fact]
    public void An_input_holds_and_one_that_changes_within_a_step_is_averaged()
    {
        const string Text = "t,x,u\n0,0,4\n1,1,\n2,2,\n2.25,,8\n3,3,\n4,4,\n";
        var data = Read(Text, Resampled with { Inputs = ["u"] });
        Assert.Equal("0:0/4 1:1/4 2:2/7 3:3/8 4:4/8", Show(data));
        Warns(data, "4 values of 'u', which is read less often, are the mean over a step");
    }

    [Fact]
    public void A_state_that_is_a_switch_is_held()
    {
        string text = Lines("t,x", k => $"{2 * k},{k / 2 % 2}", rows: 8);
        Assert.Equal([0, 0, 0, 0, 1, 1, 1, 1, 0], Read(text, Resampled)[0].X.Data[..9]);
    }

    [Fact]
    public void No_value_is_made_up_where_an_angle_wraps()
    {
        var run = Read(Lines("t,heading", k => $"{4 * k},{(305 + (20 * k)) % 360}", rows: 10), Resampled)[0];
        Assert.Equal([325, 330, 335, 340, 345, 345, 345, 5, 5, 10], run.X.Data[4..14], (a, b) =>
            Math.Abs(a - b) < 1e-9
        );
    }

    [Fact]
    public void Nothing_is_extrapolated_and_a_long_pause_stays_a_gap()
    {
        var data = Read("t,x,y\n0,0,\n1,1,1\n2,2,2\n4,4,4\n5,5,5\n20,20,20\n21,21,21\n22,22,\n", Resampled);
        Assert.Equal("1:1,1 2:2,2 3:3,3 4:4,4 5:5,5 20:20,20 21:21,21", Show(data));
        Warns(data, "2 rows are left out");
        Warns(data, "2 values of the states are interpolated");
    }

    [Fact]
    public void A_slow_column_is_named_and_interpolated()
    {
        static double Slow(int k) => 20 * Math.Exp(-k / 200.0);
        string text = Lines("time,a,b,slow", k => $"{k / 10.0},{A(k)},{B(k)},{(k % 10 == 0 ? Slow(k) : null)}");
        string said = Init(text);
        Assert.Contains("resample: 0.1", Config);
        Assert.Contains("261 values of 'slow', which is read less often, are interpolated", said);
        var model = Train();
        HasRotation(model, 0.1);
        Assert.Equal(Math.Exp(-1 / 200.0), (double)model["eigenvalues"]![0]!["re"]!, 1e-7);
        Warns(Read(text, new() { Time = "time" }), "column 4 ('slow'). Runs are split there");
    }

    [Theory]
    [InlineData(0.04, false, 1e-9)]
    [InlineData(0.1, false, 1e-9)]
    [InlineData(0.04, true, 1e-5)]
    [InlineData(0.1, true, 1e-5)]
    public void Jitter_leaves_the_runs_whole(double jitter, bool samplesMoveToo, double tolerance)
    {
        var rng = new Rng(2);
        string text = Lines(
            "run,t,a,b",
            line =>
            {
                var (run, step) = Math.DivRem(line, 100);
                double stamp = step + (jitter * (rng.Below(2001) - 1000) / 1000);
                double phase = run + (samplesMoveToo ? stamp : step);
                return $"{run},{stamp * 0.02},{A(phase)},{B(phase)}";
            },
            1100
        );
        string said = GivesRotation(text, 0.02, tolerance);
        Assert.Contains(samplesMoveToo ? "are interpolated" : "only their stamps jitter", said);
        var data = Read(text, Resampled with { Trajectory = "run", Resample = 0.02 });
        Assert.Equal(11, data.Grid.Runs.Length);
    }

    [Fact]
    public void Many_dropped_rows_are_filled_and_a_few_are_left_as_gaps()
    {
        string Without(int period) =>
            Lines("t,a,b", Enumerable.Range(0, Rows).Where(k => k % period != 7), k => $"{k},{A(k)},{B(k)}");

        Assert.Contains("30 values of the states are interpolated", GivesRotation(Without(20), 1, tolerance: 1e-5));
        GivesRotation(Without(200), 1);
        Assert.DoesNotContain("\n  resample", Config);
    }

    [Fact]
    public void Many_missing_values_are_filled_in_smooth_data_only()
    {
        string smooth = Lines("t,a,b", k => $"{k},{(k % 15 == 7 ? -9999 : A(k))},{B(k)}");
        Assert.Contains("missing in 20 places", GivesRotation(smooth, 1, tolerance: 1e-4));

        // White noise cannot be interpolated, and cutting at the holes keeps the fit exact.
        var rng = new Rng(5);
        double[] inputs = [.. Enumerable.Range(0, Rows).Select(_ => rng.Normal())];
        var steps = Enumerable.Range(0, Rows).Where(k => k % 15 != 7);
        Init(Lines("t,x,u", steps, k => $"{k},{inputs.Take(k).Sum()},{inputs[k]}"));
        Assert.DoesNotContain("\n  resample", Config);
    }

    [Fact]
    public void Without_init_the_warning_of_jitter_names_the_key()
    {
        var data = Read(Lines("t,a", k => $"{k + (k % 9 == 0 ? 0.123 : 0)},{A(k)}"), new() { Time = "t" });
        Assert.Contains(Dmd.Fit(data).Warnings, warning => warning.Contains("data.resample"));
    }

    [Fact]
    public void Irregular_times_are_resampled_only_where_there_are_inputs()
    {
        var rng = new Rng(3);
        double[] times = new double[Rows];
        for (int k = 1; k < Rows; k++)
            times[k] = times[k - 1] + 0.2 + (rng.Below(1000) / 600.0);
        Init(Lines("t,a,b", k => $"{times[k]},{A(times[k])},{B(times[k])}"));
        Assert.Contains("solver: optimized", Config);
        Init(Lines("t,a,b,u", k => $"{times[k]},{A(times[k])},{B(times[k])},{k / 30 % 2}"));
        Assert.Contains("\n  resample: ", Config);
        Assert.Equal(["u"], Names(Train(), "inputs"));
    }

    [Fact]
    public void Thinning_says_what_inputs_it_loses_and_resampling_keeps_them()
    {
        // An integrator, whose change over ten rows is ten times the mean input.
        var rng = new Rng(4);
        double[] inputs = [.. Enumerable.Range(0, 1001).Select(_ => rng.Normal())];
        string text = Lines("t,x,u", k => $"{k},{inputs.Take(k).Sum()},{inputs[k]}", inputs.Length);
        var options = new ReadOptions { Time = "t", Inputs = ["u"] };

        Warns(Read(text, options with { Every = 10 }), "drops the inputs of 900 rows");
        Assert.Equal(10, Dmd.Fit(Read(text, options with { Resample = 10 })).GetB()[0, 0], 1e-9);
        Assert.Empty(Read(Lines("t,x,u", k => $"{k},{A(k)},{k / 10 % 3}"), options with { Every = 10 }).Warnings);
    }

    [Fact]
    public void A_streamed_fit_resamples_each_file_as_a_fit_in_memory_does()
    {
        Init(Lines("time,a,b,slow", k => $"{k},{A(k)},{B(k)},{(k % 5 == 0 ? Math.Exp(-k / 200.0) : null)}"));
        Succeeds("train", "@config.yaml", "--out", "@run", "--set", "data.stream=true");
        HasRotation(Succeeds("inspect", "@run", "--json").Json, 1);
    }

    [Theory]
    [InlineData(null, 1, "Set data.time")]
    [InlineData("t", 0, "a positive number")]
    [InlineData("t", 1e-300, "too fine")]
    public void A_grid_that_cannot_be_made_is_refused(string? time, double step, string part) =>
        Assert.Contains(part, Refusal(() => Read("t,x\n0,1\n1,2\n", new() { Time = time, Resample = step })));
}
