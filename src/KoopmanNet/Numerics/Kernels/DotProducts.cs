using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static KoopmanNet.Numerics.TileSize;

namespace KoopmanNet.Numerics;

/// <summary>
/// The kernels whose vectors run along a sum, at one vector width: one dot product, and C = A·Bᵀ, each of whose entries
/// is the dot product of two rows. As in <see cref="Products{TS, TV, T}"/>, nothing here checks bounds.
/// </summary>
internal static class DotProducts<TS, TV, T>
    where TS : ISimd<TV, T>
    where TV : struct
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T Dot(ReadOnlySpan<T> a, ReadOnlySpan<T> b)
    {
        ref T x = ref MemoryMarshal.GetReference(a);
        ref T y = ref MemoryMarshal.GetReference(b);
        int lanes = TS.Count;

        // With four sums, no multiplication waits for the one before it.
        TV sum0 = default;
        TV sum1 = default;
        TV sum2 = default;
        TV sum3 = default;
        int i = 0;
        for (; i <= a.Length - (4 * lanes); i += 4 * lanes)
        {
            sum0 = TS.Fma(TS.Load(ref x, i), TS.Load(ref y, i), sum0);
            sum1 = TS.Fma(TS.Load(ref x, i + lanes), TS.Load(ref y, i + lanes), sum1);
            sum2 = TS.Fma(TS.Load(ref x, i + (2 * lanes)), TS.Load(ref y, i + (2 * lanes)), sum2);
            sum3 = TS.Fma(TS.Load(ref x, i + (3 * lanes)), TS.Load(ref y, i + (3 * lanes)), sum3);
        }
        for (; i <= a.Length - lanes; i += lanes)
            sum0 = TS.Fma(TS.Load(ref x, i), TS.Load(ref y, i), sum0);

        T sum = TS.Sum(TS.Add(TS.Add(sum0, sum1), TS.Add(sum2, sum3)));
        for (; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>C = A·Bᵀ, or C += A·Bᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyTranspose(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add)
    {
        int col = 0;
        for (; col + 4 <= c.Cols; col += 4)
            Panel<Four>(a, b, c, col, add);
        for (; col + 2 <= c.Cols; col += 2)
            Panel<Two>(a, b, c, col, add);
        if (col < c.Cols)
            Panel<One>(a, b, c, col, add);

        int vectorDepth = a.Cols - (a.Cols % TS.Count);
        if (vectorDepth < a.Cols)
            AddRemainders(a, b, c, vectorDepth);
    }

    /// <summary>One tile's width of columns. Beside four columns, 16 registers have room for three rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Panel<TWidth>(in Mat<T> a, in Mat<T> b, in Mat<T> c, int col, bool add)
        where TWidth : ITileSize
    {
        int row = 0;
        if (c.Rows >= 4 && (TileRow<TS, TV, T>.HasManyRegisters || TWidth.Count < 4))
            row = Tiles<Four, TWidth>(a, b, c, row, col, add);
        if (row + 3 <= c.Rows)
            row = Tiles<Three, TWidth>(a, b, c, row, col, add);
        if (row < c.Rows)
            Tiles<One, TWidth>(a, b, c, row, col, add);
    }

    /// <summary>
    /// Whole tiles from a row on, one below the other. It returns the first row left. Each entry of a tile has a vector
    /// of sums, and sumⱼ holds those of column j.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int Tiles<THeight, TWidth>(in Mat<T> a, in Mat<T> b, in Mat<T> c, int row, int col, bool add)
        where THeight : ITileSize
        where TWidth : ITileSize
    {
        nint aStride = a.Stride;
        nint bStride = b.Stride;
        nint vectorDepth = a.Cols - (a.Cols % TS.Count);
        ref T rowOfB = ref Unsafe.Add(ref b.First, col * bStride);
        for (; row + THeight.Count <= a.Rows; row += THeight.Count)
        {
            ref T rowOfA = ref Unsafe.Add(ref a.First, row * aStride);
            TileRow<TS, TV, T> sum0 = default;
            TileRow<TS, TV, T> sum1 = default;
            TileRow<TS, TV, T> sum2 = default;
            TileRow<TS, TV, T> sum3 = default;
            for (nint k = 0; k < vectorDepth; k += TS.Count)
            {
                var left = TileRow<TS, TV, T>.Gather<THeight>(ref Unsafe.Add(ref rowOfA, k), aStride);
                ref T right = ref Unsafe.Add(ref rowOfB, k);
                sum0.AddProduct<THeight>(TS.Load(ref right, 0), left);
                if (typeof(TWidth) != typeof(One))
                    sum1.AddProduct<THeight>(TS.Load(ref right, bStride), left);
                if (typeof(TWidth) == typeof(Four))
                {
                    sum2.AddProduct<THeight>(TS.Load(ref right, 2 * bStride), left);
                    sum3.AddProduct<THeight>(TS.Load(ref right, 3 * bStride), left);
                }
            }

            ref T target = ref Unsafe.Add(ref c.First, (row * (nint)c.Stride) + col);
            LaneSums<TS, TV, T>.Store<TWidth>(sum0.First, sum1.First, sum2.First, sum3.First, ref target, add);
            if (typeof(THeight) != typeof(One))
            {
                target = ref Unsafe.Add(ref target, c.Stride);
                LaneSums<TS, TV, T>.Store<TWidth>(sum0.Second, sum1.Second, sum2.Second, sum3.Second, ref target, add);
                target = ref Unsafe.Add(ref target, c.Stride);
                LaneSums<TS, TV, T>.Store<TWidth>(sum0.Third, sum1.Third, sum2.Third, sum3.Third, ref target, add);
            }
            if (typeof(THeight) == typeof(Four))
            {
                target = ref Unsafe.Add(ref target, c.Stride);
                LaneSums<TS, TV, T>.Store<TWidth>(sum0.Fourth, sum1.Fourth, sum2.Fourth, sum3.Fourth, ref target, add);
            }
        }
        return row;
    }

    /// <summary>Adds to C the last terms of its sums, which do not fill a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddRemainders(in Mat<T> a, in Mat<T> b, in Mat<T> c, nint firstTerm)
    {
        nint depth = a.Cols;
        for (nint i = 0; i < a.Rows; i++)
        {
            ref T rowOfA = ref Unsafe.Add(ref a.First, i * a.Stride);
            for (nint j = 0; j < b.Rows; j++)
            {
                ref T rowOfB = ref Unsafe.Add(ref b.First, j * b.Stride);
                T sum = T.Zero;
                for (nint k = firstTerm; k < depth; k++)
                    sum += Unsafe.Add(ref rowOfA, k) * Unsafe.Add(ref rowOfB, k);
                Unsafe.Add(ref c.First, (i * c.Stride) + j) += sum;
            }
        }
    }
}
