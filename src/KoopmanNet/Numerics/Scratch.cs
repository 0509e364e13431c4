using System.Runtime.CompilerServices;

namespace KoopmanNet.Numerics;

/// <summary>
/// A frame on a per-thread stack of aligned working matrices. Once the stack has grown to fit, it allocates nothing.
/// </summary>
internal readonly ref struct Scratch
{
    private const int NumbersInCacheLine = 8;

    [ThreadStatic]
    private static Arena? current;

    private readonly Arena arena;
    private readonly int usedAtOpening;

    private Scratch(Arena arena)
    {
        this.arena = arena;
        usedAtOpening = arena.Used;
    }

    /// <summary>
    /// The numbers in a working block of wide data: two million, or fewer if that is over 1/64 of the memory that the
    /// process may use.
    /// </summary>
    public static int BlockNumbers { get; } =
        (int)Math.Min(2_000_000, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / sizeof(double) / 64);

    public static Scratch Open()
    {
        current ??= new();
        return new(current);
    }

    /// <summary>A matrix with stale contents, valid until this frame is disposed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Mat<double> Take(int rows, int cols)
    {
        int stride = cols < NumbersInCacheLine ? cols : Alignment.Stride<double>(cols);
        int lines = checked((rows * stride) + NumbersInCacheLine - 1) / NumbersInCacheLine;
        int size = lines * NumbersInCacheLine;
        if (arena.Used + size > arena.Capacity)
            arena.Grow(arena.Used + size);
        var result = new Mat<double>(arena.Data, arena.Start + arena.Used, rows, cols, stride);
        arena.Used += size;
        return result;
    }

    public void Dispose()
    {
        arena.Used = usedAtOpening;
        if (usedAtOpening == 0 && arena.Capacity > BlockNumbers)
            arena.Release();
    }

    private sealed class Arena
    {
        public double[] Data = [];
        public int Start;
        public int Used;
        public int Capacity;

        private readonly WeakReference<double[]?> released = new(null);
        private int releasedCapacity;

        /// <summary>Lets the collector take an idle array if it needs the room, since every thread has one.</summary>
        public void Release()
        {
            released.SetTarget(Data);
            releasedCapacity = Capacity;
            Data = [];
            Capacity = 0;
        }

        /// <summary>Starts a larger array. The matrices already handed out keep the old one alive.</summary>
        public void Grow(int needed)
        {
            if (Capacity == 0 && needed <= releasedCapacity && released.TryGetTarget(out double[]? earlier))
            {
                Data = earlier;
                Capacity = releasedCapacity;
                return;
            }
            releasedCapacity = 0;
            int capacity = checked(needed / 2 * 3);
            var allocated = Alignment.Allocate<double>(capacity);
            Data = allocated.Data;
            Start = allocated.Offset;
            Capacity = capacity;
        }
    }
}
