using KoopmanNet.Cli.Report;
using KoopmanNet.Numerics;

namespace KoopmanNet.Cli.Streaming;

/// <summary>What a report needs of a part that is not in memory.</summary>
internal static class WindowSample
{
    /// <summary>
    /// Some of the scored windows, spread over the part and each a run of its own, and the scores of repeating the first state in all of
    /// them. Only the first rank's are of the whole part.
    /// </summary>
    public static (Trajectories Windows, Scores Floor) Draw(StreamedPart part, int history, int horizon)
    {
        var (columns, dt) = (part.Shard.Columns, part.Shard.Spacing.Dt);
        int rows = history + horizon + 1, states = columns.States.Count, inputs = columns.Inputs.Count, size = checked(1 + (rows * (states + inputs)));
        int most = (int)Math.Clamp(Math.Min(Exhibit.MostValues, part.Ranks.Memory / 8 / 64) / size, 1, Exhibit.MostWindows);
        long every = 1 + (part.Rows / horizon / most), seen = 0;
        var floor = ErrorSums.Empty(horizon, states);
        List<double[]> kept = [];
        part.Pass(history, horizon, windows =>
        {
            for (long i = 0; i < windows.Count; i++)
            {
                var (index, first) = windows[i];
                var window = windows.Runs[index].Slice(first, rows, dt);
                floor.AddRepeated(window.X.Row(history), window.X.Flat(history + 1, horizon));
                if (seen++ % every == 0)
                    kept.Add([window.Start, .. window.X.Flat(0, rows), .. inputs == 0 ? default : window.U.Flat(0, rows)]);
            }
        });
        var all = part.Ranks.Reduce(new Summary(0, Mat.Build(kept.Count, size, (i, j) => kept[i][j])), (a, b) =>
        {
            int[] chosen = Exhibit.Spread(a.Values.Rows + b.Values.Rows, Math.Max(2, most));
            return new(0, Mat.Build(chosen.Length, size, (i, j) => chosen[i] < a.Values.Rows ? a.Values[chosen[i], j] : b.Values[chosen[i] - a.Values.Rows, j]));
        }).Values;
        // A rank with no rows of the part shows nothing, but needs some data to say so.
        all = all.Rows == 0 ? new(1, size) : all;
        var runs = Enumerable.Range(0, all.Rows).Select(i => new Trajectory(
            new Mat<double>(all.Data, (i * size) + 1, rows, states, states), [.. Enumerable.Range(0, rows).Select(row => all[i, 0] + (row * dt))],
            new Mat<double>(all.Data, (i * size) + 1 + (rows * states), rows, inputs, inputs), null));
        return (new(runs, dt, columns), part.Ranks.Reduce(floor, (a, b) => a.Add(b)).ToScores([]));
    }
}
