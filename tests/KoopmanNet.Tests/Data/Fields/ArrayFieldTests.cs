using System.Numerics;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Data.Fields;

public sealed class ArrayFieldTests : FieldFolder
{
    [Theory]
    [InlineData("yxt", 2)]
    [InlineData("tyx", 0)]
    [InlineData("tyxc", 0)]
    public void Init_finds_the_axis_of_time(string order, int timeAxis)
    {
        string said = InitAndTrain(SaveInOrder(order));
        Assert.Contains($"time_axis: {timeAxis}", File.ReadAllText(PathOf("config.yaml")));
        Assert.Equal(order.Length == 3, said.Contains("separate runs or one run of a 2-D field"));
        AssertWave();
    }

    [Theory]
    [InlineData("ytx", 1, null)]
    [InlineData("yxt", -1, null)]
    [InlineData("ctyx", 1, 0)]
    [InlineData("yxtc", 2, 3)]
    public void Any_axis_may_be_time_or_count_runs(string order, int timeAxis, int? runAxis)
    {
        var data = TrajectoryFile.Read(SaveInOrder(order), new() { TimeAxis = timeAxis, RunAxis = runAxis });
        Assert.Equal([Rows, Columns], data.Columns.Grid!.Shape);
        Assert.Equal(runAxis is null ? 1 : 2, data.Count);
        Assert.Equal(Values([Times, Rows, Columns], i => data.Count * Wave(i[0], i[1], i[2])), data[^1].X.Data);
    }

    [Fact]
    public void Separate_runs_stay_runs_and_the_other_reading_is_named()
    {
        string path = SaveArray("runs.npy", [20, 30, 6], i => Math.Sin((0.3 * i[1]) + i[2] + (i[0] * i[0])));
        string said = Succeeds("init", path).Error;
        Assert.Contains("600 rows in 20 runs", said);
        Assert.Contains("Set data.time_axis to 0 for 20 snapshots of 30 × 6 points", said);
        Warns(TrajectoryFile.Read(path), "data.time_axis");
    }

    [Fact]
    public void Runs_that_are_padded_with_NaN_stay_runs()
    {
        double Value(int[] i) => i[1] >= 10 + i[0] ? double.NaN : Math.Sin((0.3 * i[1]) + i[2] + (i[0] * i[0]));
        Assert.Contains("in 20 runs", Succeeds("init", SaveArray("runs.npy", [20, 30, 6], Value)).Error);
    }

    [Fact]
    public void Init_asks_where_nothing_shows_the_axis_of_time()
    {
        string path = SaveArray("wave.npy", [20, 25, 30], i => Wave(i[2], i[0], i[1]));
        string question = Refuses("init", path);
        Assert.Contains("--set data.time_axis=2 for 30 snapshots of 20 × 25 points", question);
        Assert.Contains("20 runs", question);
        InitAndTrain(path, "data.time_axis=2");
        AssertWave();
    }

    [Theory]
    [InlineData("time_axis: 3", "axes from 0 to 2")]
    [InlineData("time_axis: 0, run_axis: 0", "another of its axes")]
    [InlineData("time_axis: 0, snapshots_are_columns: true", "time_axis says where time is")]
    [InlineData("time_axis: 0, trajectory: run", "data.run_axis")]
    [InlineData("time_axis: 0, states: [x3]", "whole arrays")]
    [InlineData("coordinates: [x]", "Set time_axis")]
    public void Keys_that_do_not_suit_the_array_are_refused(string keys, string part)
    {
        SaveWave();
        string config = Save($"data: {{train: wave.npy, {keys}}}\nmodel: {{observables: linear}}", "config.yaml");
        Assert.Contains(part, Refuses("train", config, "--out", "@run"));
    }

