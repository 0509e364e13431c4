using System.Collections.Immutable;
using KoopmanNet.Training;

namespace KoopmanNet.Workflows.Config;

/// <summary>The keys that take `auto`, which asks for a value to be chosen from the data before the fit.</summary>
internal static class AutoKeys
{
    public const string Word = "auto";

    public const string Observables = "model.observables";
    public const string Delays = "model.delays";
    public const string InputDelays = "model.input_delays";
    public const string InputEffect = "model.input_effect";
    public const string Feedthrough = "model.feedthrough";
    public const string Integrators = "model.integrators";
    public const string Latent = "model.latent";
    public const string TrainingHorizon = "training.horizon";
    public const string EvaluationHorizon = "evaluation.horizon";

    /// <summary>Those that are chosen for a plant.</summary>
    public static readonly ImmutableSortedSet<string> OfPlant =
    [
        Observables,
        Delays,
        InputDelays,
        InputEffect,
        Feedthrough,
        Integrators,
        Latent,
        TrainingHorizon,
    ];

    /// <summary>Those that are chosen for data without inputs.</summary>
    public static readonly ImmutableSortedSet<string> WithoutInputs =
    [
        Observables,
        Delays,
        Integrators,
        Latent,
        TrainingHorizon,
        EvaluationHorizon,
    ];

    private static readonly string[] All = [.. OfPlant.Union(WithoutInputs)];

    private static readonly Dictionary<Type, string> SectionNames = new()
    {
        [typeof(ModelConfig)] = "model",
        [typeof(TrainingOptions)] = "training",
        [typeof(EvaluationConfig)] = "evaluation",
    };

    public static bool Accepts(Setting setting) =>
        SectionNames.TryGetValue(setting.Property.DeclaringType!, out string? section)
        && All.Contains($"{section}.{setting.Key}");

    /// <summary>The keys that a config sets to auto.</summary>
    public static ImmutableSortedSet<string> In(ConfigNode root) =>
        [.. All.Where(key => root.Find(key) is ScalarNode value && value.Is(Word))];

    /// <summary>Whether a model with these observables has anything to choose for the key.</summary>
    public static bool AppliesTo(string key, ObservableKind kind) =>
        key switch
        {
            Latent or Integrators => kind is ObservableKind.Neural or ObservableKind.Subspace,
            TrainingHorizon => kind is ObservableKind.Neural,
            InputEffect => kind is not ObservableKind.Subspace,
            _ => true,
        };
}
