using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Report;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>What a report needs of a part that is not in memory.</summary>
internal static class WindowSample
{
    /// <summary>
    /// Some of the scored windows, spread over the part and each a run of its own, and the scores of repeating the first state in all of
    /// them. A window too large for memory is cut short. Only the first rank's are of the whole part.
    /// </summary>
    public static (Trajectories Windows, Scores Floor) Draw(StreamedPart part, int history, int horizon)
    {
        var (columns, dt) = (part.Shard.Columns, part.Shard.Spacing.Dt);
        int states = columns.States.Count,
            inputs = columns.Inputs.Count;
        long budget = part.Ranks.Broadcast(Math.Min(4L * ReportData.MaxValues, part.Ranks.Memory / 8 / 64));
        int rows = (int)Math.Clamp(budget / (states + inputs), history + 2, history + horizon + 1),
            size = checked(1 + (rows * (states + inputs)));
        int most = (int)Math.Clamp(Math.Min(ReportData.MaxValues, budget) / size, 1, ReportData.MaxWindows);
        long every = 1 + (part.Rows / horizon / most),
            seen = 0;
        var floor = ErrorSums.Empty(horizon, states);
        // A part has no more windows than its rows over the horizon, so these hold all that are kept.
        var (kept, count) = (new Mat<double>(most, size), 0);
        part.Pass(StateLayout.Of(columns, history), history, horizon, windows =>
        {
            for (long i = 0; i < windows.Count; i++)
            {
                var (index, first) = windows[i];
                var window = windows.Runs[index].Slice(first, history + horizon + 1, dt);
                floor.AddRepeated(window.X.Row(history), window.X.Flat(history + 1, horizon));
                if (seen++ % every != 0)
                    continue;
                kept[count, 0] = window.Start;
                window.X.RowRange(0, rows).CopyTo(States(kept, count));
                window.U.RowRange(0, rows).CopyTo(Inputs(kept, count++));
            }
        });
        var all = part
            .Ranks.Reduce(new Summary(0, kept.RowRange(0, count)), (a, b) =>
            {
                int[] chosen = Thinning.Spread(a.Values.Rows + b.Values.Rows, Math.Max(2, most));
                return new(
                    0,
                    Mat.Build(chosen.Length, size, (i, j) =>
                        chosen[i] < a.Values.Rows ? a.Values[chosen[i], j] : b.Values[chosen[i] - a.Values.Rows, j]
                    )
                );
            })
            .Values;
        // A rank with no rows of the part shows nothing, but needs some data to say so.
        all = all.Rows == 0 ? kept : all;
        var runs = Enumerable
            .Range(0, all.Rows)
            .Select(i => new Trajectory(
                States(all, i),
                [.. Enumerable.Range(0, rows).Select(row => all[i, 0] + (row * dt))],
                Inputs(all, i),
                null
            ));
        return (new(runs, dt, columns), part.Ranks.Reduce(floor, (a, b) => a.Add(b)).ToScores([]));

        // A window is a row: the index of its start, its states, and its inputs.
        Mat<double> States(Mat<double> windows, int i) => new(windows.Data, (i * size) + 1, rows, states, states);

        Mat<double> Inputs(Mat<double> windows, int i) =>
            new(windows.Data, (i * size) + 1 + (rows * states), rows, inputs, inputs);
    }
}
