using System.Globalization;

namespace KoopmanNet.Workflows.Cluster;

/// <summary>This process's place in a job of several, as the launcher that started it tells.</summary>
/// <param name="Rank">From 0.</param>
/// <param name="Size">2 or more.</param>
/// <param name="IsSupported">Whether Open MPI can join the processes of this launcher.</param>
internal sealed record Launcher(int Rank, int Size, bool IsSupported)
{
    public const string Switch = "KOOPMAN_MPI";

    /// <summary>Null without a launcher, and in a job of one process. <paramref name="atTerminal"/> is whether any standard stream is a terminal.</summary>
    public static Launcher? Detect(Func<string, string?> variable, bool atTerminal)
    {
        if (string.Equals(variable(Switch), "off", StringComparison.OrdinalIgnoreCase))
            return null;
        // mpirun starts its daemons through srun, so its word comes first. A batch script is no step, and `srun --pty` is one shell.
        // A step that is started from that shell inherits its variables, but has no terminal.
        var found = Read("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", supported: true)
            ?? (
                variable("MPI_LOCALNRANKS") is not null || variable("SLURM_STEP_NUM_TASKS") is null
                    ? Read("PMI_RANK", "PMI_SIZE", supported: false)
                    : null
            )
            ?? (
                variable("SLURM_PTY_PORT") is null || !atTerminal
                    ? Read("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", supported: true)
                    : null
            );
        return found is { Size: > 1 } ? found : null;

        Launcher? Read(string rank, string size, bool supported) =>
            int.TryParse(variable(rank), CultureInfo.InvariantCulture, out int own)
            && int.TryParse(variable(size), CultureInfo.InvariantCulture, out int all)
                ? new(own, all, supported)
                : null;
    }
}
