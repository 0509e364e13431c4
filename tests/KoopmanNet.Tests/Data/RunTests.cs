using System.Text;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Data;

public class RunTests : DataFolder
{
    private static readonly ReadOptions Named = new() { Time = "t", Trajectory = "run" };
    private static readonly ColumnNames Model = new()
    {
        Time = "t",
        Trajectory = "run",
        States = ["x", "y"],
        Inputs = ["u"],
    };

    [Fact]
    public void Interleaved_and_unsorted_runs_are_gathered()
    {
        var data = Read("run,t,x\nrun 10,1,4\nrun 2,0,1\nrun 10,0,3\nrun 2,1,2\n", Named);
        Assert.Equal("run 2@0:1 1:2 | run 10@0:3 1:4", Show(data));
        Assert.EndsWith("line 4 of " + PathOf("data.csv"), data[1].Locate(0));
        Assert.Equal("b@0:1 1:2 | a@0:3", Show(Read("run,t,x\nb,0,1\nb,1,2\na,0,3\n", Named)));
        Assert.Equal("#1@0:1 1:2 | #2@0:3", Show(Read("run,t,x\n#1,0,1\n#1,1,2\n#2,0,3\n", Named)));
    }

    [Theory]
    [InlineData("0 1 2 3 0 1 2 3 4", "0@0:0 1:1 2:2 3:3 | 1@0:4 1:5 2:6 3:7 4:8")]
    [InlineData("0 1 2 3 4 0.5 1.5 2.5 3.5", "0@0:0 1:1 2:2 3:3 4:4 | 1@0.5:5 1.5:6 2.5:7 3.5:8")]
    [InlineData("4 5 6 7 0 1 2 3", "0:4 1:5 2:6 3:7 4:0 5:1 6:2 7:3")]
    [InlineData("0 1 2 7 8 9 3 4 5 6", "0:0 1:1 2:2 3:6 4:7 5:8 6:9 7:3 8:4 9:5")]
    [InlineData("0 1 2 4 3 5 6 7", "0:0 1:1 2:2 3:4 4:3 5:5 6:6 7:7")]
    public void A_clock_that_restarts_begins_a_run_and_late_rows_are_sorted_in(string times, string expected)
    {
        var rows = times.Split(' ').Select((time, row) => $"{time},{row}\n");
        Assert.Equal(expected, Show(Read("t,x\n" + string.Concat(rows), new() { Time = "t" })));
    }

    [Fact]
    public void Exports_that_overlap_are_one_run()
    {
        int[] times = [0, 1, 2, 3, 4, 1, 2, 3, 4, 5];
        var data = Read("t,x\n" + string.Concat(times.Select(time => $"{time},{time}\n")), new() { Time = "t" });
        Assert.Equal("0:0 1:1 2:2 3:3 4:4 5:5", Show(data));
    }

    [Fact]
    public void A_missing_cell_splits_the_run_and_the_rest_keeps_its_place()
    {
        var data = Read("x,y\n1,1\n2,2\n3,\n4,4\nNaN,5\n6,6\n", new() { Dt = 0.5 });
        Assert.Equal("1,1 2,2 | (part 2)@1.5:4,4 | (part 3)@2.5:6,6", Show(data));
        Warns(data, "2 rows have an empty or NaN cell, the first at line 4");
        Assert.Equal(
            "a@0:1 | a (part 2)@2:3 | a (part 3)@4:5",
            Show(Read("run,t,x\na,0,1\na,,2\na,2,3\n,3,4\na,4,5\n", Named))
        );
    }

    [Fact]
    public void The_last_row_of_a_run_needs_no_input()
    {
        var data = Read("run,t,x,u\na,0,1,5\na,1,2,\nb,0,3,6\nb,1,4,\n", Named with { Inputs = ["u"] });
        Assert.Equal("a@0:1/5 1:2/0 | b@0:3/6 1:4/0", Show(data));
        Assert.Empty(data.Warnings);
        Assert.Equal("1/5 2/0 | (part 2)@2:3/6", Show(Read("x,u\n1,5\n2,\n3,6\n", new() { Inputs = ["u"] })));
    }

    [Fact]
    public void Stacked_runs_are_cut_and_thinned()
    {
        Assert.Equal("0@1 3 | 1@7 9", Show(Read("1\n2\n3\n7\n8\n9\n", new() { RunLength = 3, Every = 2 })));
        Assert.Contains("6 rows", Refusal(() => Read("1\n2\n3\n7\n8\n9\n", new() { RunLength = 4 })));
        Assert.Contains("1 or more", Refusal(() => Read("1\n", new() { Every = 0 })));
    }

