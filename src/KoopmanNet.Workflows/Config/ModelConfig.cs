using System.ComponentModel;
using KoopmanNet.Data;
using KoopmanNet.Training;
using static KoopmanNet.ObservableKind;

namespace KoopmanNet.Workflows.Config;

/// <summary>The `model` section. Its defaults are the library's.</summary>
internal record ModelConfig
{
    [Description("The functions of the state on which the model is linear.")]
    public ObservableKind Observables { get; init; }

    [OnlyFor(Neural, ObservableKind.Subspace)]
    [Description("The number of learned coordinates, not counting the constant one.")]
    public int Latent { get; init; } = new AutoencoderOptions().Latent;

    [OnlyFor(Neural)]
    [Description("The widths of the encoder's hidden layers, which the decoder mirrors. The default suits the sizes.")]
    public IReadOnlyList<int>? Hidden { get; init; }

    [OnlyFor(Neural)]
    [Description("The function between the layers.")]
    public Activation Activation { get; init; } = new AutoencoderOptions().Activation;

    [OnlyFor(Neural)]
    [Description("Whether each channel has a scale of its own, or all share one.")]
    public ChannelScaling Scaling { get; init; }

    [OnlyFor(Polynomial)]
    [Description("The highest total degree.")]
    public int Degree { get; init; } = new PolynomialOptions().Degree;

    [OnlyFor(Polynomial)]
    [Description("The family of polynomials.")]
    public PolynomialBasis Basis { get; init; }

    [OnlyFor(Rbf, Fourier)]
    [Description("The number of functions, beside the constant and the state.")]
    public int Features { get; init; } = new RbfOptions().Features;

    [OnlyFor(Rbf, Fourier)]
    [Description(
        "The kernel's width, in standard deviations of the data. "
            + "The default is half the median distance between states."
    )]
    public double? Bandwidth { get; init; }

    [OnlyFor(Polynomial, Rbf, Fourier)]
    [Description("How many leading POD modes are lifted. By default only states of more than 16 numbers are reduced.")]
    public int? PodModes { get; init; }

    [OnlyFor(Linear, Polynomial, Rbf, Fourier)]
    [Description(
        "How many singular values to keep: auto (the numerical rank), a number, {energy: 0.999}, "
            + "or optimal (Gavish-Donoho)."
    )]
    public Rank Rank { get; init; }

    [OnlyFor(Linear)]
    [Description("The modes of a truncated fit.")]
    public DmdModes Modes { get; init; }

    [OnlyFor(Linear, Polynomial, Rbf, Fourier)]
    [Description(
        "How K is found. All but least-squares allow for noisy measurements, and optimized takes irregular times."
    )]
    public DmdSolver Solver { get; init; }

    [OnlyFor(Linear, Polynomial, Rbf, Fourier)]
    [Description("A penalty on the size of K and B, or auto to choose it on validation.")]
    public RidgeSetting Ridge { get; init; } = new(0);

    [Description("How many earlier rows are added to the state.")]
    public int Delays { get; init; }

    [Description("How many earlier inputs are added to the state.")]
    public int InputDelays { get; init; }

    [Description(
        "How the inputs act. linear: in the same way at every state. bilinear: in proportion to the observables. "
            + "neural: through a small network, for neural observables."
    )]
    public InputEffect InputEffect { get; init; }

    [Description("Whether a row's own input reaches that row's outputs.")]
    public bool Feedthrough { get; init; }

    [OnlyFor(Neural, ObservableKind.Subspace)]
    [Description("The outputs that integrate: nothing depends on their level, as on a free axis's position.")]
    public IReadOnlyList<string>? Integrators { get; init; }

    [Description("The states that wrap, each with its whole turn or its range: {heading: 360, pitch: [-180, 180]}.")]
    public IReadOnlyList<AngleSetting>? Angles { get; init; }

    [Description("Keeps every eigenvalue on or inside the unit circle.")]
    public bool Stable { get; init; }

    [Description(
        "The number of resamples behind intervals for eigenvalues and forecasts, such as 100. With 0 there are none."
    )]
    public int Bags { get; init; }

