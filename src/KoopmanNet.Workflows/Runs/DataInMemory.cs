using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>Runs that a caller gives in place of a config's files.</summary>
internal sealed record DataInMemory(Trajectories Train, Trajectories? Validation, Trajectories? Test)
{
    /// <summary>The config with the options' data as its source, if they have any.</summary>
    public static RunConfig AddTo(RunConfig config, WorkflowOptions? options)
    {
        if (options?.Train is null)
        {
            if ((options?.Validation ?? options?.Test) is not null)
                throw new KoopmanException("Held-out data in memory needs training data in memory too. Set Train.");
            return config;
        }
        var data = config.Data with
        {
            InMemory = new(options.Train, options.Validation, options.Test),
            Train = null,
            Validation = null,
            Test = null,
            System = null,
            Trajectories = null,
        };
        return config with { Data = data };
    }
}
