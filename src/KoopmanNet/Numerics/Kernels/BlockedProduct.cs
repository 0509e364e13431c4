using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KoopmanNet.Numerics;

/// <summary>
/// Cuts a matrix product into blocks that stay in the cache, and gives each to the kernels. The depth of a product is
/// the length of its sums.
/// </summary>
internal static class BlockedProduct
{
    // A panel of B, this deep and four vectors wide, stays in the first-level cache.
    private const int BlockDepth = 128;
    private const int BlockRows = 256;

    private const int FewColumns = 32;
    private const int StreamedRows = 24;
    private const int StreamedDepth = 1024;

    // The same for the rows of a product with Bᵀ.
    private const int DotDepth = 1024;

    /// <summary>
    /// C = A·B, or C += A·B. A's entry (i, k) is at i · rowStep + k · depthStep, so A may be read transposed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply<T>(in Mat<T> a, nint rowStep, nint depthStep, in Mat<T> b, in Mat<T> c, bool add)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int depth = b.Rows;
        if (depth == 0 && !add)
            c.Fill(T.Zero);
        if (depth == 0 || c.Rows == 0)
            return;
        // A few rows more than a block are not worth a second pass over C.
        if (depth <= BlockDepth + 16 && c.Rows <= BlockRows)
        {
            MultiplyBlock(ref a.First, rowStep, depthStep, b, c, add);
            return;
        }

        // With few columns the time goes into reading A, which is quickest along a few long rows.
        bool streamsA = c.Cols < FewColumns && depthStep == 1;
        int blockRows = streamsA ? StreamedRows : BlockRows;
        int blockDepth = streamsA ? StreamedDepth : BlockDepth;
        for (int i = 0; i < c.Rows; i += blockRows)
        {
            var blockOfC = c.RowRange(i, Math.Min(blockRows, c.Rows - i));
            for (int k = 0; k < depth; k += blockDepth)
            {
                ref T blockOfA = ref Unsafe.Add(ref a.First, (i * rowStep) + (k * depthStep));
                var blockOfB = b.RowRange(k, Math.Min(blockDepth, depth - k));
                MultiplyBlock(ref blockOfA, rowStep, depthStep, blockOfB, blockOfC, add || k > 0);
            }
        }
    }

    /// <summary>C = A·Bᵀ, or C += A·Bᵀ.</summary>
    public static void MultiplyTranspose<T>(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (a.Cols <= DotDepth)
        {
            MultiplyTransposeBlock(a, b, c, add);
            return;
        }
        for (int k = 0; k < a.Cols; k += DotDepth)
        {
            int depth = Math.Min(DotDepth, a.Cols - k);
            MultiplyTransposeBlock(a.ColRange(k, depth), b.ColRange(k, depth), c, add || k > 0);
        }
    }

    /// <summary>Covers C's columns with the widest vectors, and what those leave with ever narrower ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void MultiplyBlock<T>(ref T a, nint rowStep, nint depthStep, in Mat<T> b, in Mat<T> c, bool add)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int col = 0;
        if (Vector512.IsHardwareAccelerated)
            col = Products<Simd512<T>, Vector512<T>, T>.Multiply(ref a, rowStep, depthStep, b, c, col, add);
        if (Vector256.IsHardwareAccelerated && col + Vector256<T>.Count <= c.Cols)
            col = Products<Simd256<T>, Vector256<T>, T>.Multiply(ref a, rowStep, depthStep, b, c, col, add);
        if (col + Vector128<T>.Count <= c.Cols)
            col = Products<Simd128<T>, Vector128<T>, T>.Multiply(ref a, rowStep, depthStep, b, c, col, add);
        if (col < c.Cols)
            Products<Simd1<T>, T, T>.Multiply(ref a, rowStep, depthStep, b, c, col, add);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MultiplyTransposeBlock<T>(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (Vector512.IsHardwareAccelerated)
            DotProducts<Simd512<T>, Vector512<T>, T>.MultiplyTranspose(a, b, c, add);
        else if (Vector256.IsHardwareAccelerated)
            DotProducts<Simd256<T>, Vector256<T>, T>.MultiplyTranspose(a, b, c, add);
        else
            DotProducts<Simd128<T>, Vector128<T>, T>.MultiplyTranspose(a, b, c, add);
    }
}
