using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KoopmanNet.Numerics;

/// <summary>
/// The product of large matrices, whose rows lie too far apart for the caches. A block of B is copied into panels, each
/// as wide as a tile, which stay in the second-level cache. A strip of A, as high as a tile, then passes over them from
/// the first-level cache (Goto and van de Geijn, 2008). Each sum takes its terms in the order of the plain product.
/// </summary>
internal static class PackedProduct<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockDepth = 256;
    private const int BlockBytes = 256 * 1024;
    private const int StripRows = 6;
    private const int ShortestSide = 32;

    // Rows of B that are copied side by side, so that their misses of the cache overlap.
    private const int RowsCopiedTogether = 16;

    // The panels of one block, one below the other.
    [ThreadStatic]
    private static Mat<T> panels;

    private static int BlockCols => BlockBytes / BlockDepth / Unsafe.SizeOf<T>();

    private static int PanelCols
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
                return 4 * Vector512<T>.Count;
            return 2 * Vector256<T>.Count;
        }
    }

    /// <summary>Whether the copy of B is used often enough, and a factor is too large for the cache.</summary>
    public static bool Pays(int rows, int cols, int depth)
    {
        const int FewestRows = 64;
        long bytesOfLarger = (long)Math.Max(rows, cols) * depth * Unsafe.SizeOf<T>();
        return rows >= FewestRows && Math.Min(cols, depth) >= ShortestSide && bytesOfLarger > 2 * BlockBytes;
    }

    /// <summary>
    /// Whether the dot products of A·Bᵀ would be slower. Where they are short, much of their time goes into the last
    /// terms, which fill no vector, and into their scattered writes to a large C.
    /// </summary>
    public static bool BeatsDotProducts(int rows, int cols, int depth)
    {
        int lanes = Vector512.IsHardwareAccelerated ? Vector512<T>.Count : Vector<T>.Count;
        bool isLarge = (long)rows * cols * Unsafe.SizeOf<T>() > 2 * BlockBytes;
        bool isShort = depth is > 0 and <= BlockDepth;
        return isShort && Math.Min(rows, cols) >= ShortestSide && (isLarge || depth % lanes != 0);
    }

    /// <summary>C = A·B, or C += A·B. B may be given as its transpose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(in Mat<T> a, in Mat<T> b, bool isTransposed, in Mat<T> c, bool add)
    {
        if (panels.Rows == 0)
            panels = NewPanels();
        int depthStep = EvenPiece(a.Cols, BlockDepth, multiple: 1);
        int colStep = EvenPiece(c.Cols, BlockCols, PanelCols);
        for (int col = 0; col < c.Cols; col += colStep)
        {
            int cols = Math.Min(colStep, c.Cols - col);
            for (int k = 0; k < a.Cols; k += depthStep)
            {
                int depth = Math.Min(depthStep, a.Cols - k);
                if (isTransposed)
                    PackTransposed(b.Block(col, cols, k, depth), panels);
                else
                    Pack(b.Block(k, depth, col, cols), panels);
                MultiplyPacked(a.ColRange(k, depth), panels, c.ColRange(col, cols), add || k > 0);
            }
        }
    }

    private static Mat<T> NewPanels()
    {
        var (data, offset) = Alignment.Allocate<T>(BlockDepth * BlockCols);
        return new(data, offset, BlockCols / PanelCols * BlockDepth, PanelCols, stride: PanelCols);
    }

    /// <summary>The length of the fewest equal pieces that cover a whole, rounded up to a multiple.</summary>
    private static int EvenPiece(int whole, int longest, int multiple)
    {
        int pieces = (whole + longest - 1) / longest;
        int length = (whole + pieces - 1) / pieces;
        return (length + multiple - 1) / multiple * multiple;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyPacked(in Mat<T> a, in Mat<T> packed, in Mat<T> c, bool add)
    {
        for (int row = 0; row < c.Rows; row += StripRows)
        {
            var strip = a.RowRange(row, Math.Min(StripRows, c.Rows - row));
            for (int col = 0; col < c.Cols; col += PanelCols)
            {
                var tile = c.Block(row, strip.Rows, col, Math.Min(PanelCols, c.Cols - col));
                var panel = packed.Block(col / PanelCols * a.Cols, a.Cols, 0, tile.Cols);
                BlockedProduct.MultiplyBlock(ref strip.First, strip.Stride, depthStep: 1, panel, tile, add);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(in Mat<T> block, in Mat<T> packed)
    {
        for (int k = 0; k < block.Rows; k += RowsCopiedTogether)
        {
            int rows = Math.Min(RowsCopiedTogether, block.Rows - k);
            for (int col = 0; col < block.Cols; col += PanelCols)
            {
                int cols = Math.Min(PanelCols, block.Cols - col);
                Blas.Copy(
                    block.Block(k, rows, col, cols),
                    packed.Block((col / PanelCols * block.Rows) + k, rows, 0, cols)
                );
            }
        }
    }

    private static void PackTransposed(in Mat<T> transposed, in Mat<T> packed)
    {
        int depth = transposed.Cols;
        for (int col = 0; col < transposed.Rows; col += PanelCols)
        {
            int cols = Math.Min(PanelCols, transposed.Rows - col);
            Blas.Transpose(transposed.RowRange(col, cols), packed.Block(col / PanelCols * depth, depth, 0, cols));
        }
    }
}
