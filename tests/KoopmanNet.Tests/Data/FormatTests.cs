using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Data;

public class FormatTests(PythonFiles files) : DataFolder, IClassFixture<PythonFiles>
{
    private const string One = "0,1 2,3 4,5 6,7",
        Timed = "0:0,1 0.5:2,3 1:4,5 1.5:6,7";

    [SkippableFact]
    public void Every_type_order_and_byte_order_gives_the_same_numbers()
    {
        var paths = FilePatterns.Expand([files["type-*"]], "");
        Assert.True(paths.Count > 70);
        Assert.All(paths, path => Assert.Equal((path, One), (path, Show(TrajectoryFile.Read(path)))));
    }

    [SkippableTheory]
    [InlineData("runs.npy", false)]
    [InlineData("runs-f.npy", false)]
    [InlineData("runs-columns.npy", true)]
    [InlineData("runs.npz", false)]
    [InlineData("shared-time.npz", false)]
    [InlineData("runs-plain.mat", false)]
    [InlineData("runs-zipped.mat", false)]
    [InlineData("cells-plain.mat", true)]
    [InlineData("cells-zipped.mat:y", true)]
    [InlineData("cells-v73.mat", true)]
    [InlineData("structs-zipped.mat:s.x", false)]
    [InlineData("runs.h5", false)]
    [InlineData("groups.h5:*/x", false)]
    [InlineData("runs.xlsx:Run*", false)]
    public void Stacks_cells_groups_and_sheets_are_runs(string name, bool columns)
    {
        var data = TrajectoryFile.Read(files[name], new() { SnapshotsAreColumns = columns });
        Assert.Equal([4, 4, 4], data.Select(run => run.Length));
        Assert.Equal(Enumerable.Range(0, 24).Select(i => (double)i), data.SelectMany(run => run.X.Data));
        Assert.Equal(3, data.Select(run => run.Name).Distinct().Count());
    }

    [SkippableTheory]
    [InlineData("vectors.npz")]
    [InlineData("named.npz:X")]
    [InlineData("shared-time.npz")]
    [InlineData("struct-plain.mat")]
    [InlineData("struct-zipped.mat:log")]
    [InlineData("structs-plain.mat")]
    [InlineData("structs-zipped.mat:s.x")]
    [InlineData("named-zipped.mat:X")]
    [InlineData("groups.h5:run*")]
    [InlineData("groups.h5:/run1/x")]
    [InlineData("savetxt.txt")]
    [InlineData("pandas.csv")]
    [InlineData("pandas-german.csv")]
    [InlineData("pandas-dates.csv")]
    [InlineData("pandas.xlsx")]
    [InlineData("dates.xlsx")]
    [InlineData("clock.xlsx:data")]
    public void The_index_may_be_a_column_or_another_variable(string name)
    {
        var data = TrajectoryFile.Read(files[name], new() { Time = "t" });
        Assert.Equal(Timed, Show(data).Split(" | ")[0].Split('@')[^1]);
        Assert.Equal(Show(data), Show(TrajectoryFile.ReadFor([files[name]], data.Columns, 0.5)));
    }

    [SkippableTheory]
    [InlineData("named.npz")]
    [InlineData("named-plain.mat")]
    public void Inputs_may_be_another_variable(string name)
    {
        var data = TrajectoryFile.Read(files[name], new() { Time = "t", Inputs = ["U"] });
        Assert.StartsWith("0:0,1/100,101 0.5:2,3/102,103", Show(data));
        Assert.Equal(["U[0]", "U[1]"], data.Columns.Inputs);
        Assert.Equal(Show(data), Show(TrajectoryFile.ReadFor([files[name]], data.Columns, 0.5)));
    }

    [SkippableFact]
    public void Beside_a_stack_a_matrix_is_one_channel_and_inputs_may_end_a_sample_early()
    {
        var data = TrajectoryFile.Read(files["driven.npz"], new() { Time = "t", Inputs = ["u"] });
        Assert.EndsWith("X[2]@0:16,17/116 0.5:18,19/118 1:20,21/120 1.5:22,23/0", Show(data));
        Assert.Empty(data.Warnings);
    }

