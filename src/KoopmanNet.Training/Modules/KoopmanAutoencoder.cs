using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>
/// A Koopman model as TorchSharp modules, to train in a loop of your own: an encoder, a Koopman layer and a decoder.
/// They read and write the data's own units. They start in float64 on the CPU, and <c>to</c> moves them.
/// </summary>
public sealed class KoopmanAutoencoder : nn.Module<Tensor, int, Tensor?, Tensor>
{
    private readonly KoopmanEncoder encoder;
    private readonly KoopmanLayer koopman;
    private readonly KoopmanDecoder decoder;

    /// <summary>Null in the torch engine, whose modules work on scaled data and never become a model.</summary>
    private readonly ModelOrigin? origin;

    internal KoopmanAutoencoder(
        KoopmanEncoder encoder,
        KoopmanLayer koopman,
        KoopmanDecoder decoder,
        ModelOrigin? origin
    )
        : base(nameof(KoopmanAutoencoder))
    {
        this.encoder = encoder;
        this.koopman = koopman;
        this.decoder = decoder;
        this.origin = origin;
        RegisterComponents();
    }

    /// <summary>y = g(x).</summary>
    public KoopmanEncoder Encoder => encoder;

    /// <summary>y' = K y + c + B u + M(y, u) (u − centre).</summary>
    public KoopmanLayer Koopman => koopman;

    /// <summary>x = h(y), or h(y, u) with feedthrough.</summary>
    public KoopmanDecoder Decoder => decoder;

    internal ModelOrigin Origin => origin ?? throw new InvalidOperationException("These modules are of no model.");

    private bool Feedthrough => decoder.InputSize > koopman.Latent;

    /// <summary>
    /// Builds the modules where <see cref="AutoencoderTrainer"/> starts: at a linear fit of the data.
    /// </summary>
    /// <param name="data">The training data, which also sets the scaling.</param>
    /// <param name="model">The shape of the autoencoder.</param>
    /// <param name="training">
    /// Its seed and its steps set the random weights, and its horizon the step scale of the Koopman layer.
    /// </param>
    /// <exception cref="KoopmanException">The data or an option is unfit, or libtorch cannot be loaded.</exception>
    public static KoopmanAutoencoder FromData(
        Trajectories data,
        AutoencoderOptions? model = null,
        TrainingOptions? training = null
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        LibTorch.StartLoading();
        var problem = new Problem(new DataSplit(data), model ?? new(), training ?? new(), new());
        TorchRuntime.Load();
        return ModelToModules.AtLinearStart(problem);
    }

    /// <summary>
    /// Copies a model into modules that forecast what it does. Its networks, K, B and M become parameters, and so do
    /// an encoder or a decoder that is linear. A dictionary and the scaling stay fixed.
    /// </summary>
    /// <param name="model">A model of any kind, but not one with a dictionary of your own.</param>
    /// <param name="data">
    /// Data from which to centre and scale the control inputs. That changes no forecast, but lets one learning rate
    /// suit inputs in any units.
    /// </param>
    /// <exception cref="KoopmanException">The model or the data is unfit, or libtorch cannot be loaded.</exception>
    public static KoopmanAutoencoder FromModel(KoopmanModel model, Trajectories? data = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        TorchRuntime.Load();
        return ModelToModules.Copy(model, data);
    }

    /// <summary>
    /// A model with the current weights, in float64, which saves, forecasts and exports like any other. Further
    /// training does not change it. It has no intervals, since those of the model that it came from no longer hold.
    /// </summary>
    /// <exception cref="KoopmanException">A weight is not finite.</exception>
    public KoopmanModel ToModel() => ModulesToModel.Copy(this);

    /// <summary>
    /// Forecasts from many states, as <see cref="KoopmanModel.PredictBatch(double[,], int, double[,,], int)"/> does
    /// with no re-encoding.
    /// </summary>
    /// <param name="input1">The states, [batch, the numbers in a state].</param>
    /// <param name="input2">How many steps to take.</param>
    /// <param name="input3">
    /// [batch, steps, inputs], for a model with inputs, and one row more with feedthrough. Further rows are ignored.
    /// </param>
    /// <returns>The rows at steps 1 and later, [batch, steps, channels].</returns>
    public override Tensor forward(Tensor input1, int input2, Tensor? input3 = null) =>
        Forecast(states: input1, steps: input2, inputs: input3);

    /// <summary>h(y), or h(y, u) where there are inputs for the rows.</summary>
    internal Tensor Decode(Tensor latent, Tensor? rowInputs) =>
        decoder.call(rowInputs is null ? latent : cat([latent, rowInputs], -1));

    private Tensor Forecast(Tensor states, int steps, Tensor? inputs)
    {
        ArgumentNullException.ThrowIfNull(states);
        int stateSize = encoder.InputSize - (Feedthrough ? koopman.Inputs : 0);
        if (states.dim() != 2 || states.size(1) != stateSize)
        {
            throw new KoopmanException(
                $"The states have the shape {Tensors.ShapeText(states)}, but must be [batch, {stateSize}]."
            );
        }
        koopman.RequireInputs(inputs, states.size(0), steps, rows: Feedthrough ? steps + 1 : steps);

        using var scope = NewDisposeScope();
        var start = encoder.call(Feedthrough ? cat([states, inputs!.select(1, 0)], 1) : states);
        var ahead = koopman.Rollout(start, steps, inputs);
        var rowInputs = Feedthrough ? inputs!.narrow(1, 1, steps) : null;
        return Decode(ahead, rowInputs).MoveToOuterDisposeScope();
    }
}
