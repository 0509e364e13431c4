using System.ComponentModel;

namespace KoopmanNet.Training;

/// <summary>How the channels are scaled before the networks see them.</summary>
public enum ChannelScaling
{
    /// <summary>
    /// One scale if there are more than 16 channels and neighbours vary about equally, and else one for each.
    /// </summary>
    Auto,

    /// <summary>Each channel by its own deviation, for channels that are different quantities.</summary>
    PerChannel,

    /// <summary>One scale for all, for channels that sample one field.</summary>
    Shared,
}

/// <summary>The shape of a Koopman autoencoder.</summary>
public sealed record AutoencoderOptions
{
    /// <summary>The number of learned coordinates, not counting the constant one.</summary>
    [Description("The number of learned coordinates, not counting the constant one.")]
    public int Latent { get; init; } = 8;

    /// <summary>
    /// The widths of the encoder's hidden layers, which the decoder mirrors. The default is three layers of 32, or
    /// wider for wide data.
    /// </summary>
    [Description(
        "The widths of the encoder's hidden layers, which the decoder mirrors. The default is three layers of 32, "
            + "or wider for wide data."
    )]
    public IReadOnlyList<int>? Hidden { get; init; }

    /// <summary>The function between the layers.</summary>
    [Description("The function between the layers.")]
    public Activation Activation { get; init; }

    /// <summary>How many earlier rows are added to the state.</summary>
    [Description("How many earlier rows are added to the state.")]
    public int Delays { get; init; }

    /// <summary>Keeps every eigenvalue on or inside the unit circle, at every step of training.</summary>
    [Description("Keeps every eigenvalue on or inside the unit circle, at every step of training.")]
    public bool Stable { get; init; }

    /// <summary>Whether each channel has a scale of its own, or all share one.</summary>
    [Description("Whether each channel has a scale of its own, or all share one.")]
    public ChannelScaling Scaling { get; init; }

    /// <summary>How many earlier rows of inputs the encoder reads.</summary>
    [Description("How many earlier rows of inputs the encoder reads.")]
    public int InputDelays { get; init; }

    /// <summary>How the effect of the inputs depends on the state.</summary>
    [Description("How the effect of the inputs depends on the state.")]
    public InputEffect InputEffect { get; init; }

    /// <summary>Whether a row's own input reaches that row's outputs.</summary>
    [Description("Whether a row's own input reaches that row's outputs.")]
    public bool Feedthrough { get; init; }

    /// <summary>
    /// The names of the outputs that integrate: nothing depends on their level, as on a free axis's position.
    /// </summary>
    [Description("The outputs that integrate: nothing depends on their level, as on a free axis's position.")]
    public IReadOnlyList<string>? Integrators { get; init; }

    internal void Validate(ColumnNames columns)
    {
        const int MostLatent = 1024;
        const int MostLayers = 16;
        const int Widest = 4096;
        KoopmanException.Require(
            Latent is >= 1 and <= MostLatent,
            "model.latent",
            $"latent is {Latent}, but must be from 1 to {MostLatent}."
        );
        KoopmanException.Require(
            Hidden is null
                || (Hidden.Count is >= 1 and <= MostLayers && Hidden.All(width => width is >= 1 and <= Widest)),
            "model.hidden",
            $"hidden is [{string.Join(", ", Hidden ?? [])}], but must list 1 to {MostLayers} widths, "
                + $"each from 1 to {Widest}."
        );
        KoopmanException.Require(
            Delays is >= 0 and <= Limits.Delays,
            "model.delays",
            $"delays is {Delays}, but must be from 0 to {Limits.Delays}."
        );
        KoopmanException.RequireDefined(Activation, "model.activation");
        KoopmanException.RequireDefined(Scaling, "model.scaling");
        KoopmanException.RequireDefined(InputEffect, "model.input_effect");
        KoopmanException.Require(
            InputEffect == InputEffect.Linear || columns.Inputs.Count > 0,
            "model.input_effect",
            "An input effect that depends on the state needs inputs, and the data has none. "
                + "Name the inputs, or make it linear."
        );
        KoopmanException.Require(
            !Stable || Integrators is null or [],
            "model.stable",
            "A stable network cannot drift, and an integrator must be free to. Turn off one of the two."
        );
    }
}
