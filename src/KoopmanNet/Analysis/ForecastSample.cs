using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Analysis;

/// <summary>Is shown a row of a forecast, whose angles are within half a turn of the truth's.</summary>
/// <param name="forecast">The forecast's number in its sample.</param>
/// <param name="step">The lead time, from 1.</param>
/// <param name="row">What the model expects.</param>
/// <param name="truth">What was measured.</param>
internal delegate void ForecastRowVisitor(int forecast, int step, ReadOnlySpan<double> row, ReadOnlySpan<double> truth);

/// <summary>Some forecasts of one length, spread over all the starts in some runs that leave room for them.</summary>
internal sealed class ForecastSample
{
    // The fractional parts of its multiples are spread evenly, and never repeat.
    private const double GoldenRatio = 1.618033988749895;

    private readonly StateLayout layout;
    private readonly (Run Run, int Row)[] starts;

    /// <param name="runs">Evenly spaced rows.</param>
    /// <param name="layout">What makes up a state.</param>
    /// <param name="history">The rows of a run before its first start.</param>
    /// <param name="steps">The length of each forecast.</param>
    /// <param name="most">The most forecasts.</param>
    public ForecastSample(Run[] runs, StateLayout layout, int history, int steps, long most)
    {
        this.layout = layout;
        Steps = steps;
        var windows = new Windows(runs, layout, span: steps, stride: 1, history);
        starts = new (Run, int)[Math.Min(windows.Count, most)];
        for (int i = 0; i < starts.Length; i++)
        {
            // Starts that were evenly spaced could all fall on one phase of an oscillation.
            long from = i * windows.Count / starts.Length;
            long to = (i + 1) * windows.Count / starts.Length;
            var (run, row) = windows[from + (long)(i * GoldenRatio % 1 * (to - from))];
            starts[i] = (windows.Runs[run], row + windows.History);
        }
    }

    public int Count => starts.Length;

    public int Steps { get; }

    /// <summary>The longest forecast that some runs hold after so many rows of history.</summary>
    public static int Reach(Run[] runs, int history) =>
        runs.Select(run => run.X.Rows).DefaultIfEmpty().Max() - history - 1;

    /// <summary>
    /// Roughly the arithmetic of a step: K, a decoding and an encoding, and a share for the layers between.
    /// </summary>
    public static double FlopsOfStep(ModelParts model)
    {
        const double OfNetworks = 20_000;
        double side = model.Dynamics.Side;
        return (2 * side * (side + model.Layout.Channels + model.Layout.EncoderSize)) + OfNetworks;
    }

    /// <summary>The state that a forecast starts from.</summary>
    public double[] State(int forecast) => layout.StateAt(starts[forecast].Run, starts[forecast].Row);

    /// <summary>The newest row of that state.</summary>
    public ReadOnlySpan<double> FirstRow(int forecast) => starts[forecast].Run.X.Row(starts[forecast].Row);

    /// <summary>The rows of inputs that drive a forecast.</summary>
    public ReadOnlySpan<double> Inputs(int forecast) =>
        layout.Inputs == 0 ? default : starts[forecast].Run.U.Flat(starts[forecast].Row, layout.InputRows(Steps));

    /// <summary>Makes the forecasts in batches, and shows each row once. No whole forecast is ever held.</summary>
    public void Forecast(ModelParts model, int reencodeEvery, ForecastRowVisitor visit)
    {
        long numbersEach = Math.Max(layout.Size, (long)Steps * layout.Inputs);
        int batch = (int)Math.Clamp(Scratch.BlockNumbers / numbersEach, 1, Rollout.BatchSize(model));
        for (int first = 0; first < Count; first += batch)
            ForecastBatch(model, reencodeEvery, first, Math.Min(batch, Count - first), visit);
    }

    private void ForecastBatch(ModelParts model, int reencodeEvery, int first, int batch, ForecastRowVisitor visit)
    {
        int channels = layout.Channels;
        int inputSize = layout.InputRows(Steps) * layout.Inputs;
        using var scratch = Scratch.Open();
        var states = scratch.Take(1, batch * layout.Size).Row(0);
        var inputs = scratch.Take(1, batch * inputSize).Row(0);
        var rows = scratch.Take(1, Rollout.LongestBlock(model, batch, Steps) * channels).Row(0);
        for (int member = 0; member < batch; member++)
        {
            var (run, row) = starts[first + member];
            layout.WriteState(run, row, states[(member * layout.Size)..]);
            Inputs(first + member).CopyTo(inputs[(member * inputSize)..]);
        }

        var rollout = new Rollout(model, states, inputs, batch, Steps, reencodeEvery, scratch);
        while (rollout.MoveNext())
        {
            for (int member = 0; member < batch; member++)
            {
                var (run, start) = starts[first + member];
                var truth = run.X.Flat(start + rollout.Done + 1, rollout.Count);
                rollout.CopyRows(member, rows);
                model.Angles.MoveNear(rows, truth, channels);
                for (int row = 0; row < rollout.Count; row++)
                {
                    int at = row * channels;
                    visit(first + member, rollout.Done + row + 1, rows.Slice(at, channels), truth.Slice(at, channels));
                }
            }
        }
    }
}
