using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KoopmanNet.Numerics;

/// <summary>An element-wise formula, written once for every vector width. It may change any of its operands.</summary>
internal interface ILaneOp<T>
{
    /// <summary>How many of a, b and c, in that order, are stored afterwards.</summary>
    static abstract int Writes { get; }

    /// <summary>
    /// Whether a's old value plays no part. It is then not read, since a new page of memory that is read before it is
    /// written faults twice, and the second time stops every core.
    /// </summary>
    static virtual bool OnlyWritesA => false;

    /// <summary>Whether it is a long chain of operations, which runs faster on two vectors at a time.</summary>
    static virtual bool IsLong => false;

    void Apply<TS, TV>(ref TV a, ref TV b, ref TV c)
        where TS : ISimd<TV, T>
        where TV : struct;
}

/// <summary>Runs an <see cref="ILaneOp{T}"/> along spans of one length, which is checked here.</summary>
internal static class Lanes
{
    public static void Map<TOp, T>(TOp op, Span<T> a, ReadOnlySpan<T> b, ReadOnlySpan<T> c)
        where TOp : struct, ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (b.Length != a.Length || c.Length != a.Length)
            throw new ArgumentException("The spans differ in length.");
        Map(
            op,
            new Rows<T>(ref MemoryMarshal.GetReference(a), 0),
            new Rows<T>(ref MemoryMarshal.GetReference(b), 0),
            new Rows<T>(ref MemoryMarshal.GetReference(c), 0),
            rows: 1,
            a.Length
        );
    }

    /// <summary>The same over matrices of one shape. One with a stride of 0 gives its row to every row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Map<TOp, T>(TOp op, in Mat<T> a, in Mat<T> b, in Mat<T> c)
        where TOp : struct, ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (b.Rows < a.Rows || c.Rows < a.Rows || b.Cols != a.Cols || c.Cols != a.Cols)
            throw new ArgumentException("The matrices differ in shape.");
        if (a.Rows == 0 || a.Cols == 0)
            return;
        Map(
            op,
            new Rows<T>(ref a.First, a.Stride),
            new Rows<T>(ref b.First, b.Stride),
            new Rows<T>(ref c.First, c.Stride),
            a.Rows,
            a.Cols
        );
    }

    /// <summary>
    /// eˣ to a few units in the last place, for arguments inside the exponent's range. It is 2ⁿ · eʳ, where n is
    /// x / ln 2 rounded, and r = x − n · ln 2 (the range reduction of Cody and Waite).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TV Exp<TS, TV, T>(TV x)
        where TS : ISimd<TV, T>
        where TV : struct
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        const double InverseLn2 = 1.4426950408889634;
        // ln 2 in two parts. The first has so few bits that its product with n is exact.
        const double Ln2High = 0.693145751953125;
        const double Ln2Low = 1.4286068203094173e-6;
        // Adding 1.5 · 2^(mantissa's bits) rounds to a whole number, which stands in the low bits. The exponent's bias
        // is added with it.
        const double FloatRounder = 12582912.0 + 127;
        const double DoubleRounder = 6755399441055744.0 + 1023;

        TV rounder = Constant<TS, TV, T>(typeof(T) == typeof(float) ? FloatRounder : DoubleRounder);
        TV biasedExponent = TS.Fma(x, Constant<TS, TV, T>(InverseLn2), rounder);
        TV n = TS.Sub(biasedExponent, rounder);
        TV r = TS.Fma(n, Constant<TS, TV, T>(-Ln2High), x);
        r = TS.Fma(n, Constant<TS, TV, T>(-Ln2Low), r);

        // Taylor's series of eʳ by Horner's rule. For |r| ≤ ln 2 / 2, float needs degree 6 and double degree 12.
        TV series = Constant<TS, TV, T>(1.0 / 720);
        if (typeof(T) == typeof(double))
        {
            series = Constant<TS, TV, T>(1.0 / 479001600);
            series = TS.Fma(series, r, Constant<TS, TV, T>(1.0 / 39916800));
            series = TS.Fma(series, r, Constant<TS, TV, T>(1.0 / 3628800));
            series = TS.Fma(series, r, Constant<TS, TV, T>(1.0 / 362880));
            series = TS.Fma(series, r, Constant<TS, TV, T>(1.0 / 40320));
            series = TS.Fma(series, r, Constant<TS, TV, T>(1.0 / 5040));
            series = TS.Fma(series, r, Constant<TS, TV, T>(1.0 / 720));
        }
        series = TS.Fma(series, r, Constant<TS, TV, T>(1.0 / 120));
        series = TS.Fma(series, r, Constant<TS, TV, T>(1.0 / 24));
        series = TS.Fma(series, r, Constant<TS, TV, T>(1.0 / 6));
        series = TS.Fma(series, r, Constant<TS, TV, T>(0.5));
        series = TS.Fma(series, r, Constant<TS, TV, T>(1));
        series = TS.Fma(series, r, Constant<TS, TV, T>(1));
        return TS.Mul(series, TS.MantissaToExponent(biasedExponent));
    }

    /// <summary>A vector with this value in every lane. The JIT folds it into a constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TV Constant<TS, TV, T>(double value)
        where TS : ISimd<TV, T>
        where TV : struct
        where T : unmanaged =>
        TS.Splat(
            typeof(T) == typeof(float) ? Unsafe.BitCast<float, T>((float)value) : Unsafe.BitCast<double, T>(value)
        );

    /// <summary>Takes the widest vectors for the columns that fill them, then half a vector, then single ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Map<TOp, T>(TOp op, in Rows<T> a, in Rows<T> b, in Rows<T> c, int rows, int cols)
        where TOp : struct, ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int done;
        if (Vector512.IsHardwareAccelerated)
            done = RunWidest<TOp, Simd512<T>, Vector512<T>, T>(op, a, b, c, rows, cols);
        else if (Vector256.IsHardwareAccelerated)
            done = RunWidest<TOp, Simd256<T>, Vector256<T>, T>(op, a, b, c, rows, cols);
        else
            done = RunWidest<TOp, Simd128<T>, Vector128<T>, T>(op, a, b, c, rows, cols);
        if (Vector512.IsHardwareAccelerated && done + Vector256<T>.Count <= cols)
            done = Run<TOp, Simd256<T>, Vector256<T>, T>(op, a, b, c, rows, done, cols);
        if (done < cols)
            Run<TOp, Simd1<T>, T, T>(op, a, b, c, rows, done, cols);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int RunWidest<TOp, TS, TV, T>(TOp op, in Rows<T> a, in Rows<T> b, in Rows<T> c, int rows, int cols)
        where TOp : struct, ILaneOp<T>
        where TS : ISimd<TV, T>
        where TV : struct
    {
        int done = 0;
        if (TOp.IsLong && cols >= 2 * TS.Count)
            done = Run<TOp, SimdPair<TS, TV, T>, Pair<TV>, T>(op, a, b, c, rows, done, cols);
        return done + TS.Count <= cols ? Run<TOp, TS, TV, T>(op, a, b, c, rows, done, cols) : done;
    }

    /// <summary>Works from a column on while whole vectors fit, and returns the first column that is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int Run<TOp, TS, TV, T>(
        TOp op,
        in Rows<T> a,
        in Rows<T> b,
        in Rows<T> c,
        int rows,
        int firstCol,
        int cols
    )
        where TOp : struct, ILaneOp<T>
        where TS : ISimd<TV, T>
        where TV : struct
    {
        int end = cols - ((cols - firstCol) % TS.Count);
        for (nint row = 0; row < rows; row++)
        {
            ref T rowOfA = ref a.Start(row);
            ref T rowOfB = ref b.Start(row);
            ref T rowOfC = ref c.Start(row);
            for (nint i = firstCol; i < end; i += TS.Count)
            {
                TV x = TOp.OnlyWritesA ? default : TS.Load(ref rowOfA, i);
                TV y = TS.Load(ref rowOfB, i);
                TV z = TS.Load(ref rowOfC, i);
                op.Apply<TS, TV>(ref x, ref y, ref z);
                TS.Store(x, ref rowOfA, i);
                if (TOp.Writes > 1)
                    TS.Store(y, ref rowOfB, i);
                if (TOp.Writes > 2)
                    TS.Store(z, ref rowOfC, i);
            }
        }
        return end;
    }

    /// <summary>
    /// Where the rows of an operand start. One call takes all rows, since they may be just a vector long.
    /// </summary>
    private readonly ref struct Rows<T>
    {
        private readonly ref T first;
        private readonly nint stride;

        public Rows(ref T first, nint stride)
        {
            this.first = ref first;
            this.stride = stride;
        }

        public ref T Start(nint row) => ref Unsafe.Add(ref first, row * stride);
    }
}
