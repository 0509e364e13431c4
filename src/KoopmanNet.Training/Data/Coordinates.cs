using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// The fixed affine maps between the data's units and the numbers that the networks see. The encoder reads features:
/// the coordinates of the scaled state along its principal directions (its POD modes). The decoder writes targets:
/// the scaled newest row, or its leading POD coordinates where the data is wide.
/// </summary>
internal sealed class Coordinates
{
    /// <summary>Data with this many channels is reduced to POD modes.</summary>
    public const int FewestWideChannels = 17;

    private const int MostModes = 64;

    // The share of the variance that a reduction may drop, which is below what a network on wide data reaches.
    private const double NegligibleVariance = 1e-7;

    private readonly Pipeline toTargets;

    /// <param name="source">The training pairs.</param>
    /// <param name="data">The training data.</param>
    /// <param name="model">The shape of the autoencoder.</param>
    /// <param name="subspace">A subspace fit, whose states then come first among the features.</param>
    /// <param name="startNoise">The noise that a scaled state must bear.</param>
    /// <param name="warnings">Takes what is noticed.</param>
    public Coordinates(
        PairSource source,
        Trajectories data,
        AutoencoderOptions model,
        StateSpace? subspace,
        double startNoise,
        List<string> warnings
    )
    {
        Layout = source.Layout;
        int channels = Layout.Channels;
        int mostModes = Math.Max(MostModes, 2 * model.Latent);

        var rows = PairSource.Of(data, StateLayout.Of(data.Columns, delays: 0));
        var moments = Moments.Of(rows);
        bool sharesScale =
            model.Scaling == ChannelScaling.Auto ? moments.IsField : model.Scaling == ChannelScaling.Shared;
        Scaling = moments.Standardise(sharesScale);
        InputScaling = Moments.OfInputs(source).StandardiseOrZero();

        var rowModes = Leading(Pod.Of(rows, new(channels, Scaling), mostModes), model.Latent);
        if (rowModes.Modes.Rows == 0)
        {
            throw new KoopmanException(
                "Every pair of training rows starts from the same state, so a network has nothing to learn. "
                    + "Check the columns, give more rows, or use linear observables."
            );
        }

        if (channels < FewestWideChannels)
        {
            toTargets = new(channels, Scaling);
            FromTargets = [Scaling.Inverse()];
        }
        else
        {
            // With this gain a mean over the modes equals the mean over the channels.
            double gain = Math.Sqrt((double)rowModes.Modes.Rows / channels);
            toTargets = new(channels, Scaling, new Dense(rowModes.Modes.Times(gain)));
            FromTargets = [new Dense(rowModes.Modes.Transposed().Times(1 / gain)), Scaling.Inverse()];
            WarnOfDroppedVariance(rowModes, moments, mostModes, warnings);
        }

        if (subspace is null)
            (ToFeatures, FeatureNoise) = PodFeatures(source, rowModes, mostModes, model.Latent, startNoise);
        else
            ToFeatures = PlantFeatures(source, subspace, mostModes, model.Latent);
    }

    public StateLayout Layout { get; }

    /// <summary>Centres and scales a row of outputs.</summary>
    public Scaling Scaling { get; }

    /// <summary>
    /// Centres and scales a row of inputs. One that never varies becomes zero, so that it gets no effect.
    /// </summary>
    public Scaling InputScaling { get; }

    /// <summary>Takes what the encoder reads to its features.</summary>
    public Pipeline ToFeatures { get; }

    /// <summary>The deviation that the noise of a start has in each feature. It is empty where none is added.</summary>
    public double[] FeatureNoise { get; } = [];

    public Layer[] FromTargets { get; }

    public int Features => ToFeatures.Outputs;

    public int Targets => toTargets.Outputs;

    public int Inputs => Layout.Inputs;

    /// <summary>The rows that <see cref="Write"/> fills.</summary>
    public int Width => Features + Targets + Inputs;

    /// <summary>Writes [features; targets; inputs], a column for the first state of each window from one on.</summary>
    public void Write(Windows windows, long first, Mat<double> block)
    {
        for (int at = 0; at < block.Cols; at += ToFeatures.BlockSize)
        {
            using var scratch = Scratch.Open();
            var part = block.ColRange(at, Math.Min(ToFeatures.BlockSize, block.Cols - at));
            var state = scratch.Take(Layout.EncoderSize, part.Cols);
            windows.States(first + at, 0, state);
            ToFeatures.Apply(state, part.RowRange(0, Features));
            toTargets.Apply(state.RowRange(Layout.NewestRowOffset, Layout.Channels), part.RowRange(Features, Targets));

            var inputs = part.RowRange(Features + Targets, Inputs);
            windows.Inputs(first + at, inputs);
            InputScaling.Apply(inputs, inputs);
        }
    }

