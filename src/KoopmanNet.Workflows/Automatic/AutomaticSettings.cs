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
    /// <param name="data">Of its test data, only the length of the runs is read.</param>
    /// <param name="reporter">Is told of the progress.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static Choice Choose(RunConfig config, Dataset data, Reporter reporter, CancellationToken cancellation)
    {
        var withoutTest = data.Split! with { Test = null };
        if (data.Columns.Inputs.Count > 0)
            return new PlantSearch(config, withoutTest, reporter, cancellation).Run();
        if (Motion.Suits(withoutTest.Train))
            return new UnforcedSearch(config, withoutTest, RoomIn(data, config), reporter, cancellation).Run();
        string keys = string.Join(", ", config.Auto.Where(config.IsAuto));
        return new(config, [$"The rows are unevenly spaced, so these keys have their default values: {keys}."]);
    }

    /// <summary>
    /// A horizon that leaves room for any delays that are still to be chosen. It is null unless the config has an open
    /// key, and the data is evenly spaced and without inputs.
    /// </summary>
    public static int? Horizon(RunConfig config, Dataset data)
    {
        if (!config.HasAuto || data.Split is not { } split || !Motion.Suits(split.Train))
            return null;
        return UnforcedWindows.Of(config, Motion.Of(split.Train, config.Model), RoomIn(data, config)).Horizon;
    }

    private static Room RoomIn(Dataset data, RunConfig config)
    {
        bool holdsOutRuns = config.Evaluation.Mode != EvaluationMode.States;
        DataPart[] parts = holdsOutRuns ? [.. data.Parts.Select(named => named.Part)] : [data.Training];
        return new((int)parts.Min(part => part.MostSteps(history: 0)), parts.Min(part => part.Rows));
    }
}
