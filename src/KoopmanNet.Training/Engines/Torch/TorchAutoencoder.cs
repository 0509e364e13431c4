using TorchSharp.Modules;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>Makes a parameter that views some rows of one of the packed matrices.</summary>
internal delegate Parameter ParameterView(int matrix, int row, int rows);

/// <summary>The autoencoder as TorchSharp modules. Rows are samples here, as libtorch prefers.</summary>
internal sealed class TorchAutoencoder : nn.Module
{
    private readonly TorchNetwork encoder,
        decoder;
    private readonly KoopmanLayer koopman;

    public TorchAutoencoder(Architecture shape, ParameterView view)
        : base(nameof(TorchAutoencoder))
    {
        (encoder, decoder, koopman) = (
            new(shape.Encoder, shape.Activation, view),
            new(shape.Decoder, shape.Activation, view),
            new(shape, view)
        );
        RegisterComponents();
    }

    /// <summary>The three losses of windows whose samples come a block of rows for each of the steps.</summary>
    public (Tensor Reconstruction, Tensor Linearity, Tensor Prediction) Losses(
        Tensor features,
        Tensor targets,
        Tensor? inputs,
        int[] steps
    )
    {
        long all = features.shape[0],
            windows = all / steps.Length,
            later = all - windows;
        var y = encoder.forward(features); // [all, latent]
        var ahead = koopman.Advance(y.narrow(0, 0, windows), inputs, steps[1..]); // [later, latent]
        var decoded = decoder.forward(cat([y, ahead])); // [all + later, targets]
        return (
            nn.functional.mse_loss(decoded.narrow(0, 0, all), targets),
            nn.functional.mse_loss(ahead, y.narrow(0, windows, later)),
            nn.functional.mse_loss(decoded.narrow(0, all, later), targets.narrow(0, windows, later))
        );
    }

    /// <summary>The decoded forecast from each row of features, a block of rows for each of the steps.</summary>
    public Tensor Forecast(Tensor features, Tensor? inputs, int[] steps) =>
        decoder.forward(koopman.Advance(encoder.forward(features), inputs, steps));
}
