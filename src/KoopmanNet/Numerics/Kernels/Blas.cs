using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KoopmanNet.Numerics;

/// <summary>
/// The basic operations on vectors and matrices, which fitting, training and prediction share. Each checks the shapes,
/// and then calls the kernel for this processor's widest vectors. All access without bounds checks is in this folder.
/// </summary>
internal static class Blas
{
    // A smaller product is not worth sharing among cores.
    private const long FewestSharedMultiplications = 2_000_000;

    /// <summary>C = A·B, or C += A·B.</summary>
    public static void Multiply<T>(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add = false)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require(a.Rows == c.Rows && a.Cols == b.Rows && b.Cols == c.Cols);
        if (PackedProduct<T>.Pays(c.Rows, c.Cols, a.Cols))
            PackedProduct<T>.Multiply(a, b, isTransposed: false, c, add);
        else
            BlockedProduct.Multiply(a, rowStep: a.Stride, depthStep: 1, b, c, add);
    }

    /// <summary>y = A·x.</summary>
    public static void Apply<T>(in Mat<T> a, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < a.Rows; i++)
            y[i] = Dot<T>(a.Row(i), x);
    }

    /// <summary>C = Aᵀ·B, or C += Aᵀ·B.</summary>
    public static void TransposeMultiply<T>(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add = false)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require(a.Cols == c.Rows && a.Rows == b.Rows && b.Cols == c.Cols);
        BlockedProduct.Multiply(a, rowStep: 1, depthStep: a.Stride, b, c, add);
    }

    /// <summary>C = A·Bᵀ, or C += A·Bᵀ. Fast where the rows are long.</summary>
    public static void MultiplyTranspose<T>(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add = false)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require(a.Rows == c.Rows && a.Cols == b.Cols && b.Rows == c.Cols);
        if (PackedProduct<T>.Pays(c.Rows, c.Cols, a.Cols) || PackedProduct<T>.BeatsDotProducts(c.Rows, c.Cols, a.Cols))
            PackedProduct<T>.Multiply(a, b, isTransposed: true, c, add);
        else
            BlockedProduct.MultiplyTranspose(a, b, c, add);
    }

    /// <summary>C = A·B, or C += A·B, in blocks of C. The result does not depend on the cores.</summary>
    public static void MultiplyOnAllCores<T>(Mat<T> a, Mat<T> b, Mat<T> c, bool add = false)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if ((long)c.Rows * c.Cols * a.Cols < FewestSharedMultiplications)
            Multiply(a, b, c, add);
        else
            Cores.ForBlocks(c.Rows, c.Cols, MultiplyBlock);

        void MultiplyBlock(int row, int rows, int col, int cols) =>
            Multiply(a.RowRange(row, rows), b.ColRange(col, cols), c.Block(row, rows, col, cols), add);
    }

    /// <summary>C = A·Bᵀ, in blocks of C. The result does not depend on the cores.</summary>
    public static void MultiplyTransposeOnAllCores<T>(Mat<T> a, Mat<T> b, Mat<T> c)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if ((long)c.Rows * c.Cols * a.Cols < FewestSharedMultiplications)
            MultiplyTranspose(a, b, c);
        else
            Cores.ForBlocks(c.Rows, c.Cols, MultiplyBlock);

        void MultiplyBlock(int row, int rows, int col, int cols) =>
            MultiplyTranspose(a.RowRange(row, rows), b.RowRange(col, cols), c.Block(row, rows, col, cols));
    }

    /// <summary>Copies between matrices of one shape that do not overlap. It is quick on short rows.</summary>
    public static void Copy<T>(in Mat<T> source, in Mat<T> target)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Lanes.Map(default(Same<T>), target.RowRange(0, source.Rows), source, source);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose<T>(in Mat<T> source, in Mat<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require(source.Rows == target.Cols && source.Cols == target.Rows);
        // The cache lines of this many source rows stay in the cache while their columns are read.
        const int Tile = 64;
        nint sourceStride = source.Stride;
        nint targetStride = target.Stride;
        for (nint start = 0; start < source.Rows; start += Tile)
        {
            nint end = Math.Min(start + Tile, source.Rows);
            for (nint j = 0; j < source.Cols; j++)
            {
                ref T column = ref Unsafe.Add(ref source.First, j);
                ref T row = ref Unsafe.Add(ref target.First, j * targetStride);
                for (nint i = start; i < end; i++)
                    Unsafe.Add(ref row, i) = Unsafe.Add(ref column, i * sourceStride);
            }
        }
    }

    public static void TransposeOnAllCores<T>(Mat<T> source, Mat<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        const int FewestSharedEntries = 1 << 20;
        const int RowsOfPiece = 64;
        if ((long)source.Rows * source.Cols < FewestSharedEntries)
            Transpose(source, target);
        else
            Cores.ForRanges(target.Rows, RowsOfPiece, TransposePiece);

        void TransposePiece(int row, int rows) => Transpose(source.ColRange(row, rows), target.RowRange(row, rows));
    }

    public static T Dot<T>(ReadOnlySpan<T> a, ReadOnlySpan<T> b)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require(a.Length == b.Length);
        if (Vector512.IsHardwareAccelerated)
            return DotProducts<Simd512<T>, Vector512<T>, T>.Dot(a, b);
        if (Vector256.IsHardwareAccelerated)
            return DotProducts<Simd256<T>, Vector256<T>, T>.Dot(a, b);
        return DotProducts<Simd128<T>, Vector128<T>, T>.Dot(a, b);
    }

    public static T SumOfSquares<T>(in Mat<T> a)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T sum = T.Zero;
        for (int i = 0; i < a.Rows; i++)
            sum += Dot<T>(a.Row(i), a.Row(i));
        return sum;
    }

    /// <summary>target = p·x + q·y. The target may be either operand.</summary>
    public static void Combine<T>(Span<T> target, T p, ReadOnlySpan<T> x, T q, ReadOnlySpan<T> y)
        where T : unmanaged, IFloatingPointIeee754<T> => Lanes.Map(new Combination<T>(p, q), target, x, y);

    /// <inheritdoc cref="Combine{T}(Span{T}, T, ReadOnlySpan{T}, T, ReadOnlySpan{T})"/>
    public static void Combine<T>(in Mat<T> target, T p, in Mat<T> x, T q, in Mat<T> y)
        where T : unmanaged, IFloatingPointIeee754<T> => Lanes.Map(new Combination<T>(p, q), target, x, y);

    /// <summary>target = (x + before) · factor + after.</summary>
    public static void Affine<T>(Span<T> target, ReadOnlySpan<T> x, T before, T factor, T after)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Lanes.Map(new AffineMap<T>(before, factor, after), target, x, x);

    /// <summary>target = factor · x.</summary>
    public static void Scale<T>(Span<T> target, ReadOnlySpan<T> x, T factor)
        where T : unmanaged, IFloatingPointIeee754<T> => Affine(target, x, T.Zero, factor, T.Zero);

    /// <summary>target = x · y, element by element.</summary>
    public static void Times<T>(Span<T> target, ReadOnlySpan<T> x, ReadOnlySpan<T> y)
        where T : unmanaged, IFloatingPointIeee754<T> => Lanes.Map(default(Product<T>), target, x, y);

    /// <inheritdoc cref="Times{T}(Span{T}, ReadOnlySpan{T}, ReadOnlySpan{T})"/>
    public static void Times<T>(in Mat<T> target, in Mat<T> x, in Mat<T> y)
        where T : unmanaged, IFloatingPointIeee754<T> => Lanes.Map(default(Product<T>), target, x, y);

    public static int IndexOfNonFinite<T>(ReadOnlySpan<T> values)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // One vectorised pass settles the usual case.
        if (T.IsFinite(Dot(values, values)))
            return -1;
        for (int i = 0; i < values.Length; i++)
        {
            if (!T.IsFinite(values[i]))
                return i;
        }
        return -1;
    }

    /// <summary>The elements of a rectangular array of <typeparamref name="T"/>, last index fastest.</summary>
    public static Span<T> Flatten<T>(Array values)
        where T : unmanaged
    {
        Require(values.GetType().GetElementType() == typeof(T));
        return MemoryMarshal.CreateSpan(
            ref Unsafe.As<byte, T>(ref MemoryMarshal.GetArrayDataReference(values)),
            values.Length
        );
    }

    private static void Require(bool shapesAgree)
    {
        if (!shapesAgree)
            throw new ArgumentException("The shapes do not agree.");
    }

    private readonly struct Combination<T>(T p, T q) : ILaneOp<T>
    {
        public static int Writes => 1;

        public static bool OnlyWritesA => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV target, ref TV x, ref TV y) =>
            target = TS.Fma(TS.Splat(q), y, TS.Mul(TS.Splat(p), x));
    }

    private readonly struct AffineMap<T>(T before, T factor, T after) : ILaneOp<T>
    {
        public static int Writes => 1;

        public static bool OnlyWritesA => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV target, ref TV x, ref TV unused) =>
            target = TS.Fma(TS.Add(x, TS.Splat(before)), TS.Splat(factor), TS.Splat(after));
    }

    private readonly struct Same<T> : ILaneOp<T>
    {
        public static int Writes => 1;

        public static bool OnlyWritesA => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV target, ref TV x, ref TV unused) => target = x;
    }

    private readonly struct Product<T> : ILaneOp<T>
    {
        public static int Writes => 1;

        public static bool OnlyWritesA => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV target, ref TV x, ref TV y) => target = TS.Mul(x, y);
    }
}
