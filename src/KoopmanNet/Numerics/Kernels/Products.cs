using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace KoopmanNet.Numerics;

/// <summary>
/// Register-blocked matrix products at one vector width. Nothing here checks bounds: <see cref="Blas"/> checks the
/// shapes, and a <see cref="Mat{T}"/> always fits its array. A ragged tile repeats its last row instead of branching.
/// </summary>
internal static class Products<TS, TV, T>
    where TS : ISimd<TV, T>
    where TV : struct
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Sixteen accumulators need the 32 registers of AVX-512 or Arm; the other widths use eight.
    private static bool Roomy => Unsafe.SizeOf<TV>() == 64 || System.Runtime.Intrinsics.Arm.AdvSimd.Arm64.IsSupported;

    /// <summary>
    /// C (+)= A·B for the columns from <paramref name="col"/> that fill whole vectors; returns the first one left.
    /// A's element (i, k) is at i · rowStep + k · depthStep, so it may be transposed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Multiply(ref T a, nint rowStep, nint depthStep, in Mat<T> b, in Mat<T> c, int col, bool add)
    {
        for (; Roomy && col + (4 * TS.Count) <= c.Cols; col += 4 * TS.Count)
            Panel<Four>(ref a, rowStep, depthStep, b, c, col, add);
        for (; col + (2 * TS.Count) <= c.Cols; col += 2 * TS.Count)
            Panel<Two>(ref a, rowStep, depthStep, b, c, col, add);
        for (; col + TS.Count <= c.Cols; col += TS.Count)
            Panel<One>(ref a, rowStep, depthStep, b, c, col, add);
        return col;
    }

    /// <summary>C (+)= A·Bᵀ: every entry is a dot product of two rows.</summary>
    public static void Dots(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add)
    {
        int j = 0;
        for (; Roomy && j + 4 <= b.Rows; j += 4)
            DotPanel<Four>(a, b, c, j, add);
        for (; j + 2 <= b.Rows; j += 2)
            DotPanel<Two>(a, b, c, j, add);
        if (j < b.Rows)
            DotPanel<One>(a, b, c, j, add);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Panel<TWide>(ref T a, nint rowStep, nint depthStep, in Mat<T> b, in Mat<T> c, int col, bool add)
        where TWide : struct
    {
        nint last = c.Rows - 1,
            bStride = b.Stride,
            cStride = c.Stride;
        for (nint i = 0; i <= last; i += 4)
        {
            nint i1 = Math.Min(1, last - i),
                i2 = Math.Min(2, last - i),
                i3 = Math.Min(3, last - i);
            ref T out0 = ref Unsafe.Add(ref c.First, (i * cStride) + col);
            Quad r0 = default,
                r1 = default,
                r2 = default,
                r3 = default;
            if (add)
            {
                r0 = Quad.Load<TWide>(ref out0);
                r1 = Quad.Load<TWide>(ref Unsafe.Add(ref out0, i1 * cStride));
                r2 = Quad.Load<TWide>(ref Unsafe.Add(ref out0, i2 * cStride));
                r3 = Quad.Load<TWide>(ref Unsafe.Add(ref out0, i3 * cStride));
            }
            ref T left = ref Unsafe.Add(ref a, i * rowStep);
            ref T right = ref Unsafe.Add(ref b.First, col);
            nint o1 = i1 * rowStep,
                o2 = i2 * rowStep,
                o3 = i3 * rowStep;
            for (int k = b.Rows; ; )
            {
                var row = Quad.Load<TWide>(ref right);
                r0.Fma<TWide>(TS.Splat(left), row);
                r1.Fma<TWide>(TS.Splat(Unsafe.Add(ref left, o1)), row);
                r2.Fma<TWide>(TS.Splat(Unsafe.Add(ref left, o2)), row);
                r3.Fma<TWide>(TS.Splat(Unsafe.Add(ref left, o3)), row);
                // Leave before stepping, so that no reference ever points outside its array.
                if (--k == 0)
                    break;
                left = ref Unsafe.Add(ref left, depthStep);
                right = ref Unsafe.Add(ref right, bStride);
            }
            r0.Store<TWide>(ref out0);
            r1.Store<TWide>(ref Unsafe.Add(ref out0, i1 * cStride));
            r2.Store<TWide>(ref Unsafe.Add(ref out0, i2 * cStride));
            r3.Store<TWide>(ref Unsafe.Add(ref out0, i3 * cStride));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void DotPanel<TWide>(in Mat<T> a, in Mat<T> b, in Mat<T> c, nint j, bool add)
        where TWide : struct
    {
        nint last = a.Rows - 1,
            aStride = a.Stride,
            bStride = b.Stride,
            depth = a.Cols,
            whole = depth - (depth % TS.Count);
        int wide =
            typeof(TWide) == typeof(Four) ? 4
            : typeof(TWide) == typeof(Two) ? 2
            : 1;
        ref T right = ref Unsafe.Add(ref b.First, j * bStride);
        for (nint i = 0; i <= last; i += 4)
        {
            ref T left = ref Unsafe.Add(ref a.First, i * aStride);
            nint o1 = Math.Min(1, last - i) * aStride,
                o2 = Math.Min(2, last - i) * aStride,
                o3 = Math.Min(3, last - i) * aStride;
            Quad r0 = default,
                r1 = default,
                r2 = default,
                r3 = default;
            for (nint k = 0; k < whole; k += TS.Count)
            {
                var rows = Quad.Gather<TWide>(ref Unsafe.Add(ref right, k), bStride);
                ref T at = ref Unsafe.Add(ref left, k);
                r0.Fma<TWide>(TS.Load(ref at, 0), rows);
                r1.Fma<TWide>(TS.Load(ref at, o1), rows);
                r2.Fma<TWide>(TS.Load(ref at, o2), rows);
                r3.Fma<TWide>(TS.Load(ref at, o3), rows);
            }
            ref T target = ref Unsafe.Add(ref c.First, (i * c.Stride) + j);
            r0.StoreSums<TWide>(ref target, add);
            if (i + 1 <= last)
                r1.StoreSums<TWide>(ref Unsafe.Add(ref target, c.Stride), add);
            if (i + 2 <= last)
                r2.StoreSums<TWide>(ref Unsafe.Add(ref target, 2 * (nint)c.Stride), add);
            if (i + 3 <= last)
                r3.StoreSums<TWide>(ref Unsafe.Add(ref target, 3 * (nint)c.Stride), add);
        }
        for (nint i = 0; whole < depth && i <= last; i++)
        {
            for (nint q = 0; q < wide; q++)
            {
                T sum = T.Zero;
                for (nint k = whole; k < depth; k++)
                    sum += Unsafe.Add(ref a.First, (i * aStride) + k) * Unsafe.Add(ref right, (q * bStride) + k);
                Unsafe.Add(ref c.First, (i * c.Stride) + j + q) += sum;
            }
        }
    }

    private struct One;

    private struct Two;

    private struct Four;

    /// <summary>One, two or four vectors, which the JIT keeps in registers.</summary>
    private struct Quad
    {
        private TV a,
            b,
            c,
            d;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Quad Load<TWide>(ref T source) => Gather<TWide>(ref source, TS.Count);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Quad Gather<TWide>(ref T source, nint step)
        {
            Quad q = default;
            q.a = TS.Load(ref source, 0);
            if (typeof(TWide) != typeof(One))
                q.b = TS.Load(ref source, step);
            if (typeof(TWide) == typeof(Four))
            {
                q.c = TS.Load(ref source, 2 * step);
                q.d = TS.Load(ref source, 3 * step);
            }
            return q;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Fma<TWide>(TV factor, Quad other)
        {
            a = TS.Fma(factor, other.a, a);
            if (typeof(TWide) != typeof(One))
                b = TS.Fma(factor, other.b, b);
            if (typeof(TWide) == typeof(Four))
            {
                c = TS.Fma(factor, other.c, c);
                d = TS.Fma(factor, other.d, d);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store<TWide>(ref T target)
        {
            TS.Store(a, ref target, 0);
            if (typeof(TWide) != typeof(One))
                TS.Store(b, ref target, TS.Count);
            if (typeof(TWide) == typeof(Four))
            {
                TS.Store(c, ref target, 2 * TS.Count);
                TS.Store(d, ref target, 3 * TS.Count);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void StoreSums<TWide>(ref T target, bool add)
        {
            if (typeof(TWide) == typeof(Four) && typeof(TV) == typeof(Vector512<float>) && Avx512F.IsSupported)
            {
                // Interleaving the four as they are summed takes a third of the instructions.
                Vector512<float> ab = Pairs(a, b),
                    cd = Pairs(c, d);
                var lanes = Avx512F.Shuffle(ab, cd, 0b01_00_01_00) + Avx512F.Shuffle(ab, cd, 0b11_10_11_10);
                var halves = lanes.GetLower() + lanes.GetUpper();
                ref float first = ref Unsafe.As<T, float>(ref target);
                (halves.GetLower() + halves.GetUpper() + (add ? Vector128.LoadUnsafe(ref first) : default)).StoreUnsafe(
                    ref first
                );
                return;
            }
            target = TS.Sum(a) + (add ? target : T.Zero);
            if (typeof(TWide) != typeof(One))
                Unsafe.Add(ref target, 1) = TS.Sum(b) + (add ? Unsafe.Add(ref target, 1) : T.Zero);
            if (typeof(TWide) == typeof(Four))
            {
                Unsafe.Add(ref target, 2) = TS.Sum(c) + (add ? Unsafe.Add(ref target, 2) : T.Zero);
                Unsafe.Add(ref target, 3) = TS.Sum(d) + (add ? Unsafe.Add(ref target, 3) : T.Zero);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector512<float> Pairs(TV first, TV second)
        {
            Vector512<float> x = Unsafe.BitCast<TV, Vector512<float>>(first),
                y = Unsafe.BitCast<TV, Vector512<float>>(second);
            return Avx512F.UnpackLow(x, y) + Avx512F.UnpackHigh(x, y);
        }
    }
}
