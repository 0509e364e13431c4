using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KoopmanNet.Numerics;

/// <summary>
/// The checked door to the kernels, which the fit, training and prediction share. All access without bounds checks is
/// in this folder. Each call takes the widest vectors that the processor has.
/// </summary>
internal static class Blas
{
    // A panel of B, this deep and four vectors wide, stays in the first-level cache.
    private const int Depth = 128,
        RowBlock = 256;

    /// <summary>C = A·B, or C += A·B.</summary>
    public static void Multiply<T>(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add = false)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require(a.Rows == c.Rows && a.Cols == b.Rows && b.Cols == c.Cols);
        Blocked(a, a.Stride, 1, b, c, add);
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
        Blocked(a, 1, a.Stride, b, c, add);
    }

    /// <summary>C = A·Bᵀ, or C += A·Bᵀ. Fast where the rows are long.</summary>
    public static void MultiplyTranspose<T>(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add = false)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require(a.Rows == c.Rows && a.Cols == b.Cols && b.Rows == c.Cols);
        const int Length = 1024;
        for (int k = 0; k == 0 || k < a.Cols; k += Length)
        {
            int length = Math.Min(Length, a.Cols - k);
            Mat<T> left = length == a.Cols ? a : a.ColRange(k, length),
                right = length == a.Cols ? b : b.ColRange(k, length);
            if (Vector512.IsHardwareAccelerated)
                Products<Simd512<T>, Vector512<T>, T>.Dots(left, right, c, add || k > 0);
            else if (Vector256.IsHardwareAccelerated)
                Products<Simd256<T>, Vector256<T>, T>.Dots(left, right, c, add || k > 0);
            else
                Products<Simd128<T>, Vector128<T>, T>.Dots(left, right, c, add || k > 0);
        }
    }

    /// <summary>C = A·B in strips along the longer side of C. The result does not depend on the number of cores.</summary>
    public static void MultiplyOnAllCores<T>(Mat<T> a, Mat<T> b, Mat<T> c)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        const int Strip = 128;
        if ((long)c.Rows * c.Cols * a.Cols < 2_000_000)
            Multiply(a, b, c);
        else if (c.Rows > c.Cols)
            Cores.ForRanges(c.Rows, Strip, (at, count) => Multiply(a.RowRange(at, count), b, c.RowRange(at, count)));
        else
            Cores.ForRanges(c.Cols, Strip, (at, count) => Multiply(a, b.ColRange(at, count), c.ColRange(at, count)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose<T>(in Mat<T> source, in Mat<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require(source.Rows == target.Cols && source.Cols == target.Rows);
        const int Tile = 64;
        nint from = source.Stride,
            to = target.Stride;
        for (nint start = 0; start < source.Rows; start += Tile)
        {
            nint end = Math.Min(start + Tile, source.Rows);
            for (nint j = 0; j < source.Cols; j++)
            {
                ref T column = ref Unsafe.Add(ref source.First, j),
                    row = ref Unsafe.Add(ref target.First, j * to);
                for (nint i = start; i < end; i++)
                    Unsafe.Add(ref row, i) = Unsafe.Add(ref column, i * from);
            }
        }
    }

    public static T Dot<T>(ReadOnlySpan<T> a, ReadOnlySpan<T> b)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require(a.Length == b.Length);
        return Vector512.IsHardwareAccelerated ? Dot<Simd512<T>, Vector512<T>, T>(a, b)
            : Vector256.IsHardwareAccelerated ? Dot<Simd256<T>, Vector256<T>, T>(a, b)
            : Dot<Simd128<T>, Vector128<T>, T>(a, b);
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
        where T : unmanaged, IFloatingPointIeee754<T> => Lanes.Map(new Line<T>(before, factor, after), target, x, x);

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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Blocked<T>(in Mat<T> a, nint rowStep, nint depthStep, in Mat<T> b, in Mat<T> c, bool add)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (b.Rows == 0 && !add)
            c.Fill(T.Zero);
        if (b.Rows == 0 || c.Rows == 0)
            return;
        if (b.Rows <= Depth + 16 && c.Rows <= RowBlock)
        {
            Widths(ref a.First, rowStep, depthStep, b, c, add);
            return;
        }
        for (int i = 0; i < c.Rows; i += RowBlock)
        {
            for (int k = 0; k < b.Rows; k += Depth)
            {
                Widths(
                    ref Unsafe.Add(ref a.First, (i * rowStep) + (k * depthStep)),
                    rowStep,
                    depthStep,
                    b.RowRange(k, Math.Min(Depth, b.Rows - k)),
                    c.RowRange(i, Math.Min(RowBlock, c.Rows - i)),
                    add || k > 0
                );
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Widths<T>(ref T a, nint rowStep, nint depthStep, in Mat<T> b, in Mat<T> c, bool add)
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Dot<TS, TV, T>(ReadOnlySpan<T> a, ReadOnlySpan<T> b)
        where TS : ISimd<TV, T>
        where TV : struct
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ref T x = ref MemoryMarshal.GetReference(a),
            y = ref MemoryMarshal.GetReference(b);
        TV s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;
        int i = 0,
            w = TS.Count;
        for (; i <= a.Length - (4 * w); i += 4 * w)
        {
            s0 = TS.Fma(TS.Load(ref x, i), TS.Load(ref y, i), s0);
            s1 = TS.Fma(TS.Load(ref x, i + w), TS.Load(ref y, i + w), s1);
            s2 = TS.Fma(TS.Load(ref x, i + (2 * w)), TS.Load(ref y, i + (2 * w)), s2);
            s3 = TS.Fma(TS.Load(ref x, i + (3 * w)), TS.Load(ref y, i + (3 * w)), s3);
        }
        for (; i <= a.Length - w; i += w)
            s0 = TS.Fma(TS.Load(ref x, i), TS.Load(ref y, i), s0);
        T sum = TS.Sum(TS.Add(TS.Add(s0, s1), TS.Add(s2, s3)));
        for (; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    private static void Require(bool shapesAgree)
    {
        if (!shapesAgree)
            throw new ArgumentException("The shapes do not agree.");
    }

    private readonly struct Combination<T>(T p, T q) : ILaneOp<T>
    {
        public static int Writes => 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV a, ref TV b, ref TV c) =>
            a = TS.Fma(TS.Splat(q), c, TS.Mul(TS.Splat(p), b));
    }

    private readonly struct Line<T>(T before, T factor, T after) : ILaneOp<T>
    {
        public static int Writes => 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV a, ref TV b, ref TV c) =>
            a = TS.Fma(TS.Add(b, TS.Splat(before)), TS.Splat(factor), TS.Splat(after));
    }

    private readonly struct Product<T> : ILaneOp<T>
    {
        public static int Writes => 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV a, ref TV b, ref TV c) => a = TS.Mul(b, c);
    }
}
