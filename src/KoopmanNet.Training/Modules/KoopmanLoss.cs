using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>
/// The three mean squared errors that <see cref="AutoencoderTrainer"/> lowers (after Lusch, Kutz and Brunton, 2018).
/// With yₖ the latent forecast from g(x₀):
/// <code>
/// reconstruction   h(g(xₖ)) against xₖ, at every step of the batch
/// linearity        yₖ against g(xₖ), at its steps after 0
/// prediction       h(yₖ) against xₖ, at its steps after 0
/// </code>
/// </summary>
public sealed class KoopmanLoss : nn.Module<KoopmanAutoencoder, WindowBatch, LossTerms>
{
    private readonly Losses weights;

    /// <summary>
    /// Takes the weights of the sum. If the first two are 0, only step 0 is encoded, which is faster, and those two
    /// losses are given as 0.
    /// </summary>
    /// <exception cref="KoopmanException">A weight is negative or not finite.</exception>
    public KoopmanLoss(double reconstructionWeight = 0.1, double linearityWeight = 0.3, double predictionWeight = 1)
        : base(TorchRuntime.LoadFor(nameof(KoopmanLoss)))
    {
        RequireWeight(reconstructionWeight, nameof(reconstructionWeight));
        RequireWeight(linearityWeight, nameof(linearityWeight));
        RequireWeight(predictionWeight, nameof(predictionWeight));
        weights = new(reconstructionWeight, linearityWeight, predictionWeight);
    }

    /// <summary>Computes the losses.</summary>
    /// <param name="input1">The autoencoder.</param>
    /// <param name="input2">A batch from a <see cref="WindowSampler"/> of that autoencoder.</param>
    public override LossTerms forward(KoopmanAutoencoder input1, WindowBatch input2)
    {
        ArgumentNullException.ThrowIfNull(input1);
        ArgumentNullException.ThrowIfNull(input2);
        using var scope = NewDisposeScope();
        var terms = weights.IsPredictionOnly ? PredictionAlone(input1, input2) : AllThree(input1, input2);
        scope.MoveToOuter(terms.All);
        return terms;
    }

    private LossTerms AllThree(KoopmanAutoencoder model, WindowBatch batch)
    {
        long windows = batch.Rows.size(0);
        long all = windows * batch.Steps.Count;
        long later = all - windows;
        var rows = ByStep(batch.Rows);

        var encoded = model.Encoder.call(ByStep(batch.States));
        var ahead = Advance(model, encoded.narrow(0, 0, windows), batch);

        // One pass of the decoder serves both of its losses.
        var rowInputs = batch.RowInputs is null ? null : ByStep(batch.RowInputs);
        var bothInputs = rowInputs is null ? null : cat([rowInputs, rowInputs.narrow(0, windows, later)]);
        var decoded = model.Decode(cat([encoded, ahead]), bothInputs).split([all, later]);
        var reconstructed = decoded[0];
        var forecast = decoded[1];

        var reconstruction = model.Decoder.ScaledError(reconstructed, rows);
        var linearity = nn.functional.mse_loss(ahead, encoded.narrow(0, windows, later));
        var prediction = model.Decoder.ScaledError(forecast, rows.narrow(0, windows, later));
        var total =
            (weights.Reconstruction * reconstruction)
            + (weights.Linearity * linearity)
            + (weights.Prediction * prediction);
        return new(total, reconstruction, linearity, prediction, ByWindow(forecast, windows));
    }

    private LossTerms PredictionAlone(KoopmanAutoencoder model, WindowBatch batch)
    {
        int laterSteps = batch.Steps.Count - 1;
        var start = model.Encoder.call(batch.States.select(1, 0));
        var rowInputs = batch.RowInputs is null ? null : ByStep(batch.RowInputs.narrow(1, 1, laterSteps));
        var forecast = model.Decode(Advance(model, start, batch), rowInputs);

        var prediction = model.Decoder.ScaledError(forecast, ByStep(batch.Rows.narrow(1, 1, laterSteps)));
        return new(
            total: weights.Prediction * prediction,
            reconstruction: zeros_like(prediction),
            linearity: zeros_like(prediction),
            prediction,
            ByWindow(forecast, batch.Rows.size(0))
        );
    }

    /// <summary>The latent forecast at the batch's steps after 0, a block of rows for each.</summary>
    private static Tensor Advance(KoopmanAutoencoder model, Tensor start, WindowBatch batch)
    {
        int[] steps = [.. batch.Steps.Skip(1)];
        model.Koopman.RequireInputs(batch.Inputs, start.size(0), steps[^1], rows: steps[^1]);
        return model.Koopman.Advance(start, batch.Inputs, steps).flatten(0, 1);
    }

    /// <summary>Takes [windows, steps, width] to a matrix with a block of rows for each step.</summary>
    private static Tensor ByStep(Tensor windows) => windows.transpose(0, 1).flatten(0, 1);

    /// <summary>The inverse of <see cref="ByStep"/>.</summary>
    private static Tensor ByWindow(Tensor blocks, long windows) =>
        blocks.view(-1, windows, blocks.size(1)).transpose(0, 1);

    private static void RequireWeight(double weight, string name)
    {
        if (!double.IsFinite(weight) || weight < 0)
            throw new KoopmanException($"{name} is {weight}, but must be zero or a positive number.");
    }
}
