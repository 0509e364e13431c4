using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Runs;

/// <summary>Refuses work that cannot fit in memory before it starts.</summary>
internal static class MemoryLimit
{
    /// <summary>The bytes that this process may use: the machine's, or those of its container or heap limit.</summary>
    public static long Bytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>What to say where memory runs out all the same.</summary>
    public static string Exhausted =>
        $"There is not enough memory: the limit for this process is {ReadLimits.Size(Bytes)}. "
        + "Use less data or a smaller model.";

    /// <param name="bytes">What the work holds at once, at the least.</param>
    /// <param name="work">The subject of the message.</param>
    /// <param name="advice">How to ask for less.</param>
    /// <param name="limit">The bytes that the work may use, if not all of the process's.</param>
    public static void Require(double bytes, string work, string advice, long? limit = null)
    {
        limit ??= Bytes;
        if (bytes <= limit)
            return;
        throw new KoopmanException(
            $"{work} needs {ReadLimits.Size(bytes)} of memory, "
                + $"and the limit for this process is {ReadLimits.Size(limit.Value)}. {advice}"
        );
    }
}
