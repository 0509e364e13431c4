namespace KoopmanNet.Numerics;

/// <summary>A per-thread stack of aligned working matrices. Once it has grown to fit, it allocates nothing.</summary>
internal readonly ref struct Scratch
{
    [ThreadStatic]
    private static Arena? current;

    private readonly Arena arena;
    private readonly int mark;

    private Scratch(Arena arena) => (this.arena, mark) = (arena, arena.Used);

    /// <summary>The numbers in a working block of wide data. They are fewer only where the process may use less than a gigabyte.</summary>
    public static int BlockNumbers { get; } =
        (int)Math.Min(2_000_000, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 8 / 64);

    public static Scratch Open() => new(current ??= new());

    /// <summary>A matrix with stale contents, valid until this frame is disposed.</summary>
    public Mat<double> Take(int rows, int cols)
    {
        int stride = cols < 8 ? cols : Alignment.Stride<double>(cols);
        int size = checked((rows * stride) + 7) & ~7;
        if (arena.Used + size > arena.Capacity)
        {
            // Matrices already handed out keep the old array alive.
            arena.Capacity = checked((arena.Used + size) / 2 * 3);
            (arena.Data, arena.Start) = Alignment.Allocate<double>(arena.Capacity);
        }
        var result = new Mat<double>(arena.Data, arena.Start + arena.Used, rows, cols, stride);
        arena.Used += size;
        return result;
    }

    public void Dispose() => arena.Used = mark;

    private sealed class Arena
    {
        public double[] Data = [];
        public int Start,
            Used,
            Capacity;
    }
}