    [Fact]
    public void Files_are_separate_runs_in_natural_order_with_columns_by_name()
    {
        Save("y,x\n4,3\n", "a/run10.csv");
        Save("x,y\n1,2\n", "a/run2.csv");
        Save("x,z\n1,2\n", "a/b/other.csv");
        Assert.Equal(
            "run2.csv@1,2 | run10.csv@3,4",
            Show(TrajectoryFile.Read(FilePatterns.Expand(["a/run*.csv", @"a\run2.csv"], Folder)))
        );
        Assert.Contains("no column 'z'", Refusal(() => TrajectoryFile.Read(FilePatterns.Expand(["**/*.csv"], Folder))));
        Assert.Contains("No file matches", Refusal(() => FilePatterns.Expand(["*.npy"], Folder)));
        Assert.Contains("Did you mean run2.csv", Refusal(() => FilePatterns.Expand(["a/Run2.txt"], Folder)));
        Assert.Contains("is a folder", Refusal(() => TrajectoryFile.Read(Folder)));
    }

    [Theory]
    [InlineData("u,Y,extra,x,t,run\n5,2,9,1,3,a\n", true, "a@3:1,2/5")]
    [InlineData("y,x\n2,1\n", false, "1,2")]
    [InlineData("1,2\n", false, "1,2")]
    [InlineData("1,2,5\n", true, "1,2/5")]
    [InlineData("7,3,1,2,5\n", true, "7@3:1,2/5")]
    [InlineData("x,y\n1,2\n,3\n4,5\n", false, "0:1,2 1:4,5")]
    public void A_file_for_a_model_gives_the_models_columns(string text, bool needInputs, string expected) =>
        Assert.Equal(expected, Show(TrajectoryFile.ReadFor([Save(text)], Model, 0.5, new(), needInputs)));

    [Fact]
    public void A_file_for_a_model_names_what_it_lacks()
    {
        Assert.Contains("columns 'y', 'u'", Refusal(() => TrajectoryFile.ReadFor([Save("x,z\n1,2\n")], Model, 1)));
        Assert.Contains("needs 3", Refusal(() => TrajectoryFile.ReadFor([Save("1,2\n")], Model, 1)));
        Assert.Equal([5, 6], TrajectoryFile.ReadInputRuns(Save("t,x,u\n0,1,5\n1,,6\n"), Model)[0].X.Data);
        Assert.Equal([5, 6], TrajectoryFile.ReadInputRuns(Save("5\n6\n"), Model)[0].X.Data);
        Assert.Contains("line 3", Refusal(() => TrajectoryFile.ReadInputRuns(Save("u\n5\nnan\n6\n"), Model)));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 3)]
    public void Streamed_pieces_join_to_the_runs_that_are_read_whole(bool timed, int every)
    {
        var rng = new Rng(3);
        var text = new StringBuilder("run,t,x,u\n");
        string Cell() => rng.Below(9000) == 0 ? "" : $"{rng.Below(99)}";
        for (int row = 0; row < 60_000; row++)
            text.Append(FormattableString.Invariant($"{row / 20_000},{row % 20_000},{Cell()},{Cell()}\n"));
        var options = new ReadOptions
        {
            Time = timed ? "t" : null,
            Trajectory = "run",
            States = ["x"],
            Inputs = ["u"],
            Every = every,
        };
        var whole = Read(text.ToString(), options);
        var reader = new RunReader([PathOf("data.csv")], options);
        var pieces = reader.Stream(0).ToList();
        Assert.Contains(pieces, piece => piece.Continues);
        Assert.Equal(
            whole.SelectMany(run => Rows(run, false)),
            pieces.SelectMany(piece => Rows(piece.Rows, piece.Continues))
        );
        Assert.Equal(whole.Warnings.Select(warning => warning[..20]), reader.Warnings.Select(warning => warning[..20]));
        Assert.Contains(
            "cannot be sorted",
            Refusal(() => new RunReader([Save("t,x\n1,1\n0,2\n")], new() { Time = "t" }).Stream(0).ToList())
        );

        static IEnumerable<(bool, double, double, double)> Rows(Trajectory run, bool continues) =>
            Enumerable
                .Range(0, run.Length)
                .Select(i => (continues || i > 0, run.TimeOf(i, 1), run.X[i, 0], run.U[i, 0]));
    }
}
