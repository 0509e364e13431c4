using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KoopmanNet.Numerics;

/// <summary>A 512-bit load that straddles two cache lines costs two loads, so hot buffers start on a line.</summary>
internal static class Alignment
{
    private const int Line = 64;

    public static (T[] Data, int Offset) Allocate<T>(int length)
        where T : unmanaged
    {
        var data = GC.AllocateArray<T>(checked(length + Line), pinned: true);
        long address = Marshal.UnsafeAddrOfPinnedArrayElement(data, 0);
        return (data, (int)(-address & (Line - 1)) / Unsafe.SizeOf<T>());
    }

    /// <summary>An odd number of cache lines, so that the rows of a column fall in different cache sets.</summary>
    public static int Stride<T>(int cols)
        where T : unmanaged
    {
        int perLine = Line / Unsafe.SizeOf<T>();
        return (((cols + perLine - 1) / perLine) | 1) * perLine;
    }
}
