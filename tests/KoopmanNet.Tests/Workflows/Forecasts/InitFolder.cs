using KoopmanNet.Tests.Cli;
using KoopmanNet.Workflows;

namespace KoopmanNet.Tests.Workflows.Forecasts;

/// <summary>
/// A folder in which data goes the way that a user's does: into a file, through init, and into train.
/// </summary>
public abstract class InitFolder : ToolFolder
{
    /// <summary>The config is config.yaml, and the run is in the folder "run".</summary>
    protected TrainResult InitAndTrain(Trajectories data, params string[] settings)
    {
        var rows = data.SelectMany(
            (run, number) =>
                Enumerable.Range(0, run.Length).Select(row => (double[])[number, row * data.Dt, .. run.X.Row(row)])
        );
        File.WriteAllText(PathOf("data.csv"), Csv("run,t," + string.Join(',', data.Columns.States), rows));
        Workflow.Init(PathOf("data.csv"), configPath: PathOf("config.yaml"), force: true);
        var config = WorkflowConfig.Load(PathOf("config.yaml"), ["training.threads=1", .. settings]);
        return Workflow.Train(
            config,
            new()
            {
                Folder = PathOf("run"),
                Report = false,
                Force = true,
            }
        );
    }
}
