namespace KoopmanNet.Data;

/// <summary>Sizes past which a file is refused before its numbers are allocated. docs/limits.md lists them.</summary>
internal static class ReadLimits
{
    /// <summary>
    /// Rows of a file, and numbers of a run or a stored array, when held in memory. .NET's arrays end just above this.
    /// </summary>
    public const int Numbers = 2_000_000_000;

    /// <summary>Characters in one line of text, which is Sep's limit.</summary>
    public const int LineLength = 1 << 24;

    /// <summary>Bytes of a config file.</summary>
    public const int ConfigBytes = 1 << 24;

    /// <summary>Levels of cells, structs and groups.</summary>
    public const int Nesting = 32;

    /// <summary>Arrays in one file, and files that match one pattern.</summary>
    public const int Entries = 1_000_000;

    /// <summary>
    /// Compressed data may grow by this factor, or to <see cref="FreeExpansion"/> bytes if that is more.
    /// </summary>
    public const int Expansion = 200;

    public const long FreeExpansion = 1L << 28;

    public static long MostExpanded(long packed) => Math.Max(FreeExpansion, packed * Expansion);

    public static void RequireExpansion(long packed, double expanded, string name)
    {
        if (expanded > MostExpanded(packed))
            throw new KoopmanException(
                $"{name} expands from {Size(packed)} to {Size(expanded)} or more, and the limit is {Expansion} times. "
                    + "If it is sound, save it without compression."
            );
    }

    public static void RequireChannels(long channels, string name)
    {
        if (channels > Limits.Channels)
        {
            throw new KoopmanException(
                $"{name} has {channels} channels, and the limit is {Limits.Channels}. "
                    + "If time runs along its columns, set data.snapshots_are_columns to true."
            )
            {
                Setting = "data.snapshots_are_columns",
            };
        }
    }

    /// <summary>
    /// Refuses what cannot fit beside all that the process holds, under a container's or the runtime's cap too.
    /// </summary>
    public static void RequireMemory(double bytes, string name)
    {
        if (bytes < 1 << 22)
            return;
        long total = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (bytes <= total - GC.GetTotalMemory(forceFullCollection: false))
            return;
        // A collection is slow, so it is tried only where it could make enough room.
        if (bytes > total || bytes > total - GC.GetTotalMemory(forceFullCollection: true))
            throw TooLarge(name, $"needs about {Size(bytes)} of memory, and this process may use {Size(total)}");
    }

    /// <summary>An array for this many numbers, if they are within the limits.</summary>
    public static double[] Allocate(double count, string name)
    {
        RequireMemory(8 * count, name);
        return count <= Numbers
            ? new double[(int)count]
            : throw TooLarge(name, $"has {count:F0} numbers in one piece, and the limit is {Numbers}");
    }

    public static KoopmanException TooLarge(string name, string reason) =>
        new(
            $"{name} is too large to read at once: it {reason}. "
                + "Use fewer rows or columns, or a machine with more memory.",
            new InsufficientMemoryException(reason)
        );

    public static string Size(double bytes) =>
        bytes switch
        {
            >= 1e9 => $"{bytes / 1e9:0.#} GB",
            >= 1e6 => $"{bytes / 1e6:0.#} MB",
            _ => $"{bytes / 1e3:0.#} kB",
        };
}
