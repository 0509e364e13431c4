using KoopmanNet.Data;
using KoopmanNet.Workflows.Files;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Sweep;

namespace KoopmanNet.Workflows;

/// <summary>
/// The work of the <c>koopman</c> tool, for programs: from a config and data to scored models, with their files and
/// reports on request. Nothing is printed.
/// </summary>
public static partial class Workflow
{
    /// <summary>Fits the config's model, and scores it on the held-out data.</summary>
    /// <param name="config">The settings.</param>
    /// <param name="options">Data in memory, the folder for the outputs, and whom to tell of progress.</param>
    /// <param name="cancellation">Ends the training of a network with its best step so far. Other fits throw.</param>
    /// <exception cref="KoopmanException">A setting or the data is wrong, or a file would be lost.</exception>
    public static TrainResult Train(
        WorkflowConfig config,
        WorkflowOptions? options = null,
        CancellationToken cancellation = default
    ) => TrainWorkflow.Run(config, options, ranks: null, cancellation)!;

    /// <summary>Tries the values in the config's <c>sweep</c> section, and keeps the best model.</summary>
    /// <param name="config">The settings.</param>
    /// <param name="options">Data in memory, the folder for the outputs, and whom to tell of progress.</param>
    /// <param name="cancellation">Throws, once the finished trials are saved in the folder.</param>
    /// <exception cref="KoopmanException">A setting or the data is wrong, or a file would be lost.</exception>
    public static SweepResult Sweep(
        WorkflowConfig config,
        WorkflowOptions? options = null,
        CancellationToken cancellation = default
    ) => SweepWorkflow.Run(config, options, ranks: null, cancellation)!;

    /// <summary>Writes runs of a built-in system as CSV, and returns them.</summary>
    /// <param name="system">One of <see cref="Systems.Names"/>.</param>
    /// <param name="path">The file. An earlier simulation there is replaced.</param>
    /// <param name="trajectories">The number of runs. The default is the system's standard training set.</param>
    /// <param name="seed">Chooses the starts and the inputs.</param>
    /// <param name="force">Replaces any other file too.</param>
    /// <exception cref="KoopmanException">The system is unknown, or a file would be lost.</exception>
    public static Trajectories Simulate(
        string system,
        string path,
        int? trajectories = null,
        long seed = 0,
        bool force = false
    )
    {
        var runs = Systems.Simulate(system, trajectories, seed);
        new OutputGuard([], force).Require(path, SimulationFile.Kind);
        SimulationFile.Write(path, runs);
        return runs;
    }

    /// <summary>What to tell a user of a failure. Only a fault in KoopmanNet itself shows its stack.</summary>
    public static string Explain(Exception failure) =>
        failure switch
        {
            OperationCanceledException => "Interrupted.",
            OutOfMemoryException => MemoryLimit.Exhausted,
            KoopmanException or ArithmeticException => failure.Message,
            IOException or UnauthorizedAccessException or DllNotFoundException => failure.Message,
            _ => $"KoopmanNet failed in a way that it should not. Please report this:\n{failure}",
        };
}