    /// <summary>
    /// The modes are orthonormal, so white noise in the scaled state is independent noise in each feature.
    /// </summary>
    private (Pipeline ToFeatures, double[] Noise) PodFeatures(
        PairSource source,
        Pod rowModes,
        int mostModes,
        int fewestModes,
        double startNoise
    )
    {
        bool isOneRow = Layout.EncoderSize == Layout.Channels;
        var scaling = isOneRow ? Scaling : StateScaling(source);
        var all = isOneRow ? rowModes : Pod.Of(source, new(Layout.EncoderSize, scaling), mostModes);
        var modes = isOneRow ? all : Leading(all, fewestModes);

        // With delays, the weakest direction holds no motion, so it shows the noise that the data has of its own.
        bool showsNoise = !isOneRow && all.Deviations.Length == Math.Min(Layout.EncoderSize, mostModes);
        double own = showsNoise ? all.Deviations[^1] : 0;
        double added = Math.Sqrt(Math.Max(0, (startNoise * startNoise) - (own * own)));
        double[] noise = added > 0 ? [.. Gains(modes, added).Select(gain => gain * added)] : [];
        return (new(Layout.EncoderSize, scaling, new Dense(PartlyWhitened(modes, added))), noise);
    }

    /// <summary>
    /// The states of the subspace fit, and then POD coordinates in which no integrator's level shows.
    /// </summary>
    private Pipeline PlantFeatures(PairSource source, StateSpace subspace, int mostModes, int fewestModes)
    {
        int size = Layout.EncoderSize;
        var scaling = StateScaling(source);
        var withoutLevels = subspace.Integrators.Relative(Layout, size).Transposed();
        var map =
            subspace.Integrators.Count == 0
                ? new Pipeline(size, scaling)
                : new(size, scaling, new Dense(withoutLevels));
        var modes = Leading(Pod.Of(source, map, mostModes), fewestModes);
        var projection = modes.Modes.Rows == 0 ? modes.Modes : PartlyWhitened(modes, noise: 0) * withoutLevels;
        return new(size, scaling, Stacked(subspace.Estimator, scaling, projection));
    }

    /// <summary>
    /// Each delay has its own mean. With a common one, their small differences would pass for a weak mode that is
    /// constant.
    /// </summary>
    private Scaling StateScaling(PairSource source)
    {
        double[] shifts = [.. Moments.Of(source).Mean.Select(mean => -mean)];
        return new(shifts, Layout.Spread(Scaling.Factor, InputScaling.Factor), new double[Layout.EncoderSize]);
    }

    private void WarnOfDroppedVariance(Pod kept, Moments moments, int mostModes, List<string> warnings)
    {
        double keptVariance = kept.Deviations.Sum(d => d * d);
        double variance = moments.Deviation.Zip(Scaling.Factor, (d, f) => d * f * d * f).Sum();
        double dropped = 1 - (keptVariance / variance);
        if (dropped <= 0.01)
            return;
        warnings.Add(
            $"The networks see the {kept.Modes.Rows} leading POD modes of the {Layout.Channels} channels, "
                + $"which leave out {dropped:P0} of the variance. A latent size above {mostModes / 2} keeps more."
        );
    }

    /// <summary>An affine estimator's rows above the projection's, both reading the scaled state.</summary>
    private static Dense Stacked(Pipeline estimator, Scaling stateScaling, Mat<double> projection)
    {
        var mean = Mat.Column(stateScaling.Before).Times(-1);
        double[] units = [.. stateScaling.Factor.Select(factor => factor == 0 ? 0 : 1 / factor)];
        var unitSteps = Mat.Build(units.Length, units.Length, (i, j) => i == j ? units[i] : 0);
        var weights = estimator.Tangent(mean, unitSteps);
        return new(weights.Above(projection), [.. estimator.Apply(mean).Data, .. new double[projection.Rows]]);
    }

    /// <summary>Drops the weakest modes while their variance is negligible, down to the fewest wanted.</summary>
    private static Pod Leading(Pod pod, int fewest)
    {
        int kept = pod.Deviations.Length;
        double allowance = NegligibleVariance * pod.Deviations.Sum(d => d * d);
        while (kept > fewest)
        {
            allowance -= Math.Pow(pod.Deviations[kept - 1], 2);
            if (allowance <= 0)
                break;
            kept--;
        }
        return new(pod.Modes.RowRange(0, kept), pod.Deviations[..kept]);
    }

    /// <summary>
    /// Gives the first mode a deviation of 1, and mode i one of √(σᵢ / σ₁), but at least 0.1. With delays the weak
    /// modes hold the rates of change, and K would have to magnify them. A mode's deviation is taken with the noise
    /// that will be added, so that the weakest modes do not magnify that noise without bound.
    /// </summary>
    private static Mat<double> PartlyWhitened(Pod pod, double noise)
    {
        double[] gains = Gains(pod, noise);
        return Mat.Build(pod.Modes.Rows, pod.Modes.Cols, (i, j) => gains[i] * pod.Modes[i, j]);
    }

    private static double[] Gains(Pod pod, double noise)
    {
        const double Weakest = 0.1;
        double strongest = pod.Deviations[0];
        var deviations = pod.Deviations.Select(d => double.Hypot(d, noise));
        return [.. deviations.Select(d => Math.Max(Math.Sqrt(d / strongest), Weakest) / d)];
    }
}
