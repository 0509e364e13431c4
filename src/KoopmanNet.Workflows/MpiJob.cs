using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Sweep;

namespace KoopmanNet.Workflows;

/// <summary>
/// This process as one rank of an Open MPI job. Every rank makes the same call of <see cref="Train"/> or
/// <see cref="Sweep"/>, and then calls <see cref="Finish"/>, or <see cref="Abort"/> if it failed, all from one thread.
/// </summary>
public sealed class MpiJob
{
    private readonly Launcher launcher;
    private OpenMpi? mpi;
    private Ranks ranks = new();

    private MpiJob(Launcher launcher) => this.launcher = launcher;

    /// <summary>This process's number, from 0. Rank 0 writes the outputs and gets the result.</summary>
    public int Rank => launcher.Rank;

    /// <summary>The number of processes, which is 2 or more.</summary>
    public int Size => launcher.Size;

    /// <summary>
    /// The job that a launcher such as mpirun or srun has put this process in, or null if it is alone.
    /// </summary>
    public static MpiJob? Detect()
    {
        bool atTerminal = !(Console.IsInputRedirected && Console.IsOutputRedirected && Console.IsErrorRedirected);
        return Launcher.Detect(Environment.GetEnvironmentVariable, atTerminal) is { } launcher ? new(launcher) : null;
    }

    /// <summary>
    /// Fits a classical model to files that the ranks share out. The result is null on all but rank 0.
    /// </summary>
    /// <inheritdoc cref="Workflow.Train"/>
    public TrainResult? Train(
        WorkflowConfig config,
        WorkflowOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        if (config.File.Config.Model.Observables == ObservableKind.Neural)
            throw NeedsOneProcess("Neural training", "; to train many models on many ranks, use koopman sweep");
        return TrainWorkflow.Run(config, options, Join(config, cancellation), cancellation);
    }

    /// <summary>Shares out the trials of a sweep. The result is null on all but rank 0.</summary>
    /// <inheritdoc cref="Workflow.Sweep"/>
    public SweepResult? Sweep(
        WorkflowConfig config,
        WorkflowOptions? options = null,
        CancellationToken cancellation = default
    ) => SweepWorkflow.Run(config, options, Join(config, cancellation), cancellation);

    /// <summary>The refusal of work that every rank would only repeat.</summary>
    /// <param name="work">What the message calls it.</param>
    public KoopmanException NeedsOneProcess(string work) => NeedsOneProcess(work, otherwise: "");

    /// <summary>Waits for rank 0 to end its work, leaves the job, and returns rank 0's exit code.</summary>
    public int Finish(int exitCode)
    {
        int agreed = ranks.Broadcast(exitCode);
        mpi?.Finish();
        return agreed;
    }

    /// <summary>Ends every process of the job, this one too, if they have joined. None is then left waiting.</summary>
    public void Abort(int exitCode) => mpi?.Abort(exitCode);

    private KoopmanException NeedsOneProcess(string work, string otherwise) =>
        new(
            $"{work} takes one process, and {Size} were started. "
                + $"Run it without the launcher, or with -n 1{otherwise}. {Launcher.HowToIgnore}"
        );

    private Ranks Join(WorkflowConfig config, CancellationToken cancellation)
    {
        if (!launcher.IsSupported)
        {
            throw new KoopmanException(
                "This job was started by the launcher of MPICH or Intel MPI, and only Open MPI is supported. "
                    + $"Use Open MPI's mpirun, or srun. {Launcher.HowToIgnore}"
            );
        }
        mpi ??= new(Environment.GetEnvironmentVariable(OpenMpi.LibraryVariable));
        if (mpi.Size != Size)
        {
            throw new KoopmanException(
                $"The launcher started {Size} processes, but MPI joined {mpi.Size}. "
                    + $"Use srun --mpi=pmix, or the mpirun that belongs to the library. {Launcher.HowToIgnore}"
            );
        }
        ranks = new(mpi, cancellation);
        return Handshake.Agree(ranks, config.ToYaml());
    }
}