    [SkippableFact]
    public void A_held_out_variable_does_not_take_the_training_runs_times()
    {
        var trained = TrajectoryFile.Read(files["held-out.mat:Y"], new() { Time = "T" });
        var data = TrajectoryFile.ReadFor([files["held-out.mat:Z"]], trained.Columns, 0.5);
        Assert.Equal($"Z{{1}}@{One} | Z{{2}}@{One}", Show(data));
        Warns(data, "other runs");
    }

    [SkippableFact]
    public void An_error_in_a_sheet_splits_the_run() =>
        Warns(TrajectoryFile.Read(files["error.xlsx"]), "the first at row 7 of sheet 'Data'");

    [SkippableFact]
    public void Snapshots_may_be_columns()
    {
        var columns = new ReadOptions { SnapshotsAreColumns = true };
        Assert.Equal(One, Show(TrajectoryFile.Read(files["columns.npy"], columns)));
        Assert.Equal(One, Show(TrajectoryFile.Read(files["columns.csv"], columns)));
        Assert.Equal(Timed, Show(TrajectoryFile.Read(files["pandas-columns.csv"], columns with { Time = "t" })));
        Warns(TrajectoryFile.Read(files["columns.npy"]), "data.snapshots_are_columns");
        var model = new ColumnNames { States = ["a", "b"] };
        Assert.Equal(One, Show(TrajectoryFile.ReadFor([files["columns.npy"]], model, 1)));
        Assert.Equal(One, Show(TrajectoryFile.ReadFor([files["pandas.csv"]], model, 1, columns)));
        Assert.Equal("2,3", Show(TrajectoryFile.ReadFor([files["state.npy"]], model, 1)));
    }

    [SkippableTheory]
    [InlineData("complex.npy")]
    [InlineData("complex-f.npy")]
    [InlineData("complex.npz")]
    [InlineData("complex-plain.mat")]
    [InlineData("complex-zipped.mat")]
    [InlineData("complex.h5")]
    public void A_complex_channel_becomes_two(string name)
    {
        var data = TrajectoryFile.Read(files[name]);
        Assert.Equal("0,100,1,101 2,102,3,103 4,104,5,105 6,106,7,107", Show(data));
        Assert.Equal(["x0.re", "x0.im", "x1.re", "x1.im"], data.Columns.States);
        Warns(data, "complex");
        Assert.StartsWith("1,101 3,103", Show(TrajectoryFile.Read(files[name], new() { States = ["x1"] })));
    }

    [SkippableTheory]
    [InlineData("long-c.npy", true)]
    [InlineData("long-f.npy", true)]
    [InlineData("long-c.npz", true)]
    [InlineData("long-f.npz", false)]
    [InlineData("long-plain.mat", true)]
    [InlineData("long-zipped.mat", false)]
    [InlineData("long.h5", true)]
    [InlineData("long-lzf.h5", true)]
    public void Long_arrays_read_whole_and_in_blocks(string name, bool streams)
    {
        var options = new ReadOptions { Time = "x1", States = ["x2", "x0"] };
        var run = Assert.Single(TrajectoryFile.Read(files[name], options));
        Assert.True(
            run.Length == 200_000
                && Enumerable
                    .Range(0, run.Length)
                    .All(i => (run.X[i, 1], run.T![i], run.X[i, 0]) == (3 * i, (3 * i) + 1, (3 * i) + 2))
        );
        var pieces = new RunReader([files[name]], options).Stream(0).ToList();
        Assert.Equal(streams, pieces.Count > 5);
        Assert.True(run.X.Data.SequenceEqual(pieces.SelectMany(piece => piece.Rows.X.Data)));
    }

