using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>One choice of values.</summary>
/// <param name="Number">From 1.</param>
/// <param name="Values">One for each parameter.</param>
/// <param name="Label">The keys and their values, by which a resumed sweep knows the trial.</param>
/// <param name="Config">The config with those values.</param>
internal sealed record Trial(int Number, ConfigNode[] Values, string Label, RunConfig Config)
{
    /// <summary>The steps of a full training, or 0 for a classical fit.</summary>
    public int Steps => Config.Model.Observables == ObservableKind.Neural ? Config.Training.Steps : 0;
}
