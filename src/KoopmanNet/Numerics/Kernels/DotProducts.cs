using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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
    public static void MultiplyTranspose(in Mat<T> a, in Mat<T> b, in Mat<T> c, bool add)
    {
        int col = 0;
        if (TileRow<TS, TV, T>.HasManyRegisters)
        {
            for (; col + 4 <= c.Cols; col += 4)
                Panel<FourVectors>(a, b, c, col, add);
        }
        for (; col + 2 <= c.Cols; col += 2)
            Panel<TwoVectors>(a, b, c, col, add);
        if (col < c.Cols)
            Panel<OneVector>(a, b, c, col, add);
    }

    /// <summary>One tile's width of columns, in tiles of four rows. Each entry of a tile has a vector of sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Panel<TWidth>(in Mat<T> a, in Mat<T> b, in Mat<T> c, nint col, bool add)
        where TWidth : ITileWidth
    {
        nint lastRow = a.Rows - 1;
        nint aStride = a.Stride;
        nint bStride = b.Stride;
        nint vectorDepth = a.Cols - (a.Cols % TS.Count);
        ref T rowOfB = ref Unsafe.Add(ref b.First, col * bStride);
        for (nint i = 0; i <= lastRow; i += 4)
        {
            // A tile that passes the last row repeats it, which spares a branch.
            ref T rowOfA = ref Unsafe.Add(ref a.First, i * aStride);
            nint offset1 = Math.Min(1, lastRow - i) * aStride;
            nint offset2 = Math.Min(2, lastRow - i) * aStride;
            nint offset3 = Math.Min(3, lastRow - i) * aStride;
            TileRow<TS, TV, T> sum0 = default;
            TileRow<TS, TV, T> sum1 = default;
            TileRow<TS, TV, T> sum2 = default;
            TileRow<TS, TV, T> sum3 = default;
            for (nint k = 0; k < vectorDepth; k += TS.Count)
            {
                var right = TileRow<TS, TV, T>.Gather<TWidth>(ref Unsafe.Add(ref rowOfB, k), bStride);
                ref T left = ref Unsafe.Add(ref rowOfA, k);
                sum0.AddProduct<TWidth>(TS.Load(ref left, 0), right);
                sum1.AddProduct<TWidth>(TS.Load(ref left, offset1), right);
                sum2.AddProduct<TWidth>(TS.Load(ref left, offset2), right);
                sum3.AddProduct<TWidth>(TS.Load(ref left, offset3), right);
            }

            ref T target = ref Unsafe.Add(ref c.First, (i * c.Stride) + col);
            sum0.StoreSums<TWidth>(ref target, add);
            if (i + 1 <= lastRow)
                sum1.StoreSums<TWidth>(ref Unsafe.Add(ref target, c.Stride), add);
            if (i + 2 <= lastRow)
                sum2.StoreSums<TWidth>(ref Unsafe.Add(ref target, 2 * (nint)c.Stride), add);
            if (i + 3 <= lastRow)
                sum3.StoreSums<TWidth>(ref Unsafe.Add(ref target, 3 * (nint)c.Stride), add);
        }
        if (vectorDepth < a.Cols)
            AddRemainders(a, b, c, col, TWidth.Vectors, vectorDepth);
    }

    /// <summary>Adds to some columns of C the last terms of their sums, which do not fill a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddRemainders(in Mat<T> a, in Mat<T> b, in Mat<T> c, nint firstCol, nint cols, nint firstTerm)
    {
        nint depth = a.Cols;
        for (nint i = 0; i < a.Rows; i++)
        {
            ref T rowOfA = ref Unsafe.Add(ref a.First, i * a.Stride);
            for (nint j = firstCol; j < firstCol + cols; j++)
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