    [SkippableTheory]
    [InlineData("named.npz", "'X' (4 × 2), 'U' (4 × 2)")]
    [InlineData("named.npz:Z", "no variable 'Z'")]
    [InlineData("named.npz:note", "not plain numbers")]
    [InlineData("cells-plain.mat:title", "is text")]
    [InlineData("groups.h5", "'run2/x' (4 × 2)")]
    [InlineData("runs.xlsx", "'Run 0', 'Run 1', 'Run 2'")]
    [InlineData("objects.npy", "never loaded")]
    [InlineData("pickle.npy", "never loaded")]
    [InlineData("field.npy", "Reshape")]
    [InlineData("infinite.npy", "row 3")]
    [InlineData("sparse.mat", "full(")]
    [InlineData("version4.mat", "-v7")]
    [InlineData("deep.mat", "32 deep")]
    [InlineData("loop.h5", "32 deep")]
    [InlineData("unwritten.h5", "expands")]
    public void What_cannot_be_read_is_explained(string name, string part)
    {
        string path = files[name];
        Assert.Contains(part, Refusal(() => TrajectoryFile.Read(path)));
    }

    /// <summary>
    /// Where the numbers have a checksum, an answer must be the right one. Elsewhere a changed byte may be a changed
    /// number.
    /// </summary>
    [SkippableTheory]
    [InlineData("runs.npy", false)]
    [InlineData("complex-f.npy", false)]
    [InlineData("complex.npz", true)]
    [InlineData("named.npz:X", true)]
    [InlineData("cells-plain.mat", false)]
    [InlineData("structs-plain.mat", false)]
    [InlineData("complex-plain.mat", false)]
    [InlineData("complex-zipped.mat", true)]
    [InlineData("pandas.csv", false)]
    [InlineData("pandas-dates.csv", false)]
    [InlineData("pandas-german.csv", false)]
    [InlineData("savetxt.txt", false)]
    public void A_mutated_file_is_refused_or_read_but_never_crashes(string name, bool checksummed)
    {
        var (file, part) = FilePatterns.Split(files[name]);
        var options = new ReadOptions
        {
            Variable = part,
            Time = name.StartsWith("pandas", StringComparison.Ordinal) ? "t" : null,
        };
        string right = Show(TrajectoryFile.Read(file, options));
        byte[] sound = File.ReadAllBytes(file);
        int refused = 0,
            rounds = int.TryParse(Environment.GetEnvironmentVariable("KOOPMAN_FUZZ_ROUNDS"), out int asked)
                ? asked
                : 250;
        for (int seed = 0; seed < rounds; seed++)
        {
            string path = Save(Mutate(sound, new(seed)), "mutated" + Path.GetExtension(file));
            try
            {
                string read = Show(TrajectoryFile.Read(path, options));
                Assert.True(!checksummed || read == right, $"Seed {seed} gave {read}.");
            }
            catch (KoopmanException e)
            {
                Assert.Contains("mutated", e.Message);
                refused++;
            }
        }
        Assert.InRange(refused, rounds / 10, rounds - 1);
    }

    private static byte[] Mutate(byte[] sound, Rng rng)
    {
        List<byte> bytes = [.. sound];
        ReadOnlySpan<byte> telling = [0, 1, 8, 14, 15, 0x7F, 0x80, 0xFF, .. "\n\",;# 9(-"u8];
        for (int edits = 1 + rng.Below(3); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = rng.Below(bytes.Count),
                length = Math.Min(1 + rng.Below(16), bytes.Count - at);
            switch (rng.Below(8))
            {
                case 0 when at > 8:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                case 1:
                    bytes.RemoveRange(at, length);
                    break;
                case 2:
                    bytes.InsertRange(at, bytes.GetRange(at, length));
                    break;
                case 3 or 4:
                    bytes[at] ^= (byte)(1 << rng.Below(8));
                    break;
                default:
                    bytes[at] = telling[rng.Below(telling.Length)];
                    break;
            }
        }
        return [.. bytes];
    }
}
