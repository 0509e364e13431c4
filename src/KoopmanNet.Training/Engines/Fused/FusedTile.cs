using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// One thread's workspace: it joins the blocks into the losses and gradients of a few windows, while they are in the
/// cache. With yₖ the forecast from y₀ = g(x₀), the losses are the mean squares of
/// <code>h(g(xₖ)) − xₖ  (reconstruction),   yₖ − g(xₖ)  (linearity),   h(yₖ) − xₖ  (prediction)</code>
/// </summary>
internal sealed class FusedTile<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int UsualStrip = 256;

    // A decoder with this many hidden units takes half a strip, so that its values stay in the second-level cache.
    private const int FewestWideUnits = 512;

    // The decoder runs forward and backward over this many samples at a time.
    private readonly int strip;

    private readonly int latent;
    private readonly Losses weights;
    private readonly NetworkBlock<T> encoder;
    private readonly NetworkBlock<T> decoder;
    private readonly IRollout<T> rollout;
    private readonly BatchBlocks<T> data;

    // A block of columns for each sampled step. A name that starts with "at" is the gradient there.
    private readonly Mat<T> encoded;
    private readonly Mat<T> atEncoded;
    private readonly Mat<T> forecast;
    private readonly Mat<T> atForecast;

    // A strip of the decoder's output, and then the gradient there.
    private readonly Mat<T> decoded;

    public FusedTile(
        Architecture shape,
        Packed<T> parameters,
        Mat<T> transition,
        Losses weights,
        int windows,
        int samples
    )
    {
        this.weights = weights;
        latent = shape.Latent;
        strip = shape.Decoder.Hidden.Sum() < FewestWideUnits ? UsualStrip : UsualStrip / 2;
        int columns = windows * (samples + 1);
        int encodedColumns = weights.IsPredictionOnly ? windows : columns;

        encoder = new(shape.Encoder, shape.Activation, parameters, encodedColumns);
        decoder = new(shape.Decoder, shape.Activation, parameters, strip);
        rollout = shape.Gain is null
            ? new LinearRollout<T>(shape, transition, windows, samples)
            : new GainRollout<T>(shape, parameters, transition, windows);
        data = new(
            Features: encoder.Input,
            Targets: Mat.Aligned<T>(shape.Decoder.Outputs, columns),
            RowInputs: Mat.Aligned<T>(shape.DirectInputs, columns),
            Inputs: rollout.Inputs,
            EncodesFirstOnly: weights.IsPredictionOnly
        );

        encoded = Mat.Aligned<T>(latent, encodedColumns);
        atEncoded = Mat.Aligned<T>(latent, encodedColumns);
        forecast = Mat.Aligned<T>(latent, columns);
        atForecast = Mat.Aligned<T>(latent, columns);
        decoded = Mat.Aligned<T>(shape.Decoder.Outputs, strip);
    }

    /// <summary>Returns these windows' share of the batch's losses, and adds their share to the gradient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Losses Run(Batch<T> batch, int first, int count, Packed<T> gradient)
    {
        int samples = batch.Steps.Length - 1;
        int laterColumns = samples * count;
        int encodedColumns = weights.IsPredictionOnly ? count : count + laterColumns;
        var y = encoded.ColRange(0, encodedColumns);
        var atY = atEncoded.ColRange(0, encodedColumns);
        var ahead = forecast.ColRange(0, laterColumns);
        var atAhead = atForecast.ColRange(0, laterColumns);

        batch.Gather(first, count, data);
        encoder.ForwardFrom(0, y);
        rollout.Plan(batch.Steps);
        rollout.Forward(y.ColRange(0, count), ahead);

        double laterSamples = (double)batch.Size * samples;
        double linearity = 0;
        double reconstruction = 0;
        atY.ColRange(0, count).Fill(T.Zero);
        if (weights.IsPredictionOnly)
        {
            atAhead.Fill(T.Zero);
        }
        else
        {
            double values = laterSamples * latent;
            linearity =
                SquaredError(ahead, y.ColRange(count, laterColumns), weights.Linearity / values, atAhead) / values;
            Blas.Combine(atY.ColRange(count, laterColumns), -T.One, atAhead, T.Zero, atAhead);
            reconstruction = DecodingLoss(y, atY, 0, weights.Reconstruction, laterSamples + batch.Size, gradient);
        }
        double prediction = DecodingLoss(ahead, atAhead, count, weights.Prediction, laterSamples, gradient);

        rollout.Backward(atAhead, atY.ColRange(0, count), gradient);
        encoder.Backward(atY, atInput: default, gradient);
        return new(reconstruction, linearity, prediction);
    }

    /// <summary>Returns Σ (value − truth)², and writes the gradient of that sum times the weight.</summary>
    private static double SquaredError(in Mat<T> value, in Mat<T> truth, double weight, in Mat<T> atValue)
    {
        Blas.Combine(atValue, T.One, value, -T.One, truth);
        T sum = Blas.SumOfSquares(atValue);
        Blas.Combine(atValue, T.CreateTruncating(2 * weight), atValue, T.Zero, atValue);
        return double.CreateTruncating(sum);
    }

    /// <summary>
    /// Decodes latent states, whose data starts at <paramref name="dataColumn"/>. Returns their share of the mean
    /// squared error over the batch's <paramref name="samples"/>, and adds to the gradients.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double DecodingLoss(
        in Mat<T> y,
        in Mat<T> atY,
        int dataColumn,
        double weight,
        double samples,
        Packed<T> gradient
    )
    {
        double values = samples * decoded.Rows;
        double sum = 0;
        var directInputs = decoder.Input.RowRange(latent, data.RowInputs.Rows);
        for (int at = 0; at < y.Cols; at += strip)
        {
            int count = Math.Min(strip, y.Cols - at);
            var output = decoded.ColRange(0, count);
            data.RowInputs.ColRange(dataColumn + at, count).CopyTo(directInputs);
            decoder.Forward(y.ColRange(at, count), output);
            sum += SquaredError(output, data.Targets.ColRange(dataColumn + at, count), weight / values, output);
            decoder.Backward(output, atY.ColRange(at, count), gradient);
        }
        return sum / values;
    }
}
