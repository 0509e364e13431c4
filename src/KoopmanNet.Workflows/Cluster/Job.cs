using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using System.Security.Cryptography;
using System.Text;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Cluster;

/// <summary>One run of the tool, alone or as a rank of an MPI job: it joins the other ranks, and sees that they all end together.</summary>
internal sealed class Job(Launcher? launcher)
{
    private const string Independent = $"To run unrelated commands side by side, set {Launcher.Switch}=off.";

    private static readonly TimeSpan Precedence = TimeSpan.FromSeconds(3);

    private OpenMpi? mpi;
    private Ranks ranks = new();

    public static Job OfEnvironment() =>
        new(
            Launcher.Detect(
                Environment.GetEnvironmentVariable,
                atTerminal: !(Console.IsInputRedirected && Console.IsOutputRedirected && Console.IsErrorRedirected)
            )
        );

    /// <summary>The terminal for a command's results and progress, which only the first rank shows.</summary>
    public Terminal Voice(Terminal terminal) =>
        launcher is { Rank: > 0 } ? new(TextWriter.Null, TextWriter.Null) : terminal;

    /// <summary>Refuses work that every rank would only repeat.</summary>
    public void RequireOneProcess(string work, string? otherwise = null)
    {
        if (launcher is not null)
        {
            throw new KoopmanException(
                $"{work} takes one process, and {launcher.Size} were started. "
                    + $"Run it without the launcher, or with -n 1{(otherwise is null ? "" : "; " + otherwise)}. {Independent}"
            );
        }
    }

    /// <summary>Starts MPI if there are other ranks, checks that they were all given this config, and shares out each machine.</summary>
    public Ranks Join(RunConfig config, CancellationToken cancellation)
    {
        if (launcher is null)
            return ranks;
        if (!launcher.IsSupported)
            throw new KoopmanException(
                "This job was started by the launcher of MPICH or Intel MPI, and only Open MPI is supported. "
                    + $"Use Open MPI's mpirun, or srun. {Independent}"
            );
        mpi = new(Environment.GetEnvironmentVariable(OpenMpi.LibraryVariable));
        if (mpi.Size != launcher.Size)
        {
            throw new KoopmanException(
                $"The launcher started {launcher.Size} processes, but MPI joined {mpi.Size}. "
                    + $"Use srun --mpi=pmix, or the mpirun that belongs to the library. {Independent}"
            );
        }
        ranks = new(mpi, cancellation);
        string settings = Convert.ToHexString(
            SHA256.HashData(
                Encoding.UTF8.GetBytes($"{typeof(Job).Module.ModuleVersionId} {ConfigWriter.ToYaml(config)}")
            )
        );
        var own = new Member(
            settings,
            $"{RuntimeInformation.ProcessArchitecture}, {Vectors()}-bit vectors",
            Environment.MachineName,
            AllowedCores()
        );
        var all = ranks.Reduce<Member[]>([own], (a, b) => [.. a, .. b]);
        var share = ranks.IsFirst ? Deal(all, ranks) : ranks.Receive<Share>(0);
        return ranks with { Cores = Math.Max(1, ranks.Cores / share.OnCores), Memory = ranks.Memory / share.OnMachine };
    }

    /// <summary>Waits for the first rank to end the command, and returns its exit code.</summary>
    public int Finish(int code)
    {
        code = ranks.Broadcast(code);
        mpi?.Finish();
        return code;
    }

    /// <summary>Prints why this rank failed, and ends the job.</summary>
    public void Fail(Terminal terminal, int code, string message)
    {
        // Most mistakes are made by every rank at once. The first rank then ends the job before the others repeat it.
        if (launcher is { Rank: > 0 })
            Thread.Sleep(Precedence);
        terminal.Say(
            launcher is { Rank: > 0 } ? $"{message} (rank {launcher.Rank} on {Environment.MachineName})" : message
        );
        mpi?.Abort(code);
    }

    private static Share Deal(Member[] all, Ranks ranks)
    {
        if (Array.FindIndex(all, member => member.Settings != all[0].Settings) is > 0 and var stranger)
            throw new KoopmanException(
                $"Rank {stranger} has other settings, files or another koopman than rank 0. "
                    + $"Give every rank the same command, and the same paths on a shared disk. {Independent}"
            );
        // Each rank finds the same modes for itself, and a trial may run on any, so all must round alike.
        if (Array.FindIndex(all, member => member.Processor != all[0].Processor) is > 0 and var odd)
        {
            throw new KoopmanException(
                $"Rank {odd} has another kind of processor ({all[odd].Processor}) than rank 0 ({all[0].Processor}), so they would round differently. "
                    + "Ask for nodes of one kind, or set DOTNET_EnableAVX512=0 for the job."
            );
        }
        var (machines, cores) = (
            all.ToLookup(member => member.Machine),
            all.ToLookup(member => (member.Machine, member.Cores))
        );
        Share[] shares =
        [
            .. all.Select(member => new Share(
                machines[member.Machine].Count(),
                cores[(member.Machine, member.Cores)].Count()
            )),
        ];
        for (int rank = 1; rank < all.Length; rank++)
            ranks.Send(rank, shares[rank]);
        return shares[0];
    }

    private static int Vectors() =>
        Avx512F.IsSupported && Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : 128;

    /// <summary>The cores that the launcher bound this process to. Ranks with the same ones share them.</summary>
    private static string? AllowedCores() =>
        File.Exists("/proc/self/status")
            ? File.ReadLines("/proc/self/status")
                .FirstOrDefault(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal))
            : null;

    private sealed record Member(string Settings, string Processor, string Machine, string? Cores);

    /// <summary>How many ranks are on a rank's machine, and how many on its cores.</summary>
    private sealed record Share(int OnMachine, int OnCores);
}
