namespace KoopmanNet.Numerics;

/// <summary>
/// How many rows or vectors a tile of a product has. As a type it is a constant to the JIT, which compiles a kernel
/// for each size and drops the unused sums.
/// </summary>
internal interface ITileSize
{
    static abstract int Count { get; }
}

/// <summary>The sizes that the kernels use.</summary>
internal static class TileSize
{
    public readonly struct One : ITileSize
    {
        public static int Count => 1;
    }

    public readonly struct Two : ITileSize
    {
        public static int Count => 2;
    }

    public readonly struct Three : ITileSize
    {
        public static int Count => 3;
    }

    public readonly struct Four : ITileSize
    {
        public static int Count => 4;
    }

    public readonly struct Six : ITileSize
    {
        public static int Count => 6;
    }
}
