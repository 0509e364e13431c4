using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Analysis;

/// <summary>Forecasts windows and sums their errors, block by block: no whole forecast is ever held.</summary>
internal static class ForecastErrors
{
    private const int MostPieces = 16;

    /// <summary>Of windows of one length, which go through the model in batches.</summary>
    public static ErrorSums OfConsecutive(ModelParts model, Windows windows, int reencodeEvery)
    {
        long numbersOfWindow = Math.Max(model.Layout.Size, (long)windows.Span * model.Layout.Inputs);
        int batch = (int)Math.Clamp(Scratch.BlockNumbers / numbersOfWindow, 1, Rollout.BatchSize(model));
        long batches = (windows.Count + batch - 1) / batch;
        return InPieces(batches, windows.Span, model.Layout.Channels, (number, sums) =>
        {
            long first = number * batch;
            AddBatch(model, windows, first, (int)Math.Min(batch, windows.Count - first), reencodeEvery, sums);
        });
    }

    /// <summary>Of whole runs in even steps, or of any windows whose rows are each forecast at their index.</summary>
    public static ErrorSums OfEach(KoopmanModel model, WindowSelection windows)
    {
        int channels = model.Parts.Layout.Channels;
        if (!windows.IsEven)
            return InPieces(windows.Count, windows.MostSteps, channels, (i, sums) =>
                AddByIndex(model, windows[i], sums)
            );

        var runs = Enumerable.Range(0, (int)windows.Count).Select(i => windows[i]);
        var groups = SideBySide.Groups(model.Parts, runs, run => run.Steps);
        return InPieces(groups.Length, windows.MostSteps, channels, (i, sums) => AddRuns(model.Parts, groups[i], sums));
    }

    /// <summary>Shares tasks among pieces that depend on the work alone, so that the cores change no digit.</summary>
    private static ErrorSums InPieces(long tasks, int steps, int channels, Action<long, ErrorSums> add)
    {
        long numbersOfSums = (2L * steps) + (3L * channels);
        long affordable = Math.Max(2, 4_000_000 / numbersOfSums);
        var pieces = new ErrorSums[Math.Clamp(Math.Min(tasks, affordable), 1, MostPieces)];
        Cores.For(pieces.Length, piece =>
        {
            pieces[piece] = ErrorSums.Empty(steps, channels);
            long end = tasks * (piece + 1) / pieces.Length;
            for (long task = tasks * piece / pieces.Length; task < end; task++)
                add(task, pieces[piece]);
        });
        return pieces.Aggregate((total, piece) => total.Add(piece));
    }

    private static void AddBatch(
        ModelParts model,
        Windows windows,
        long first,
        int batch,
        int reencodeEvery,
        ErrorSums sums
    )
    {
        var layout = model.Layout;
        int inputRows = layout.InputRows(windows.Span);
        int inputSize = inputRows * layout.Inputs;
        using var scratch = Scratch.Open();
        var starts = scratch.Take(1, batch * layout.Size).Row(0);
        var inputs = scratch.Take(1, batch * inputSize).Row(0);
        var truths = new Mat<double>[batch];
        for (int member = 0; member < batch; member++)
        {
            var (index, row) = windows[first + member];
            var run = windows.Runs[index];
            int start = row + windows.History;
            layout.WriteState(run, start, starts[(member * layout.Size)..]);
            if (layout.Inputs > 0)
                run.U.Flat(start, inputRows).CopyTo(inputs[(member * inputSize)..]);
            truths[member] = run.X.RowRange(start + 1, windows.Span);
        }
        AddRollout(model, starts, inputs, truths, reencodeEvery, sums);
    }

    private static void AddRuns(ModelParts model, ScoredWindow[] runs, ErrorSums sums)
    {
        var layout = model.Layout;
        var members = SideBySide.Padded(runs);
        double[] starts = [.. members.SelectMany(run => layout.StateAt(run.Run, run.Start))];
        var inputs = layout.Inputs > 0 ? InputsOf(members, layout) : default;
        int reencodeEvery = model.ReencodingPeriod(runs[0].Options.AskedReencoding);
        AddRollout(model, starts, inputs, [.. runs.Select(run => run.Truth)], reencodeEvery, sums);
    }

    /// <summary>[run, row, input]. The inputs of a single run, which may be very long, are not copied.</summary>
    private static ReadOnlySpan<double> InputsOf(ScoredWindow[] runs, StateLayout layout)
    {
        int rows = layout.InputRows(runs[0].Steps);
        if (runs is [var single])
            return single.InputsFor(layout).Flat(0, rows);
        var all = new Mat<double>(runs.Length * rows, layout.Inputs);
        foreach (var (member, run) in runs.Index())
            run.InputsFor(layout).CopyTo(all.RowRange(member * rows, rows));
        return all.Data;
    }

    /// <summary>Starts beyond the last of the truths are padding, and are not scored.</summary>
    private static void AddRollout(
        ModelParts model,
        ReadOnlySpan<double> starts,
        ReadOnlySpan<double> inputs,
        Mat<double>[] truths,
        int reencodeEvery,
        ErrorSums sums
    )
    {
        int batch = starts.Length / model.Layout.Size;
        int steps = truths[0].Rows;
        using var scratch = Scratch.Open();
        var rows = scratch.Take(1, Rollout.LongestBlock(model, batch, steps) * model.Layout.Channels).Row(0);
        var rollout = new Rollout(model, starts, inputs, batch, steps, reencodeEvery, scratch);
        while (rollout.MoveNext())
        {
            for (int member = 0; member < truths.Length; member++)
            {
                rollout.CopyRows(member, rows);
                sums.Add(rows, truths[member].Flat(rollout.Done, rollout.Count), model.Angles, rollout.Done);
            }
        }
    }

    private static void AddByIndex(KoopmanModel model, ScoredWindow window, ErrorSums sums)
    {
        double[] steps = [.. window.Times.Select(time => Forecaster.StepsBetween(window.StartTime, time, model.Dt))];
        int reencodeEvery = model.Parts.ReencodingPeriod(window.Options.AskedReencoding);
        Stretches.RequireReach(steps.Max(), reencodeEvery);
        int block = Rollout.LongestBlock(model.Parts, 1, steps.Length);
        using var scratch = Scratch.Open();
        var rows = scratch.Take(1, block * model.Parts.Layout.Channels).Row(0);
        for (int done = 0; done < steps.Length; done += block)
        {
            int count = Math.Min(block, steps.Length - done);
            Stretches.Forecast(model, window.Run.X.Row(window.Start), steps.AsSpan(done, count), reencodeEvery, rows);
            sums.Add(rows, window.Truth.Flat(done, count), model.Parts.Angles, done);
        }
    }
}
