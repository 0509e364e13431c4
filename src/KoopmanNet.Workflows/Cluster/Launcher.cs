using System.Globalization;

namespace KoopmanNet.Workflows.Cluster;

/// <summary>This process's place in a job of several, as the launcher that started it tells.</summary>
/// <param name="Rank">From 0.</param>
/// <param name="Size">2 or more.</param>
/// <param name="IsSupported">Whether Open MPI can join the processes of this launcher.</param>
internal sealed record Launcher(int Rank, int Size, bool IsSupported)
{
    public const string HowToIgnore = $"To run unrelated commands side by side, set {Switch}=off.";

    private const string Switch = "KOOPMAN_MPI";

    /// <summary>Null without a launcher, and in a job of one process.</summary>
    /// <param name="variable">Reads an environment variable.</param>
    /// <param name="atTerminal">Whether any standard stream is a terminal.</param>
    public static Launcher? Detect(Func<string, string?> variable, bool atTerminal)
    {
        if (string.Equals(variable(Switch), "off", StringComparison.OrdinalIgnoreCase))
            return null;

        // mpirun starts its daemons through srun, so its word comes first.
        var found = Read("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", isSupported: true);

        // srun may set the PMI variables too, but only MPICH's own launcher sets MPI_LOCALNRANKS.
        bool mayBeMpich = variable("MPI_LOCALNRANKS") is not null || variable("SLURM_STEP_NUM_TASKS") is null;
        if (mayBeMpich)
            found ??= Read("PMI_RANK", "PMI_SIZE", isSupported: false);

        // `srun --pty` is one shell. A step that is started from it inherits its variables, but has no terminal.
        // A batch script is no step, and has no count of a step's tasks.
        bool isInteractiveShell = variable("SLURM_PTY_PORT") is not null && atTerminal;
        if (!isInteractiveShell)
            found ??= Read("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", isSupported: true);

        return found is { Size: > 1 } ? found : null;

        Launcher? Read(string rankName, string sizeName, bool isSupported) =>
            Number(rankName) is { } rank && Number(sizeName) is { } size ? new(rank, size, isSupported) : null;

        int? Number(string name) =>
            int.TryParse(variable(name), CultureInfo.InvariantCulture, out int value) ? value : null;
    }
}
