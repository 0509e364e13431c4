using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>A config with no key left to choose.</summary>
/// <param name="Config">The settings.</param>
/// <param name="Explanation">A few sentences on what was chosen and why, for the summary and the report.</param>
internal sealed record Choice(RunConfig Config, IReadOnlyList<string> Explanation);

/// <summary>Turns the keys that are auto into values.</summary>
internal static class AutomaticSettings
{
    /// <summary>Chooses on the training and validation data. The same data and config give the same choice.</summary>
    /// <param name="config">It has a key that is auto.</param>
    /// <param name="data">The training and validation data. The test data is withheld.</param>
    /// <param name="reporter">Is told of the progress.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static Choice Choose(RunConfig config, DataSplit data, Reporter reporter, CancellationToken cancellation)
    {
        if (data.Train.Columns.Inputs.Count > 0)
            return new PlantSearch(config, data, reporter, cancellation).Run();
        string keys = string.Join(", ", config.Auto.Where(config.IsAuto));
        return new(config, [$"These keys have their default values: {keys}."]);
    }
}
