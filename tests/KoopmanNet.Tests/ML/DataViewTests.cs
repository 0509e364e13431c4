using KoopmanNet.ML;
using KoopmanNet.Tests.Data;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace KoopmanNet.Tests.ML;

public sealed class DataViewTests : DataFolder
{
    private static readonly ColumnNames Roles = new()
    {
        Time = "t",
        Trajectory = "run",
        States = ["x"],
        Inputs = ["u"],
    };

    private readonly MLContext ml = new(seed: 0);

    [Fact]
    public void Interleaved_runs_and_unsorted_rows_become_trajectories() =>
        Assert.Equal(
            "b@0:1/7 0.1:2/8 | a@0:3/9 0.1:4/6",
            Show(View("b,0.1,2,8", "a,0,3,9", "b,0,1,7", "a,0.1,4,6").ToTrajectories(Roles))
        );

    [Fact]
    public void A_key_column_tells_runs_apart() =>
        Assert.Equal(
            2,
            ml.Transforms.Conversion.MapValueToKey("run")
                .Fit(View("b,0,1,1", "a,0,1,1"))
                .Transform(View("b,0,1,1", "a,0,1,1"))
                .ToTrajectories(Roles)
                .Count
        );

    [Fact]
    public void A_missing_value_splits_the_run_even_without_an_index()
    {
        var data = View("a,0,8,0", "a,0,4,0", "a,0,NaN,0", "a,0,100,0", "a,0,50,0")
            .ToTrajectories(new() { States = ["x"] });
        Warns(data, "1 rows have a missing value");
        Assert.Equal(0.5, Dmd.Fit(data).GetK()[0, 0], 1e-12);
    }

    [Fact]
    public void Unnamed_states_are_the_other_numeric_columns_and_a_vector_gives_its_slots()
    {
        var view = View("a,0,1,7", "a,0.1,2,8");
        var data = view.ToTrajectories(new() { Time = "t" });
        Assert.Equal(["x", "u"], data.Columns.States);
        Warns(data, "numeric columns: x, u");
        var joined = ml
            .Transforms.Conversion.ConvertType("u", outputKind: DataKind.Double)
            .Append(ml.Transforms.Concatenate("both", "u", "x"))
            .Fit(view)
            .Transform(view);
        data = joined.ToTrajectories(new() { States = ["both"] });
        Assert.Equal(["u", "x"], data.Columns.States);
        Assert.Equal("7,1 8,2", Show(data));
    }

    [Fact]
    public void A_float32_index_gives_the_step_that_was_written() =>
        Assert.Equal(
            0.1,
            View([.. Enumerable.Range(0, 2000).Select(i => $"a,{i / 10}.{i % 10},1,0")]).ToTrajectories(Roles).Dt,
            1e-12
        );

    [Fact]
    public void Errors_name_the_column_or_the_row()
    {
        var view = View("a,0,1,7", "a,0,2,8");
        Assert.Contains(
            "no column 'y'. Its columns are: run, t, x, u",
            Refusal(() => view.ToTrajectories(new() { States = ["y"] }))
        );
        Assert.Contains("'run' is of type String", Refusal(() => view.ToTrajectories(new() { States = ["run"] })));
        Assert.Contains(
            "'x' is named twice",
            Refusal(() => view.ToTrajectories(new() { States = ["x"], Inputs = ["x"] }))
        );
        Assert.Contains("row 2 of the data", Refusal(() => view.ToTrajectories(Roles)));
        Assert.Contains("'run' has no value in row 2", Refusal(() => View("a,0,1,7", ",1,2,8").ToTrajectories(Roles)));
        Assert.Contains("no trajectories", Refusal(() => View().ToTrajectories(Roles)));
    }

    private IDataView View(params string[] lines) =>
        ml.Data.LoadFromTextFile(
            Save(string.Join('\n', lines), $"{Guid.NewGuid():N}.csv"),
            [
                new("run", DataKind.String, 0),
                new("t", DataKind.Single, 1),
                new("x", DataKind.Double, 2),
                new("u", DataKind.Int32, 3),
            ],
            separatorChar: ','
        );
}
