namespace KoopmanNet.Workflows.Config;

/// <summary>
/// The keys and values that ask for the forms of model and the scoring made for plants. A config without any keeps the
/// plain form y' = K y + B u in all that it does, and is written without them, so that every release can read it.
/// </summary>
internal static class PlantKeys
{
    /// <summary>Those of the `model` section.</summary>
    public static readonly IReadOnlyList<string> OfModel =
    [
        "input_delays",
        "input_effect",
        "feedthrough",
        "integrators",
    ];

    /// <summary>Whether the model, a candidate or a trial uses one.</summary>
    public static bool AreIn(RunConfig config)
    {
        var model = config.Model;
        bool areInModel =
            model.InputDelays != 0
            || model.InputEffect != InputEffect.Linear
            || model.Feedthrough
            || model.Integrators is not null
            || model.Observables == ObservableKind.Subspace;
        var candidates = config.Compare?.Select(entry => entry.Keys) ?? [];
        return areInModel
            || !config.Auto.IsEmpty
            || config.Evaluation.Mode == EvaluationMode.Simulation
            || candidates.Any(AreMentioned)
            || AreMentioned(config.Sweep?.Parameters);
    }

    private static bool AreMentioned(ConfigNode? node) =>
        node switch
        {
            MapNode map => map.Entries.Any(entry => IsOne(entry.Key) || AreMentioned(entry.Value)),
            ListNode list => list.Items.Any(AreMentioned),
            ScalarNode value => value.Is("subspace") || value.Is("simulation"),
            _ => false,
        };

    private static bool IsOne(string path) =>
        OfModel.Any(key => ConfigNode.Fold(key) == ConfigNode.Fold(path.Split('.')[^1]));
}
