using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Data.Fields;

public sealed class SnapshotFileTests : FieldFolder
{
    private const int Files = 30;

    private static readonly (int Y, int X)[] Points =
    [
        .. Enumerable.Range(0, Rows * Columns).Select(point => Math.DivRem(point, Columns)),
    ];

    [Fact]
    public void Coordinates_that_repeat_make_each_file_a_snapshot()
    {
        for (int t = 0; t < Files; t++)
            SavePoints($"flow_{t}.csv", t, Points);
        Assert.Contains("'Points:0', 'Points:1' repeat in every file", InitAndTrain("@flow_*.csv"));
        AssertWave();

        Succeeds("predict", "@run", "--from", "@flow_9.csv", "--steps", "2", "--out", "@out.npz");
        AssertClose(Values([2, Rows, Columns], i => Wave(10 + i[0], i[1], i[2])), Load("out.npz", "u").Values);
        Assert.Equal(Values([Columns], i => 0.5 * i[0]), Load("out.npz", "Points_0").Values);
    }

    [Theory]
    [InlineData(0, "12 × 16 points (Points:1, Points:0), with 16 values masked")]
    [InlineData(0.01, "176 points (Points:0, Points:1)")]
    public void Rows_in_any_order_find_their_points_on_a_lattice_or_a_mesh(double shear, string found)
    {
        var rng = new Rng(0);
        (int Y, int X)[] outside = [.. Points.Where(point => point is not (>= 4 and < 8, >= 4 and < 8))];
        for (int t = 0; t < Files; t++)
        {
            rng.Shuffle<(int, int)>(outside);
            SavePoints($"flow_{t}.csv", t, outside, shear);
        }
        Assert.Contains(found, InitAndTrain("@flow_*.csv"));
        AssertWave();
    }

    [Fact]
    public void Folders_that_are_named_by_time_give_the_order_and_the_step()
    {
        for (int t = 0; t < Files; t++)
            SavePoints(FormattableString.Invariant($"{0.25 * t}/U.csv"), t, Points);
        InitAndTrain("@*/U.csv");
        AssertWave(dt: 0.25);
    }

    [Fact]
    public void A_missing_file_is_a_gap_in_time()
    {
        foreach (int t in Enumerable.Range(0, Files).Where(t => t != 11))
            SavePoints($"flow_{t}.csv", t, Points);
        Assert.Contains("not evenly spaced", InitAndTrain("@flow_*.csv"));
        AssertWave();
    }

    [Fact]
    public void Bare_arrays_that_resemble_the_next_are_snapshots()
    {
        for (int t = 0; t < Files; t++)
            SaveArray($"frame{t}.npy", [Rows, Columns], i => Wave(t, i[0], i[1]));
        Assert.Contains("resembles the next", InitAndTrain("@frame*.npy"));
        AssertWave();
    }

    [Fact]
    public void Runs_that_share_their_times_stay_runs()
    {
        for (int run = 0; run < 12; run++)
        {
            double[] Row(int t) => [t, .. Enumerable.Range(0, 5).Select(x => Wave(t, run, x))];
            Save(Csv("t,x,y,z,a,b", Enumerable.Range(0, 20).Select(Row)), $"named{run}.csv");
            SaveArray($"bare{run}.npy", [20, 6], i => Row(i[0])[i[1]]);
        }
        Assert.Contains("240 rows in 12 runs", Succeeds("init", "@named*.csv").Error);
        Assert.Contains("240 rows in 12 runs", Succeeds("init", "@bare*.npy").Error);
    }

    [Fact]
    public void A_mesh_that_moves_is_refused()
    {
        string[] files = [SavePoints("0.csv", 0, Points), SavePoints("1.csv", 1, Points, shear: 0.01)];
        var options = new ReadOptions { FilesAreSnapshots = true, Coordinates = ["Points:0", "Points:1"] };
        Assert.Contains("If the mesh moves", Refusal(() => TrajectoryFile.Read(files, options)));
    }

    /// <summary>As ParaView exports a snapshot. A shear takes the points off their lattice.</summary>
    private string SavePoints(string name, int t, (int Y, int X)[] points, double shear = 0)
    {
        var rows = points.Select(point =>
            new[] { Wave(t, point.Y, point.X), (0.5 * point.X) + (shear * point.Y), point.Y }
        );
        return Save(Csv("u,Points:0,Points:1", rows), name);
    }
}