    [Theory]
    [InlineData("npy", "")]
    [InlineData("npz", "x")]
    [InlineData("nc", "x")]
    public void Masked_points_are_no_states_and_stay_NaN_in_a_forecast(string format, string variable)
    {
        static bool IsMasked(int[] i) => ((i[1] * Columns) + i[2]) % 10 == 3;
        Assert.Contains("19 values masked", InitAndTrain(SaveWave(isMissing: IsMasked)));
        AssertWave();

        // The second forecast goes on from the first.
        Succeeds("predict", "@run", "--from", "@wave.npy", "--steps", "3", "--out", $"@first.{format}");
        Succeeds("predict", "@run", "--from", $"@first.{format}", "--steps", "5", "--out", $"@second.{format}");
        var (shape, values) = Load($"second.{format}", variable);
        Assert.Equal([5, Rows, Columns], shape);
        AssertClose(Values([5, Rows, Columns], i => IsMasked(i) ? double.NaN : Wave(103 + i[0], i[1], i[2])), values);
    }

    [Fact]
    public void A_code_for_no_reading_masks_its_points()
    {
        string path = SaveArray("wave.npy", [Times, Rows, Columns], i => i[1] == 0 ? -9999 : Wave(i[0], i[1], i[2]));
        Assert.Contains("16 values masked", InitAndTrain(path));
        AssertWave();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Values_that_are_missing_at_random_are_filled_and_counted(bool isFlat)
    {
        var rng = new Rng(1);
        int missing = 0;
        string path = SaveArray("wave.npy", isFlat ? [Times, Rows * Columns] : [Times, Rows, Columns], i =>
        {
            var (y, x) = isFlat ? Math.DivRem(i[1], Columns) : (i[1], i[2]);
            bool isMissing = rng.Below(50) == 0;
            missing += isMissing ? 1 : 0;
            return isMissing ? double.NaN : Wave(i[0], y, x);
        });
        string said = InitAndTrain(path);
        Assert.Contains($"{missing} values of", said);
        Assert.Contains("2 leading patterns", said);
        AssertWave();
    }

    [Fact]
    public void Gaps_in_points_that_share_no_pattern_are_interpolated_in_time()
    {
        static double Ramp(int[] i) => i[1] * Math.Sin((0.002 * i[0] * (1 + i[1])) + (i[1] * i[1]));
        string path = SaveArray("slow.npy", [400, 3], i => i[0] % 37 == 5 + i[1] ? double.NaN : Ramp(i));
        var data = TrajectoryFile.Read(path, new() { TimeAxis = 0 });
        Warns(data, "by interpolation in time");
        // A straight line errs by half the curvature: 2 · 0.006² / 2.
        AssertClose(Values([400, 3], Ramp), data[0].X.Data, tolerance: 4e-5);
    }

    [Fact]
    public void A_snapshot_with_no_values_splits_the_run_and_is_not_made_up()
    {
        var data = TrajectoryFile.Read(SaveWave(isMissing: i => i[0] == 40), new() { TimeAxis = 0 });
        Assert.Equal([40, 59], data.Select(run => run.Length));
    }

    [Fact]
    public void A_file_on_another_grid_is_refused()
    {
        InitAndTrain(SaveWave());
        SaveArray("other.npy", [Times, Columns, Rows], i => Wave(i[0], i[2], i[1]));
        SaveWave("holes.npy", i => i[2] == 0);
        Assert.Contains("16 × 12 points", Refuses("evaluate", "@run", "@other.npy"));
        Assert.Contains("no value at 12 points", Refuses("evaluate", "@run", "@holes.npy"));
    }

    [Fact]
    public void A_streamed_field_keeps_its_grid_and_its_mask()
    {
        SaveArray("wave.npy", [400, 4, 5], i => i[1] + i[2] == 0 ? double.NaN : Wave(i[0], i[1], i[2]));
        string config = "data: {train: wave.npy, time_axis: 0, stream: true}\nmodel: {observables: linear}";
        Assert.Contains("block by block", Succeeds("train", Save(config, "config.yaml"), "--out", "@run").Error);
        AssertWave();
        Assert.Contains("4 × 5 points, with 1 value masked", Succeeds("inspect", "@run").Out);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Complex_data_keeps_the_signs_of_its_frequencies(bool isField)
    {
        int[] shape = isField ? [Times, Rows, Columns, 2] : [Times, Columns, 2];
        InitAndTrain(SaveArray("waves.npy", shape, PartOfWaves, isComplex: true));

        var held = Inspect()["eigenvalues"]!.AsArray().Where(value => (double)value!["share"]! > 1e-12).ToArray();
        AssertClose([-0.7 / Math.Tau, 0.3 / Math.Tau], [.. held.Select(value => (double)value!["frequency"]!)]);
        AssertClose([1, 1], [.. held.Select(value => (double)value!["share"]!)]);

        // The modes that are written add up to the data.
        Succeeds("inspect", "@run", "--out", "@spectrum");
        var modes = Complexes(isField ? "x" : "states").Chunk(isField ? Rows * Columns : Columns);
        var terms = modes.Zip(Complexes("amplitude"), Complexes("eigenvalue"));
        var sum = terms.Aggregate(Complex.Zero, (total, term) =>
            total + (term.First[5] * term.Second * Complex.Pow(term.Third, 7))
        );
        Assert.InRange((sum - Waves(t: 7, y: 0, x: 5)).Magnitude, 0, 1e-12);

        Complex[] Complexes(string name)
        {
            double[] Part(string ending) => Load("spectrum/modes.nc", name + ending).Values;
            return [.. Part("_re").Zip(Part("_im"), (real, imaginary) => new Complex(real, imaginary))];
        }

        double PartOfWaves(int[] i)
        {
            var value = Waves(i[0], isField ? i[1] : 0, i[^2]);
            return i[^1] == 0 ? value.Real : value.Imaginary;
        }
    }

    [Fact]
    public void Arrays_replace_only_arrays_that_the_tool_wrote()
    {
        InitAndTrain(SaveWave());
        foreach (string path in new[] { "out.npy", "out.npz", "out.nc" })
        {
            string[] predict = ["predict", "@run", "--steps", "2", "--out", SaveWave(path)];
            Assert.Contains("left as it is", Refuses(predict));
            Succeeds([.. predict, "--force"]);
            Succeeds(predict);
            Assert.Contains("reads", Refuses([.. predict, "--from", PathOf(path), "--force"]));
        }
        Assert.Contains(
            "left as it is",
            Refuses("inspect", "@run", "--out", Path.GetDirectoryName(SaveWave("mine/modes.npz"))!)
        );
        Assert.Contains(".nc, .npz or .npy", Refuses("predict", "@run", "--steps", "2", "--out", "@out.txt"));
    }

    [Fact]
    public void Several_starts_and_intervals_each_get_their_place_in_the_arrays()
    {
        var rng = new Rng(0);
        Save(Csv("run,a,b", Enumerable.Range(0, 90).Select(row => new[] { row / 30, rng.Normal(), rng.Normal() })));
        string config = "data: {train: data.csv, trajectory: run, split: none}\nmodel: {observables: linear, bags: 40}";
        Succeeds("train", Save(config, "config.yaml"), "--out", "@run");
        string[] predict = ["predict", "@run", "--from", "@data.csv", "--steps", "4", "--intervals"];
        double[][] table = Succeeds(predict).Rows;
        Succeeds([.. predict, "--out", "@out.npz"]);

        Assert.Equal([3, 4, 2], Load("out.npz", "states").Shape);
        Assert.Equal(table.Select(row => row[1]), Load("out.npz", "t").Values);
        Assert.Equal(table.SelectMany(row => row[2..4]), Load("out.npz", "states").Values);
        Assert.Equal(table.SelectMany(row => new[] { row[5], row[7] }), Load("out.npz", "states_upper").Values);
        Assert.Contains("holds one array", Refuses([.. predict, "--out", "@out.npy"]));
    }

    private static Complex Waves(int t, int y, int x) =>
        Complex.FromPolarCoordinates(Math.Pow(0.99, t) * Math.Cos(0.2 * y), (0.3 * t) - (0.5 * x))
        + Complex.FromPolarCoordinates(0.5, (-0.7 * t) + (0.2 * x) - (0.3 * y));

    /// <summary>The axes are t, y, x, and c for two components, of which the second is twice the first.</summary>
    private string SaveInOrder(string order)
    {
        int[] lengths = [Times, Rows, Columns, 2];
        return SaveArray("wave.npy", [.. order.Select(axis => lengths["tyxc".IndexOf(axis)])], index =>
        {
            int At(char axis) => index.ElementAtOrDefault(order.IndexOf(axis));
            return (1 + At('c')) * Wave(At('t'), At('y'), At('x'));
        });
    }
}
