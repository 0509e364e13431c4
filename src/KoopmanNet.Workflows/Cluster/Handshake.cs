using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using System.Security.Cryptography;
using System.Text;

namespace KoopmanNet.Workflows.Cluster;

/// <summary>The first exchange of a job: it checks that the ranks are alike, and shares out each machine.</summary>
internal static class Handshake
{
    /// <summary>Returns this rank with its share of the cores and the memory.</summary>
    public static Ranks Agree(Ranks ranks, string settings)
    {
        string build = $"{typeof(Handshake).Module.ModuleVersionId}";
        var own = new Member(
            Settings: Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes($"{build} {settings}"))),
            Processor: $"{RuntimeInformation.ProcessArchitecture}, {VectorBits()}-bit vectors",
            Machine: Environment.MachineName,
            Cores: AllowedCores()
        );
        var members = ranks.Reduce<Member[]>([own], (earlier, later) => [.. earlier, .. later]);
        var neighbours = ranks.IsFirst ? Answer(members, ranks) : ranks.Receive<Neighbours>(from: 0);
        return ranks with
        {
            Cores = Math.Max(1, ranks.Cores / neighbours.OnCores),
            Memory = ranks.Memory / neighbours.OnMachine,
        };
    }

    /// <summary>On the first rank: tells each of the others its neighbours, and returns its own.</summary>
    private static Neighbours Answer(Member[] members, Ranks ranks)
    {
        RequireAlike(members);
        var byMachine = members.ToLookup(member => member.Machine);
        var byCores = members.ToLookup(member => (member.Machine, member.Cores));
        for (int rank = 1; rank < members.Length; rank++)
            ranks.Send(rank, NeighboursOf(members[rank]));
        return NeighboursOf(members[0]);

        Neighbours NeighboursOf(Member member) =>
            new(byMachine[member.Machine].Count(), byCores[(member.Machine, member.Cores)].Count());
    }

    private static void RequireAlike(Member[] members)
    {
        var first = members[0];
        int differing = Array.FindIndex(members, member => member.Settings != first.Settings);
        if (differing > 0)
        {
            throw new KoopmanException(
                $"Rank {differing} has other settings, files or another koopman than rank 0. "
                    + $"Give every rank the same command, and the same paths on a shared disk. {Launcher.HowToIgnore}"
            );
        }

        // Each rank finds the same modes for itself, and a trial may run on any, so all must round alike.
        differing = Array.FindIndex(members, member => member.Processor != first.Processor);
        if (differing > 0)
        {
            throw new KoopmanException(
                $"Rank {differing} has another kind of processor ({members[differing].Processor}) "
                    + $"than rank 0 ({first.Processor}), so they would round differently. "
                    + "Ask for nodes of one kind, or set DOTNET_EnableAVX512=0 for the job."
            );
        }
    }

    private static int VectorBits()
    {
        if (Avx512F.IsSupported && Vector512.IsHardwareAccelerated)
            return 512;
        return Vector256.IsHardwareAccelerated ? 256 : 128;
    }

    /// <summary>The cores that the launcher bound this process to. Ranks with the same ones share them.</summary>
    private static string? AllowedCores()
    {
        const string Status = "/proc/self/status";
        if (!File.Exists(Status))
            return null;
        return File.ReadLines(Status)
            .FirstOrDefault(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal));
    }

    private sealed record Member(string Settings, string Processor, string Machine, string? Cores);

    /// <summary>How many ranks are on a rank's machine, and how many on its cores, itself included.</summary>
    private sealed record Neighbours(int OnMachine, int OnCores);
}
