using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KoopmanNet.Numerics;

/// <summary>A 512-bit load that straddles two cache lines costs two loads, so hot buffers start on a line.</summary>
internal static class Alignment
{
    private const int LineBytes = 64;

    /// <summary>A pinned array, and the index in it from which this many elements start on a line.</summary>
    public static (T[] Data, int Offset) Allocate<T>(int length)
        where T : unmanaged
    {
        var data = GC.AllocateArray<T>(checked(length + LineBytes), pinned: true);
        long address = Marshal.UnsafeAddrOfPinnedArrayElement(data, 0);
        int bytesToNextLine = (int)(-address & (LineBytes - 1));
        return (data, bytesToNextLine / Unsafe.SizeOf<T>());
    }

    /// <summary>An odd number of cache lines, so that the rows of a column fall in different cache sets.</summary>
    public static int Stride<T>(int cols)
        where T : unmanaged
    {
        int perLine = LineBytes / Unsafe.SizeOf<T>();
        int lines = (cols + perLine - 1) / perLine;
        return (lines | 1) * perLine;
    }
}
