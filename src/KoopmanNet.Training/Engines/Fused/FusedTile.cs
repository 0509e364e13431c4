using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>One thread's workspace: the losses and gradients of a few windows, computed while they are in the cache.</summary>
internal sealed class FusedTile<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // The decoder runs forward and backward over this many samples at a time.
    private const int Strip = 256;

    private readonly Architecture shape;
    private readonly Losses weights;
    private readonly FusedNetwork<T> encoder,
        decoder;
    private readonly FusedRollout<T> rollout;

    // A block of columns for each sampled step. A name that starts with "at" is the gradient there.
    private readonly Mat<T> targets,
        encoded,
        atEncoded,
        forecast,
        atForecast,
        error;

    public FusedTile(Architecture shape, Packed<T> parameters, Losses weights, int windows, int samples)
    {
        (this.shape, this.weights) = (shape, weights);
        int columns = windows * (samples + 1);
        encoder = new(shape.Encoder, shape.Activation, parameters, columns);
        decoder = new(shape.Decoder, shape.Activation, parameters, Strip);
        (targets, error) = (
            Mat.Aligned<T>(shape.Decoder.Outputs, columns),
            Mat.Aligned<T>(shape.Decoder.Outputs, Strip)
        );
        (encoded, atEncoded, forecast, atForecast) = (
            Latents(columns),
            Latents(columns),
            Latents(columns),
            Latents(columns)
        );
        rollout = new(shape, windows, samples);

        Mat<T> Latents(int count) => Mat.Aligned<T>(shape.Latent, count);
    }

    /// <summary>Returns these windows' share of the batch's losses, and adds their share to the gradient (that of the transition, for D).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Losses Run(Batch<T> batch, int first, int count, in Mat<T> transition, Packed<T> gradient)
    {
        int samples = batch.Steps.Length - 1,
            later = samples * count,
            all = count + later;
        Mat<T> y = encoded.ColRange(0, all),
            atY = atEncoded.ColRange(0, all),
            ahead = forecast.ColRange(0, later),
            atAhead = atForecast.ColRange(0, later);
        batch.Gather(first, count, encoder.Input, targets, rollout.Inputs);
        encoder.Forward(y);
        rollout.Forward(transition, y.ColRange(0, count), batch.Steps, ahead);

        double laterSamples = (double)batch.Size * samples,
            latentValues = laterSamples * shape.Latent;
        double linearity =
            Residual(atAhead, ahead, y.ColRange(count, later), weights.Linearity / latentValues) / latentValues;
        atY.ColRange(0, count).Fill(T.Zero);
        Blas.Combine(atY.ColRange(count, later), -T.One, atAhead, T.Zero, atAhead);
        double reconstruction = Decode(
            y,
            targets.ColRange(0, all),
            atY,
            weights.Reconstruction,
            laterSamples + batch.Size,
            gradient
        );
        double prediction = Decode(
            ahead,
            targets.ColRange(count, later),
            atAhead,
            weights.Prediction,
            laterSamples,
            gradient
        );

        rollout.Backward(atAhead, atY.ColRange(0, count), gradient.Matrices[^1]);
        encoder.Backward(atY, gradient);
        return new(reconstruction, linearity, prediction);
    }

    /// <summary>Returns the sum of the squared differences, and leaves the gradient of that sum times the weight.</summary>
    private static double Residual(in Mat<T> gradient, in Mat<T> value, in Mat<T> truth, double weight)
    {
        Blas.Combine(gradient, T.One, value, -T.One, truth);
        T sum = Blas.SumOfSquares(gradient);
        Blas.Combine(gradient, T.CreateTruncating(2 * weight), gradient, T.Zero, gradient);
        return double.CreateTruncating(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Decode(
        in Mat<T> y,
        in Mat<T> truth,
        in Mat<T> atY,
        double weight,
        double samples,
        Packed<T> gradient
    )
    {
        double sum = 0,
            values = samples * truth.Rows;
        for (int at = 0; at < y.Cols; at += Strip)
        {
            int n = Math.Min(Strip, y.Cols - at);
            var output = error.ColRange(0, n);
            y.ColRange(at, n).CopyTo(decoder.Input);
            decoder.Forward(output);
            sum += Residual(output, output, truth.ColRange(at, n), weight / values);
            decoder.Backward(output, gradient);
            decoder.AddInputGradient(output, atY.ColRange(at, n));
        }
        return sum / values;
    }
}
