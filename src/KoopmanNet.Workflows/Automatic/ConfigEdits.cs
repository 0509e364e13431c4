using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>Short ways to vary a config.</summary>
internal static class ConfigEdits
{
    public static RunConfig WithModel(this RunConfig config, Func<ModelConfig, ModelConfig> change) =>
        config with
        {
            Model = change(config.Model),
        };

    /// <summary>New training options, in which one key that was left out now counts as given.</summary>
    public static RunConfig WithTraining(this RunConfig config, string key, TrainingOptions training) =>
        config with
        {
            Training = training,
            LeftOut = config.LeftOut.Remove(key),
        };
}