    [Description("What is resampled. The default is trajectories where there are ten or more, and else snapshots.")]
    public BaggingUnit BagOver { get; init; }

    [Description("The level of the intervals, and of the forecast bands.")]
    public double IntervalLevel { get; init; } = new BaggingOptions().Level;

    /// <summary>How many rows before the newest one a state reaches back.</summary>
    public int History => Math.Max(Delays, InputDelays);

    /// <summary>Whether the observables are learned in steps of training, and not fitted at once.</summary>
    public bool IsTrained => Observables == Neural;

    /// <summary>Which rows and inputs make up a state of data with these columns.</summary>
    public StateLayout LayoutFor(ColumnNames columns) => StateLayout.Of(columns, Delays, InputDelays, Feedthrough);

    /// <summary>The resampling behind the intervals, or null if there are none.</summary>
    public BaggingOptions? ToBagging(int seed)
    {
        if (Bags == 0)
            return null;
        return new()
        {
            Bags = Bags,
            Over = BagOver,
            Level = IntervalLevel,
            Seed = seed,
        };
    }

    public AutoencoderOptions ToAutoencoder() =>
        new()
        {
            Latent = Latent,
            Hidden = Hidden,
            Activation = Activation,
            Scaling = Scaling,
            Delays = Delays,
            InputDelays = InputDelays,
            InputEffect = InputEffect,
            Feedthrough = Feedthrough,
            Integrators = Integrators,
            Stable = Stable,
        };

    /// <exception cref="KoopmanException">The input effect is not linear.</exception>
    public SubspaceOptions ToSubspace()
    {
        KoopmanException.Require(
            InputEffect == InputEffect.Linear,
            AutoKeys.InputEffect,
            $"A subspace model is linear, so input_effect: {ValueFormat.Word(InputEffect)} has no meaning for it. "
                + "Remove the key, or use neural observables, which start from a subspace fit."
        );
        return new()
        {
            Latent = Latent,
            Delays = Delays,
            InputDelays = InputDelays,
            Feedthrough = Feedthrough,
            Integrators = Integrators,
            Stable = Stable,
        };
    }

    public DmdOptions ToDmd(Ridge ridge) =>
        new()
        {
            Rank = Rank,
            Modes = Modes,
            Solver = Solver,
            Delays = Delays,
            InputDelays = InputDelays,
            InputEffect = InputEffect,
            Feedthrough = Feedthrough,
            Stable = Stable,
            Ridge = ridge,
        };

    /// <summary>The dictionary, or null for observables that have none.</summary>
    public DictionaryOptions? ToDictionary(int seed) =>
        Observables switch
        {
            Polynomial => new PolynomialOptions
            {
                Degree = Degree,
                Basis = Basis,
                PodModes = PodModes,
            },
            Rbf => new RbfOptions
            {
                Features = Features,
                Bandwidth = Bandwidth,
                PodModes = PodModes,
                Seed = seed,
            },
            Fourier => new FourierOptions
            {
                Features = Features,
                Bandwidth = Bandwidth,
                PodModes = PodModes,
                Seed = seed,
            },
            _ => null,
        };

    /// <summary>The keys that differ from their defaults, but belong to other observables.</summary>
    public IEnumerable<Setting> UnusedSettings()
    {
        var defaults = new ModelConfig();
        return Setting
            .Of(typeof(ModelConfig))
            .Where(setting => !setting.AppliesTo(Observables))
            .Where(setting => !Equals(setting.Property.GetValue(this), setting.Property.GetValue(defaults)));
    }

    /// <summary>A warning for each of the <see cref="UnusedSettings"/>.</summary>
    public IEnumerable<string> UnusedKeyWarnings() =>
        UnusedSettings().Select(setting => $"model.{HasNoEffect(setting)}");

    /// <summary>The sentence that says that a key belongs to other observables.</summary>
    public string HasNoEffect(Setting setting) =>
        $"{setting.Key} has no effect with observables: {ValueFormat.Word(Observables)}.";
}
