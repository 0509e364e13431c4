using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// The fixed affine maps between the data's units and the numbers that the networks see. The encoder reads features:
/// the POD coordinates of the scaled, delayed state. The decoder writes targets: the scaled newest row, or its leading POD
/// coordinates where the data is wide.
/// </summary>
internal sealed class Coordinates
{
    private const int FewestWideChannels = 17,
        MostModes = 64;

    // The share of the variance that a reduction may drop, which is below what a network on wide data reaches.
    private const double Negligible = 1e-7;

    private readonly StateLayout layout;
    private readonly int delays;
    private readonly Pipeline toTargets;

    public Coordinates(PairSource source, Trajectories data, AutoencoderOptions model, List<string> warnings)
    {
        delays = source.Delays;
        layout = source.Layout;
        var rows = PairSource.Of(data, StateLayout.Of(data.Columns, 0));
        var moments = Moments.Of(rows);
        int channels = source.Channels,
            most = Math.Max(MostModes, 2 * model.Latent);
        Scaling = moments.Standardise(
            model.Scaling == ChannelScaling.Auto ? moments.IsField : model.Scaling == ChannelScaling.Shared
        );
        var pod = Leading(Pod.Of(rows, new(channels, Scaling), most), model.Latent);
        if (pod.Modes.Rows == 0)
        {
            throw new KoopmanException(
                "Every pair of training rows starts from the same state, so a network has nothing to learn. "
                    + "Check the columns, give more rows, or use linear observables."
            );
        }
        if (channels < FewestWideChannels)
        {
            (toTargets, FromTargets) = (new(channels, Scaling), [Scaling.Inverse()]);
        }
        else
        {
            // With this gain a mean over the modes equals the mean over the channels.
            double gain = Math.Sqrt((double)pod.Modes.Rows / channels);
            (toTargets, FromTargets) = (
                new(channels, Scaling, new Dense(pod.Modes.Times(gain))),
                [new Dense(pod.Modes.Transposed().Times(1 / gain)), Scaling.Inverse()]
            );
            double dropped =
                1
                - (
                    pod.Deviations.Sum(d => d * d)
                    / moments.Deviation.Zip(Scaling.Factor, (d, f) => d * f * d * f).Sum()
                );
            if (dropped > 0.01)
                warnings.Add(
                    $"The networks see the {pod.Modes.Rows} leading POD modes of the {channels} channels, which leave out {dropped:P0} of the variance. "
                        + $"A latent size above {most / 2} keeps more."
                );
        }

        var stacked = Scaling;
        if (delays > 0)
        {
            // Each delay has its own mean. With a common one, their small differences would pass for a weak mode that is constant.
            stacked = new(
                [.. Moments.Of(source).Mean.Select(mean => -mean)],
                [.. Enumerable.Repeat(Scaling.Factor, delays + 1).SelectMany(row => row)],
                new double[source.StateSize]
            );
            pod = Leading(Pod.Of(source, new(source.StateSize, stacked), most), model.Latent);
        }
        ToFeatures = new(source.StateSize, stacked, new Dense(Whitened(pod)));
        InputScaling = InputMoments(source.All!);
    }

    /// <summary>Centres and scales a row.</summary>
    public Scaling Scaling { get; }

    public Scaling InputScaling { get; }

    /// <summary>Takes a delayed state to its features, largest variance first.</summary>
    public Pipeline ToFeatures { get; }

    public Layer[] FromTargets { get; }

    public int Targets => toTargets.Outputs;

