using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Report;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>
/// Some of the scored windows of a part that is not in memory, spread over it, for a report to draw. Each is kept as
/// one row of a matrix: the time of its start, its states, and its inputs.
/// </summary>
internal sealed class WindowSample
{
    private readonly StreamedPart part;
    private readonly int history;
    private readonly int horizon;
    private readonly int channels;
    private readonly int inputs;

    // The rows that are kept of each window, which is cut short if it is too large for memory.
    private readonly int rows;
    private readonly int numbersEach;
    private readonly int mostWindows;

    public WindowSample(StreamedPart part, int history, int horizon)
    {
        this.part = part;
        this.history = history;
        this.horizon = horizon;
        channels = part.Columns.States.Count;
        inputs = part.Columns.Inputs.Count;
        long affordable = part.Ranks.Memory / 64 / sizeof(double);
        long budget = part.Ranks.Broadcast(Math.Min(4L * ReportData.MaxValues, affordable));
        rows = (int)Math.Clamp(budget / part.Width, history + 2, history + horizon + 1);
        numbersEach = checked(1 + (rows * part.Width));
        mostWindows = (int)Math.Clamp(Math.Min(ReportData.MaxValues, budget) / numbersEach, 1, ReportData.MaxWindows);
    }

    /// <summary>
    /// The windows, each a run of its own, and the scores of repeating the first state in all the windows. Only the
    /// first rank's are of the whole part.
    /// </summary>
    public (Trajectories Windows, Scores Floor) Draw()
    {
        // A part has no more windows than its rows over the horizon, so there is room for all that this stride keeps.
        long stride = 1 + (part.Rows / horizon / mostWindows);
        var kept = new Mat<double>(mostWindows, numbersEach);
        int keptCount = 0;
        long seen = 0;
        var floor = ErrorSums.Empty(horizon, channels);
        part.ForEachBatch(StateLayout.Of(part.Columns, 0), history, horizon, windows =>
        {
            for (long i = 0; i < windows.Count; i++)
            {
                var (run, first) = windows[i];
                var window = windows.Runs[run].Slice(first, history + horizon + 1, part.Spacing.Dt);
                floor.AddRepeated(window.X.Row(history), window.X.Flat(history + 1, horizon), Angles.None);
                if (seen % stride == 0)
                {
                    Pack(window, kept, keptCount);
                    keptCount++;
                }
                seen++;
            }
        });

        var all = part.Ranks.Reduce(new Summary(0, kept.RowRange(0, keptCount)), Merge).Values;
        // A rank with no rows of the part shows nothing, but needs some data to say so.
        var shown = all.Rows == 0 ? kept : all;
        var runs = Enumerable.Range(0, shown.Rows).Select(i => Unpack(shown, i));
        var scores = part.Ranks.Reduce(floor, (earlier, later) => earlier.Add(later)).ToScores([]);
        return (new(runs, part.Spacing.Dt, part.Columns), scores);
    }

    private Summary Merge(Summary earlier, Summary later)
    {
        int earlierCount = earlier.Values.Rows;
        int[] chosen = Thinning.Spread(earlierCount + later.Values.Rows, Math.Max(2, mostWindows));
        var merged = new Mat<double>(chosen.Length, numbersEach);
        foreach (var (i, window) in chosen.Index())
        {
            var source = window < earlierCount ? earlier.Values.Row(window) : later.Values.Row(window - earlierCount);
            source.CopyTo(merged.Row(i));
        }
        return new(0, merged);
    }

    private void Pack(Run window, Mat<double> sample, int i)
    {
        sample[i, 0] = window.Start;
        window.X.RowRange(0, rows).CopyTo(States(sample, i));
        window.U.RowRange(0, rows).CopyTo(Inputs(sample, i));
    }

    private Trajectory Unpack(Mat<double> sample, int i)
    {
        double[] times = [.. Enumerable.Range(0, rows).Select(row => sample[i, 0] + (row * part.Spacing.Dt))];
        return new(States(sample, i), times, Inputs(sample, i), null);
    }

    private Mat<double> States(Mat<double> sample, int i) =>
        new(sample.Data, (i * numbersEach) + 1, rows, channels, channels);

    private Mat<double> Inputs(Mat<double> sample, int i) =>
        new(sample.Data, (i * numbersEach) + 1 + (rows * channels), rows, inputs, inputs);
}
