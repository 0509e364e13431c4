using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Use;

/// <summary>Finds some of the data that a model was trained with, for an export to be checked on.</summary>
internal static class CheckData
{
    private const int SimulatedRuns = 16;

    // Nobody asked for the file to be read, so it must not hold the export up.
    private const long MostBytes = 50_000_000;

    /// <summary>
    /// Runs of the model's built-in system, or the first training file that the config beside the model names. Null
    /// where there are none, as for a model that was handed on, or where they no longer suit the model.
    /// </summary>
    public static Trajectories? Find(KoopmanModel model, string modelPath)
    {
        try
        {
            var trained = ModelSettings.Data(model);
            Trajectories? data = null;
            if (trained.System is not null)
                data = DataLoader.Load(trained with { Trajectories = SimulatedRuns }, model.Parts.Layout.History).Train;
            else if (TrainingFile(trained, modelPath) is { } file)
                data = ModelData.ForScoring(model, file, dataKeys: []);
            if (data is not null)
                ExportCheck.RequireStarts(model, data);
            return data;
        }
        catch (KoopmanException)
        {
            return null;
        }
    }

    /// <summary>
    /// A model keeps only the names of its files, which show whether the config is that of its own run.
    /// </summary>
    private static string? TrainingFile(DataConfig trained, string modelPath)
    {
        string config = Path.Combine(Path.GetDirectoryName(Path.GetFullPath(modelPath))!, RunFolder.Config);
        if (!File.Exists(config) || ConfigFile.Load(config).Config.Data.Train is not [var path, ..])
            return null;
        var file = new FileInfo(FilePatterns.Split(path).File);
        bool isOwn = trained.Train is [var name, ..] && name == file.Name;
        return isOwn && file is { Exists: true, Length: > 0 and <= MostBytes } ? path : null;
    }
}