    /// <summary>Writes [features; targets; inputs], a column for the first state of each window from <paramref name="first"/> on.</summary>
    public void Write(Windows windows, long first, Mat<double> block)
    {
        int features = ToFeatures.Outputs;
        for (int at = 0; at < block.Cols; at += ToFeatures.BlockSize)
        {
            using var scratch = Scratch.Open();
            var part = block.ColRange(at, Math.Min(ToFeatures.BlockSize, block.Cols - at));
            Mat<double> state = scratch.Take(ToFeatures.Inputs, part.Cols),
                inputs = part.RowRange(features + Targets, InputScaling.Inputs);
            windows.States(first + at, 0, state);
            windows.Inputs(first + at, inputs);
            ToFeatures.Apply(state, part.RowRange(0, features));
            toTargets.Apply(
                state.RowRange(state.Rows - toTargets.Inputs, toTargets.Inputs),
                part.RowRange(features, Targets)
            );
            InputScaling.Apply(inputs, inputs);
        }
    }

    /// <summary>The runs that hold a window of this horizon, as the networks see them.</summary>
    public WindowTable<T> Table<T>(IEnumerable<Run> runs, int horizon)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var states = new Windows(runs.Where(run => run.X.Rows > delays + horizon), layout, 0);
        int width = ToFeatures.Outputs + Targets + InputScaling.Inputs;
        KoopmanException.Require(
            states.Count * width <= Array.MaxLength,
            "data.train",
            $"{states.Count:N0} rows of {width} values are more than the {Array.MaxLength:N0} values that a training can hold. Give it fewer rows."
        );
        var table = new Mat<T>((int)states.Count, width);
        Cores.ForRanges(table.Rows, 1024, (first, count) =>
        {
            using var scratch = Scratch.Open();
            var block = scratch.Take(width, count);
            Write(states, first, block);
            Store(block, table.Flat(first, count));
        });
        List<int> starts = [];
        for (int i = 0, at = 0; i < states.Runs.Length; at += states.Runs[i++].X.Rows - delays)
            starts.AddRange(Enumerable.Range(at, states.Runs[i].X.Rows - delays - horizon));
        return new(table, [.. starts], horizon);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Store<T>(in Mat<double> block, Span<T> rows)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < block.Rows; i++)
        {
            var values = block.Row(i);
            for (int j = 0; j < values.Length; j++)
                rows[(j * block.Rows) + i] = T.CreateTruncating(values[j]);
        }
    }

    private static Pod Leading(Pod pod, int fewest)
    {
        int kept = pod.Deviations.Length;
        double allowed = Negligible * pod.Deviations.Sum(d => d * d);
        while (kept > fewest && (allowed -= Math.Pow(pod.Deviations[kept - 1], 2)) > 0)
            kept--;
        return new(pod.Modes.RowRange(0, kept), pod.Deviations[..kept]);
    }

    /// <summary>
    /// Gives the first mode a deviation of 1, and lifts the weak ones part of the way. With delays they hold the rates of change,
    /// and K would have to magnify them.
    /// </summary>
    private static Mat<double> Whitened(Pod pod)
    {
        const double Weakest = 0.1;
        double[] gains = [.. pod.Deviations.Select(d => Math.Max(Math.Sqrt(d / pod.Deviations[0]), Weakest) / d)];
        return Mat.Build(pod.Modes.Rows, pod.Modes.Cols, (i, j) => gains[i] * pod.Modes[i, j]);
    }

    /// <summary>Standardises the inputs that act on some pair. One that never varies becomes zero, so that it gets no effect.</summary>
    private static Scaling InputMoments(Windows pairs)
    {
        int inputs = pairs.Runs[0].U.Cols;
        double[] before = new double[inputs],
            factor = new double[inputs];
        for (int j = 0; j < inputs; j++)
        {
            var values = pairs.Runs.SelectMany(run =>
                Enumerable.Range(pairs.History, run.U.Rows - pairs.History - 1).Select(row => run.U[row, j])
            );
            double origin = values.First(),
                mean = origin + values.Average(value => value - origin);
            double deviation = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
            (before[j], factor[j]) = (-mean, deviation > 1e-13 * Math.Abs(mean) ? 1 / deviation : 0);
        }
        return new(before, factor, new double[inputs]);
    }
}
