using System.Collections.Immutable;
using System.ComponentModel;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Sweep;

namespace KoopmanNet.Workflows.Config;

/// <summary>A whole config.</summary>
internal sealed record RunConfig
{
    [Description("Where the measurements come from, and which columns are what.")]
    public DataConfig Data { get; init; } = new();

    [Description("The observables, and how the operator is fitted.")]
    public ModelConfig Model { get; init; } = new();

    [Description("How a neural model is trained.")]
    public TrainingOptions Training { get; init; } = new();

    [Description("How forecasts are scored.")]
    public EvaluationConfig Evaluation { get; init; } = new();

    [Description(
        "The models that koopman compare fits, each as the keys in which it differs from `model`. "
            + "The default suits the data."
    )]
    public IReadOnlyList<CandidateKeys>? Compare { get; init; }

    [Description("What koopman sweep searches. The other commands pass over it.")]
    public SweepConfig? Sweep { get; init; }

    [Description("What koopman control aims for. The other commands pass over it.")]
    public ControlConfig? Control { get; init; }

    /// <summary>The <see cref="AutoKeys"/> that are still to be chosen. Until then they hold their defaults.</summary>
    internal ImmutableSortedSet<string> Auto { get; init; } = [];

    /// <summary>
    /// The keys of a network's training that were not written, such as "training.steps". They hold the library's
    /// defaults, which a plant may replace with its own.
    /// </summary>
    internal ImmutableSortedSet<string> LeftOut { get; init; } = [];

    /// <summary>Whether the model has a key that is still to be chosen.</summary>
    public bool HasAuto => Auto.Any(IsAuto);

    /// <summary>Whether it has any of the <see cref="PlantKeys"/>.</summary>
    public bool UsesPlantKeys => PlantKeys.AreIn(this);

    /// <summary>The settings that a config's text gives. Its paths are left as they were written.</summary>
    public static RunConfig Read(ConfigNode root)
    {
        var plantDefaults = Setting.Paths(typeof(TrainingOptions), "training.").Append("model.activation");
        return SectionFormat.Bind(root, "", new RunConfig()) with
        {
            Auto = AutoKeys.In(root),
            LeftOut = [.. plantDefaults.Where(key => root.Find(key) is null or ScalarNode { IsNull: true })],
        };
    }

    /// <summary>Whether one of the <see cref="AutoKeys"/> is auto, and means something for the model.</summary>
    public bool IsAuto(string key) => Auto.Contains(key) && AutoKeys.AppliesTo(key, Model.Observables);

    /// <summary>A copy in which every value counts as chosen, so that writing it out repeats the run.</summary>
    public RunConfig Settled() => this with { Auto = [], LeftOut = [] };
}
