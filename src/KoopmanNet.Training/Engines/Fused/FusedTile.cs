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
    private readonly FusedNetwork<T> encoder, decoder;

    // A block of columns for each sampled step. A name that starts with "at" is the gradient there.
    private readonly Mat<T> targets, encoded, atEncoded, forecast, atForecast, error;

    // A block of columns for every step: [y; 1; u], and the gradient at y.
    private readonly Mat<T> path, atPath;

    public FusedTile(Architecture shape, Packed<T> parameters, Losses weights, int windows, int samples)
    {
        (this.shape, this.weights) = (shape, weights);
        int columns = windows * (samples + 1);
        encoder = new(shape.Encoder, shape.Activation, parameters, columns);
        decoder = new(shape.Decoder, shape.Activation, parameters, Strip);
        (targets, error) = (Mat.Aligned<T>(shape.Decoder.Outputs, columns), Mat.Aligned<T>(shape.Decoder.Outputs, Strip));
        (encoded, atEncoded, forecast, atForecast) = (Latents(columns), Latents(columns), Latents(columns), Latents(columns));
        atPath = Latents(windows * (shape.Horizon + 1));
        path = Mat.Aligned<T>(shape.Latent + 1 + shape.Inputs, atPath.Cols);
        path.Fill(T.One);

        Mat<T> Latents(int count) => Mat.Aligned<T>(shape.Latent, count);
    }

    /// <summary>Returns these windows' share of the batch's losses, and adds their share to the gradient (that of the transition, for D).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Losses Run(Batch<T> batch, int first, int count, in Mat<T> transition, Packed<T> gradient)
    {
        int samples = batch.Steps.Length - 1, later = samples * count, all = count + later;
        Mat<T> y = encoded.ColRange(0, all), atY = atEncoded.ColRange(0, all), ahead = forecast.ColRange(0, later), atAhead = atForecast.ColRange(0, later);
        batch.Gather(first, count, encoder.Input, targets, path.RowRange(shape.Latent + 1, shape.Inputs));
        encoder.Forward(y);
        RollOut(batch.Steps, count, transition);

        double laterSamples = (double)batch.Size * samples, latentValues = laterSamples * shape.Latent;
        double linearity = Residual(atAhead, ahead, y.ColRange(count, later), weights.Linearity / latentValues) / latentValues;
        atY.ColRange(0, count).Fill(T.Zero);
        Blas.Combine(atY.ColRange(count, later), -T.One, atAhead, T.Zero, atAhead);
        double reconstruction = Decode(y, targets.ColRange(0, all), atY, weights.Reconstruction, laterSamples + batch.Size, gradient);
        double prediction = Decode(ahead, targets.ColRange(count, later), atAhead, weights.Prediction, laterSamples, gradient);

        RollBack(batch.Steps, count, transition, gradient.Matrices[^1]);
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
    private double Decode(in Mat<T> y, in Mat<T> truth, in Mat<T> atY, double weight, double samples, Packed<T> gradient)
    {
        double sum = 0, values = samples * truth.Rows;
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

    // Step by step: at these sizes that costs a few percent, and it serves models with and without inputs alike.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RollOut(int[] steps, int count, in Mat<T> transition)
    {
        encoded.ColRange(0, count).CopyTo(path);
        for (int step = 1, sample = 1; step <= steps[^1]; step++)
        {
            var next = path.Block(0, shape.Latent, step * count, count);
            Blas.TransposeMultiply(transition, path.ColRange((step - 1) * count, count), next);
            if (step == steps[sample])
                next.CopyTo(forecast.ColRange((sample++ - 1) * count, count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RollBack(int[] steps, int count, in Mat<T> transition, in Mat<T> atTransition)
    {
        int last = steps[^1];
        var k = transition.RowRange(0, shape.Latent);
        for (int step = last, sample = steps.Length - 1; step > 0; step--)
        {
            var here = atPath.ColRange(step * count, count);
            bool sampled = step == steps[sample];
            if (sampled)
                atForecast.ColRange(--sample * count, count).CopyTo(here);
            if (step < last)
                Blas.Multiply(k, atPath.ColRange((step + 1) * count, count), here, add: sampled);
        }
        Blas.Multiply(k, atPath.ColRange(count, count), atEncoded.ColRange(0, count), add: true);
        Blas.MultiplyTranspose(path.ColRange(0, last * count), atPath.ColRange(count, last * count), atTransition, add: true);
    }
}
