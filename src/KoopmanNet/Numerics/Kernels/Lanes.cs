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
        ref T pa = ref MemoryMarshal.GetReference(a),
            pb = ref MemoryMarshal.GetReference(b),
            pc = ref MemoryMarshal.GetReference(c);
        nint done =
            Vector512.IsHardwareAccelerated
                ? Run<TOp, Simd512<T>, Vector512<T>, T>(op, ref pa, ref pb, ref pc, 0, a.Length)
            : Vector256.IsHardwareAccelerated
                ? Run<TOp, Simd256<T>, Vector256<T>, T>(op, ref pa, ref pb, ref pc, 0, a.Length)
            : Run<TOp, Simd128<T>, Vector128<T>, T>(op, ref pa, ref pb, ref pc, 0, a.Length);
        if (done < a.Length)
            Run<TOp, Simd1<T>, T, T>(op, ref pa, ref pb, ref pc, done, a.Length);
    }

    public static void Map<TOp, T>(TOp op, in Mat<T> a, in Mat<T> b, in Mat<T> c)
        where TOp : struct, ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < a.Rows; i++)
            Map<TOp, T>(op, a.Row(i), b.Row(i), c.Row(i));
    }

    /// <summary>eˣ to a few units in the last place, for arguments inside the exponent's range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TV Exp<TS, TV, T>(TV x)
        where TS : ISimd<TV, T>
        where TV : struct
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // Adding 1.5 · 2^mantissa rounds x / ln 2 to an integer n, and leaves n plus the exponent's bias in the low bits.
        TV magic = Constant<TS, TV, T>(typeof(T) == typeof(float) ? 12582912.0 + 127 : 6755399441055744.0 + 1023);
        TV shifted = TS.Fma(x, Constant<TS, TV, T>(1.4426950408889634), magic),
            n = TS.Sub(shifted, magic);
        TV r = TS.Fma(n, Constant<TS, TV, T>(-0.693145751953125), x);
        r = TS.Fma(n, Constant<TS, TV, T>(-1.4286068203094173e-6), r);

        // Taylor's series of e^r for |r| ≤ ln 2 / 2.
        TV p = Constant<TS, TV, T>(1.0 / 720);
        if (typeof(T) == typeof(double))
        {
            TV high = TS.Fma(Constant<TS, TV, T>(1.0 / 479001600), r, Constant<TS, TV, T>(1.0 / 39916800));
            high = TS.Fma(high, r, Constant<TS, TV, T>(1.0 / 3628800));
            high = TS.Fma(high, r, Constant<TS, TV, T>(1.0 / 362880));
            high = TS.Fma(high, r, Constant<TS, TV, T>(1.0 / 40320));
            p = TS.Fma(TS.Fma(high, r, Constant<TS, TV, T>(1.0 / 5040)), r, p);
        }
        p = TS.Fma(TS.Fma(p, r, Constant<TS, TV, T>(1.0 / 120)), r, Constant<TS, TV, T>(1.0 / 24));
        p = TS.Fma(TS.Fma(p, r, Constant<TS, TV, T>(1.0 / 6)), r, Constant<TS, TV, T>(0.5));
        p = TS.Fma(TS.Fma(p, r, Constant<TS, TV, T>(1)), r, Constant<TS, TV, T>(1));
        return TS.Mul(p, TS.MantissaToExponent(shifted));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TV Constant<TS, TV, T>(double value)
        where TS : ISimd<TV, T>
        where TV : struct
        where T : unmanaged =>
        TS.Splat(
            typeof(T) == typeof(float) ? Unsafe.BitCast<float, T>((float)value) : Unsafe.BitCast<double, T>(value)
        );

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static nint Run<TOp, TS, TV, T>(TOp op, ref T a, ref T b, ref T c, nint i, nint length)
        where TOp : struct, ILaneOp<T>
        where TS : ISimd<TV, T>
        where TV : struct
    {
        for (; i + TS.Count <= length; i += TS.Count)
        {
            TV x = TS.Load(ref a, i),
                y = TS.Load(ref b, i),
                z = TS.Load(ref c, i);
            op.Apply<TS, TV>(ref x, ref y, ref z);
            TS.Store(x, ref a, i);
            if (TOp.Writes > 1)
                TS.Store(y, ref b, i);
            if (TOp.Writes > 2)
                TS.Store(z, ref c, i);
        }
        return i;
    }
}
